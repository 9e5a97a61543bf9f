from datetime import date

from quotes.notices.occasions import due_occasions, open_occasions
from tests.examples import load_example
from tests.quotes.notices.helpers import contract_on, started_run


def listed(occasions):
    return [(occasion.on.isoformat(), occasion.cause) for occasion in occasions]


def test_rounds_vat_and_levies_are_open_until_they_have_a_run(db):
    version = load_example("boeblingen")
    assert open_occasions() == []
    contract_on(version)

    levy, _, _ = occasions = open_occasions()
    assert listed(occasions) == [
        ("2025-04-01", "Gasspeicherumlagepreis entfällt"),
        ("2024-07-01", "Preisanpassung"),
        ("2024-04-01", "Umsatzsteuer ändert sich"),
    ]

    started_run(levy)
    assert listed(open_occasions(since=date(2024, 5, 1))) == [("2024-07-01", "Preisanpassung")]


def test_a_change_of_vat_on_the_day_of_a_round_needs_no_letter_of_its_own(herten):
    contract_on(herten)

    assert listed(due_occasions(today=date(2020, 6, 1))) == [("2020-07-01", "Preisanpassung")]

    herten.rounds.all().delete()
    assert due_occasions(today=date(2020, 6, 1)) == []
    assert listed(due_occasions(today=date(2020, 12, 1))) == [
        ("2021-01-01", "Umsatzsteuer ändert sich")
    ]
