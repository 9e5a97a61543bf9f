from datetime import date

from customers.contracts.told import backlog
from customers.contracts.told.comparing import catch_up
from quotes.notices.occasions import open_occasions
from tests.examples import load_example
from tests.quotes.notices.helpers import contract_on, finished_run


def listed(occasions):
    return [(each.occasion.on.isoformat(), each.cause) for each in occasions]


def test_rounds_vat_and_levies_are_open_until_they_are_told_and_old_ones_fold(db):
    version, today = load_example("boeblingen"), date(2025, 2, 1)
    assert open_occasions(today=today).current == []
    contract_on(version)

    found = open_occasions(today=today)
    assert listed(found.current) == [("2025-04-01", "Ein Posten entfällt")]
    assert listed(found.older) == [
        ("2024-04-01", "Umsatzsteuer ändert sich"),
        ("2024-07-01", "Preisanpassung"),
    ]

    finished_run(found.current[0].occasion)
    assert open_occasions(today=today).current == []


def test_a_far_change_is_listed_only_if_it_comes_from_a_round(db):
    contract_on(load_example("boeblingen"))

    assert listed(open_occasions(today=date(2023, 12, 2)).current) == [
        ("2024-07-01", "Preisanpassung")
    ]
    assert len(open_occasions(today=date(2023, 12, 3)).current) == 2


def test_a_change_of_vat_on_the_day_of_a_round_shares_its_letter(herten):
    contract_on(herten)

    assert listed(open_occasions(today=date(2020, 6, 1)).current)[0] == (
        "2020-07-01",
        "Preisanpassung, Umsatzsteuer ändert sich",
    )


def test_a_page_leaves_many_changed_contracts_to_the_workers(herten, monkeypatch, client_as):
    monkeypatch.setattr(backlog, "COMPARED_FOR_A_PAGE", 1)
    monkeypatch.setattr(backlog, "COMPARED_FOR_A_CLICK", 1)
    contract_on(herten), contract_on(herten)
    client, url = client_as("Preispflege"), f"/mitteilungen/tarif/{herten.pk}/2024-04-01/"

    assert "Verträge werden abgeglichen" in client.get("/").text
    assert "Gleich steht hier, wer einen Brief erhält" in client.get(url).text
    assert "gleich noch einmal" in client.post(f"{url}starten/", follow=True).text

    catch_up()
    assert "abgeglichen" not in client.get("/").text
    assert "2 Mitteilungen erstellen" in client.get(url, headers={"HX-Request": "true"}).text
