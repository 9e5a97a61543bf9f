"""A list said twice is said once, and changing one cell changes that one thing."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pytest

from customers.contracts.moves import move_contracts
from customers.models import Contract, ContractState, Customer
from pricing.rounds.operations import approve_round, calculate_round
from tests.customers.netz import gross, timeline_of
from tests.customers.two_prices import enter, exported, imported, load_two_prices, net_prices

pytestmark = pytest.mark.django_db

JULY = date(2024, 7, 1)


def edit_export(**cells):
    (row,) = exported()
    report = imported(row | cells)
    assert report.errors == []
    return report.entries[0].note.replace("\xa0", " ")


class TestAnExportedList:
    def test_a_move_counts_from_its_own_day(self):
        load_two_prices(from_start=True)
        enter()
        edit_export(**{"Tarifversion": JULY, "Gültig ab": JULY})
        # 140 × (0,3 + 0,7 × 120/100): nothing stands behind the new price but its base value.
        assert [net_prices("T-1", day)[1] for day in ("2024-07-01", "2025-01-01")] == [
            "140.00",
            "159.60",
        ]

    def test_an_old_agreed_price_does_not_land_in_another_unit(self):
        load_two_prices()
        enter(**{"Preis ap": "110,00"})
        day = date(2024, 9, 1)
        note = edit_export(**{"Tarifversion": day, "Gültig ab": day})
        assert net_prices("T-1", "2024-09-01") == ("675.00", "14.00")
        assert "110,00" in note

    def test_a_new_consumption_leaves_the_rounds_since_an_agreed_price(self):
        load_two_prices()
        enter(**{"Preis ap": "110,00"})
        note = edit_export(**{"Gültig ab": JULY, "mwh": 30})
        assert net_prices("T-1", "2024-07-01") == ("675.00", "148.50")
        assert note == "Änderung ab 01.07.2024; Menge: 20 MWh → 30 MWh"

    def test_the_same_figure_is_agreed_anew_by_giving_its_day(self):
        load_two_prices()
        enter(**{"Preis ap": "110,00"})
        edit_export(**{"Gültig ab": JULY, "Preis ap seit": JULY})
        assert net_prices("T-1", "2024-07-01") == ("675.00", "110.00")

    def test_a_price_is_held_against_the_unit_beside_it(self):
        load_two_prices()
        enter(**{"Preis ap": "110,00"})
        (row,) = exported()
        assert row["Einheit Preis ap"] == "€/MWh netto"
        edit_export(**{"Gültig ab": JULY, "Preis ap": "12,5", "Einheit Preis ap": "ct/kWh netto"})
        assert net_prices("T-1", "2024-07-01")[1] == "125.00"
        (error,) = imported(row | {"Einheit Preis ap": "€/kW netto", "Preis ap": 7}).errors
        assert "€/kW" in error


class TestBases:
    def test_a_base_price_for_one_row_leaves_the_other(self):
        load_two_prices()
        enter(**{"Basispreis gp": "400,00"})
        edit_export(**{"Gültig ab": JULY, "Basispreis ap": "90,00"})
        assert net_prices("T-1", "2024-07-01") == ("540.00", "90.00")
        assert net_prices("T-1", "2025-01-01") == ("456.00", "102.60")

    def test_a_base_value_counts_from_the_next_round_and_the_preview_says_what_that_gives(self):
        load_two_prices()
        enter()
        note = edit_export(**{"Gültig ab": JULY, "Basiswert ap.I": "125"})
        assert net_prices("T-1", "2024-07-01") == ("675.00", "135.00")
        assert net_prices("T-1", "2025-01-01") == ("570.00", "97.20")
        assert "– → 125" in note
        assert note.endswith("mit der Anpassung zum 01.01.2025: 4.016,25 € → 2.991,66 €")

    def test_a_replaced_base_value_stands_behind_the_price_until_then(self):
        load_two_prices()
        enter(**{"Basiswert ap.I": "125"})
        edit_export(**{"Gültig ab": JULY, "Basiswert ap.I": "120"})
        days = ("2024-06-30", "2024-07-01", "2025-01-01")
        assert [net_prices("T-1", day)[1] for day in days] == ["114.00", "114.00", "100.00"]

    def test_a_clause_counts_from_the_start_and_not_from_the_first_state(self):
        load_two_prices(from_start=True)
        enter(**{"Beginn": "01.06.2023", "Gültig ab": "01.06.2024"})
        assert net_prices("T-1", "2024-06-01")[1] == "134.03"  # 121 × (0,3 + 0,7 × 150/130)

    def test_a_move_that_is_corrected_back_leaves_nothing_behind(self):
        _, second, _ = load_two_prices(from_start=True)
        enter(Beginn="01.06.2023")
        move_contracts(contracts=Contract.objects.all(), version=second, on=JULY)
        edit_export(Tarifversion=date(2022, 1, 1), mwh=21)
        days = ("2024-07-01", "2025-01-01")
        assert [net_prices("T-1", day)[1] for day in days] == ["134.03", "114.48"]


class TestDiscounts:
    ENDED = {"Nachlass %": "10", "Nachlass bis": "31.12.2022"}

    def test_a_new_one_does_not_take_the_end_of_one_that_has_ended(self):
        load_two_prices()
        enter(**self.ENDED)
        enter(**{"Gültig ab": "01.07.2024", "Nachlass %": "5"})
        assert gross(Contract.objects.get(), "2024-06-30", "2024-07-01") == ["4016.25", "3815.44"]

    def test_one_that_ends_before_it_begins_is_refused(self):
        load_two_prices()
        enter(**self.ENDED)
        (row,) = exported()
        (error,) = imported(row | {"Gültig ab": JULY, "Nachlass %": 5}).errors
        assert "beginnt am 01.07.2024, soll aber schon am 31.12.2022 enden" in error


def test_the_preview_says_what_the_rounds_since_make_of_a_new_contracts_price():
    load_two_prices()
    (old,) = enter("T-1", **{"Preis ap": "110,00"}).entries
    (todays,) = enter("T-2", **{"Preis ap": "110,00", "Gültig ab": "01.01.2025"}).entries
    assert old.note.replace("\xa0", " ") == (
        "Arbeitspreis: aus 110,00 €/MWh zum 01.03.2022 werden bis heute 125,40 €/MWh"
    )
    assert (todays.note, net_prices("T-2", "2025-06-01")[1]) == ("", "110.00")


def test_a_list_without_numbers_finds_its_contracts_after_the_customer_moved_house():
    load_two_prices()
    row = {"Kundennummer": "K1", "Beginn": "01.03.2022", "mwh": "20"}
    imported(row)
    Customer.objects.update(street="Neue Straße 9")
    assert imported(row).summary == "0 neu, 0 geändert, 1 unverändert"


def test_the_manuals_headings_for_the_term_are_read():
    load_two_prices()
    enter(Erstlaufzeit="120 Monate", Verlängerung="5 Jahre", Kündigungsfrist="9 Monate")
    contract = Contract.objects.get()
    assert (contract.term_months, contract.renewal_months, contract.notice_months) == (120, 60, 9)


class RandomContracts:
    """Pairs of twins with a random past: one of each gets a changed cell, the other does not."""

    ROWS = {"gp": (300, 700), "ap": (70, 160)}

    def __init__(self, seed):
        self.pick = random.Random(seed)

    def figure(self, heading):
        kind, key = heading.split()
        if kind == "Nachlass":
            return Decimal(self.pick.randrange(2, 30))
        low, high = (90, 140) if kind == "Basiswert" else self.ROWS[key]
        return Decimal(self.pick.randrange(low * 100, high * 100)).scaleb(-2)

    def own_cells(self):
        headings = [f"{self.pick.choice(['Preis', 'Basispreis'])} {key}" for key in self.ROWS] + [
            "Basiswert gp.I",
            "Basiswert ap.I",
            "Nachlass %",
        ]
        return {each: self.figure(each) for each in headings if self.pick.random() < 0.35}

    def past(self):
        day = date(2022, 1, 1) + timedelta(days=self.pick.randrange(700))
        yield {"Beginn": day, "Abschlag": 200} | self.own_cells()
        day += timedelta(days=self.pick.randrange(1, 200))
        if self.pick.random() < 0.6:
            yield {"Gültig ab": day, "mwh": 25} | self.own_cells()
        if self.pick.random() < 0.5:
            move = {"Tarifversion": JULY, "Gültig ab": date(2024, 8, self.pick.randint(1, 28))}
            yield move | self.own_cells()

    def changed_cell(self, row):
        """A heading, its new value, and the price that it may reach: 0, 1 or None."""
        heading = self.pick.choice(
            ["mwh", "Abschlag", "Nachlass %"]
            + [f"{kind} {key}" for kind in ("Preis", "Basispreis") for key in self.ROWS]
            + [f"Basiswert {key}.I" for key in self.ROWS]
        )
        if heading in ("mwh", "Abschlag"):
            return heading, row[heading] + 1, None
        reached = {"gp": 0, "ap": 1}.get(heading.split()[1][:2])
        return heading, self.figure(heading) + Decimal("0.5"), reached


@pytest.mark.parametrize(("seed", "from_start"), [(1, False), (2, True)])
def test_an_export_changes_nothing_and_one_cell_one_thing(seed, from_start, user_with):
    versions, chance = load_two_prices(from_start=from_start), RandomContracts(seed)
    for pair in range(14):
        for cells in list(chance.past()):
            for twin in "AB":
                enter(f"{twin}{pair}", **cells)
    stored = ContractState.history.count()

    rows = exported()
    assert imported(*rows).summary == "0 neu, 0 geändert, 28 unverändert"
    assert ContractState.history.count() == stored

    day, changes = date(2025, 3, 1), {}
    for row in (each for each in rows if each["Vertragsnummer"].startswith("A")):
        heading, value, _ = changes[row["Vertragsnummer"]] = chance.changed_cell(row)
        edited = row | {"Gültig ab": day, heading: value}
        assert imported(edited).summary == "0 neu, 1 geändert, 0 unverändert", edited
        assert imported(edited).summary == "0 neu, 0 geändert, 1 unverändert", edited
    assert imported(*exported()).summary == "0 neu, 0 geändert, 28 unverändert"
    for version in versions[:2]:
        for year in (2026, 2027):
            draft = calculate_round(version=version, on=date(year, 1, 1), by=None)
            approve_round(price_round=draft, by=user_with("Freigabe"))

    for number, (heading, value, reached) in changes.items():
        twin = number.replace("A", "B")
        assert net_prices(number, "2025-02-28") == net_prices(twin, "2025-02-28")
        for on in ("2025-03-01", "2026-01-01", "2027-01-01"):
            pairs = enumerate(zip(net_prices(number, on), net_prices(twin, on), strict=True))
            differing = {at for at, (own, twins) in pairs if own != twins}
            is_felt = reached is not None and not (heading[:9] == "Basiswert" and on < "2026")
            assert differing == ({reached} if is_felt else set()), (number, heading, on)
        if "reis" in heading:
            assert Decimal(net_prices(number, "2025-03-01")[reached]) == value
        ours, theirs = (other_facts(each, day) for each in (number, twin))
        assert {name for name in ours if ours[name] != theirs[name]} == {heading} & set(ours)


def other_facts(number, day):
    timeline = timeline_of(Contract.objects.get(number=number))
    stage = timeline.prices_on(day).stage
    return {
        "mwh": stage.inputs,
        "Abschlag": timeline.instalment_on(day),
        "Nachlass %": stage.own.discounts,
    }
