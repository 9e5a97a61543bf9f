"""Stored contracts on their timeline: its page, the revenue, the command and the export."""

import json
from datetime import date
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from customers.contracts.operations import Change, amend_contract, change_contract
from customers.contracts.presentation import timeline_entries
from customers.contracts.revenue import tallies
from customers.models import ContractState, Tally
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from tests.customers.netz import contract_on, gross, load_netz, record_of

Y2023, Y2024 = date(2023, 1, 1), date(2024, 1, 1)
TEN_PERCENT = OwnTerms(discounts=(Discount(size=Decimal(10), reason="=Verein"),))


def command(*arguments):
    call_command(*map(str, arguments), "--json", stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def test_a_contract_runs_from_its_first_to_its_last_day(contract_with):
    running = [contract_with(), contract_with(ends_on=Y2024), contract_with(starts_on=Y2024)]
    contract_with(ends_on=date(2023, 12, 31))
    contract_with(starts_on=date(2024, 1, 2))
    assert [state.contract for state in ContractState.objects.running(on=Y2024)] == running


def test_the_timeline_follows_rounds_changes_and_moves(contract_with, version, next_version):
    contract = contract_with(starts_on=date(2015, 1, 1))
    for change in [
        Change(starts_on=date(2023, 7, 1), version=version, inputs={"kw": "5", "kwh": "10000"}),
        Change(starts_on=date(2025, 1, 1), version=next_version, inputs={"kwh": "10000"}),
    ]:
        change_contract(contract=contract, change=change)
    record = record_of(contract)
    entries = timeline_entries(record, record.days)
    assert [(str(e.on), *e.causes, str(e.cost.yearly.net)) for e in entries] == [
        ("2022-01-01", "Erster erfasster Stand", "1400.00"),
        ("2023-01-01", "Preisanpassung", "1540.00"),
        ("2023-07-01", "Vertragsänderung, Preise unverändert", "1320.00"),
        ("2024-01-01", "Preisanpassung", "1500.00"),
        ("2025-01-01", "Tarifwechsel", "2000.00"),
    ]
    assert entries[-1].change.before.yearly.net == Decimal("1500.00")  # with the 5 kW of the eve


def test_a_lower_consumption_keeps_the_bases_of_the_start(db):
    version, _ = load_netz(from_start=True)
    contract = contract_on(version)
    change = Change(starts_on=date(2023, 6, 1), version=version, inputs={"mwh": "10"})
    change_contract(contract=contract, change=change)
    assert gross(contract, "2024-01-01") == ["1606.50"]


def test_an_agreed_price_follows_a_corrected_start(db, client_as):
    contract = contract_on(load_netz()[0], agreed="110.00", instalment=Decimal(200))
    rest = {"contract": contract, "number": "7", "site": contract.site, "ends_on": None}
    amend_contract(starts_on=date(2023, 2, 1), **rest)
    assert gross(contract, "2023-02-01", "2024-01-01") == ["2618.00", "2920.97"]
    history = client_as("Lesen").get(f"/customers/contract/{contract.pk}/history/").text
    assert "ap.1: 110,00 zum 01.02.2023" in history


def test_a_large_rounds_revenue_is_added_up_once_in_the_background(
    contract_with, version, client_as, monkeypatch
):
    contract_with()
    contract_with(own=TEN_PERCENT)
    contract_with(own=OwnTerms(base_prices={"ap": BasePrice(Decimal("8.00"), date(2022, 1, 1))}))
    contract_with(ends_on=Y2023)
    client, url = client_as("Lesen"), f"/vertraege/umsatz/{version.rounds.last().pk}/"
    at_once = client.get(url).context["revenue"]
    figures = (at_once.before, at_once.after, at_once.change, at_once.percent)
    assert [str(figure) for figure in figures] == ["4246.00", "4825.00", "579.00", "13.6"]

    for name, value in {"IN_A_REQUEST": 0, "BATCH": 2, "STEP_SECONDS": 0}.items():
        monkeypatch.setattr(tallies, name, value)
    assert all("0 von 3 Verträgen" in client.get(url).text for _ in range(2))
    key, cursor = DBTaskResult.objects.get().args_kwargs["args"]
    for _ in range(2):  # as when two workers get the same step
        tallies.advance_tally.call(key, cursor)
    assert "2 von 3 Verträgen" in client.get(url).text
    tallies.advance_tally.call(key, Tally.objects.get().result["cursor"])
    assert client.get(url).context["revenue"] == at_once
    assert DBTaskResult.objects.count() == 2

    contract_with()
    assert "0 von 4 Verträgen" in client.get(url).text
    Tally.objects.update(worked_at=timezone.now() - tallies.ABANDONED_AFTER)  # its worker died
    client.get(url)
    assert DBTaskResult.objects.count() == 4


def test_the_command_gives_prices_lines_and_the_days_change(db):
    contract_on(load_netz()[0], number="T-1", own=TEN_PERCENT, instalment=Decimal("178.50"))

    reply = command("contract", "T-1", "--date", "01.01.2023")

    assert [(p["code"], p["net"], p["gross"]) for p in reply["prices"]] == [
        ("ap.1", "121.00", "143.99")
    ]
    assert [line["amount"] for line in reply["lines"]] == ["2420.00", "-242.00"]
    assert (reply["totals"]["yearly"]["gross"], reply["instalment"]) == ("2591.82", "178.50")
    assert reply["change"] == {
        "old_gross": "2142.00",
        "new_gross": "2591.82",
        "instalment": "215.99",
        "causes": ["round"],
    }
    assert command("contract", "T-1", "--date", "02.01.2023")["change"] is None
    for number, day, words in [("T-2", Y2023, "gibt es nicht"), ("T-1", "2022-02-28", "erst ab")]:
        with pytest.raises(Refusal, match=words):
            command("contract", number, "--date", day)


def test_the_export_for_billing_has_each_contracts_own_prices(db, tmp_path, client_as):
    version, _ = load_netz()
    meter = FreeLine(label="Zähler", price=Decimal("60.00"), vat_class="standard")
    contract_on(version, number="A", agreed="80.00", mwh="0")
    contract_on(
        version, number="B", own=OwnTerms(discounts=TEN_PERCENT.discounts, free_lines=(meter,))
    )
    contract_on(version, number="C", mwh="600")
    contract_on(version, number="D", ends_on=date(2022, 12, 31))

    command("export_contract_prices", "--date", Y2023, "--out", out := tmp_path / "preise.csv")

    heading, *rows = (line.split(";") for line in out.read_text("utf-8-sig").splitlines())
    names = ["Vertragsnummer", "Preisbestandteil", "Einheit", "netto", "Jahresbetrag", "Hinweis"]
    assert [[row[heading.index(name)] for name in names] for row in rows] == [
        ["A", "Arbeitspreis", "€/MWh", "96,80", "", ""],
        ["A", "Arbeitspreis", "€/MWh", "", "", "auf Anfrage"],
        ["B", "Arbeitspreis", "€/MWh", "121,00", "2420,00", ""],
        ["B", "Arbeitspreis", "€/MWh", "", "", "auf Anfrage"],
        ["B", "Zähler", "€/Jahr", "60,00", "60,00", ""],
        ["B", "Nachlass: =Verein", "%", "-10", "-248,00", ""],
        ["C", "Arbeitspreis", "€/MWh", "121,00", "60500,00", ""],
        ["C", "Arbeitspreis", "€/MWh", "", "", "auf Anfrage"],
    ]
    query = {"datum": "01.01.2023", "tarif": "netz", "format": "csv"}
    assert client_as("Lesen").get("/vertraege/preise/", query).getvalue() == out.read_bytes()
    with pytest.raises(Refusal, match=r"auf \.csv oder \.xlsx"):
        command("export_contract_prices", "--out", tmp_path / "preise.pdf")


class TestTheEditor:
    def post(self, client, contract, **typed):
        state = contract.latest_state
        data = {"version": state.version_id, "in-mwh": "20", "starts_on": "01.06.2024"} | typed
        return client.post(f"/vertraege/{contract.pk}/aendern/", data)

    def test_an_untouched_agreed_price_keeps_its_day_and_a_new_one_gets_the_changes(
        self, db, client_as
    ):
        version, _ = load_netz()
        client, field = client_as("Vertrieb"), f"bases{version.pk}-agreed_prices-ap.1"
        for price, cost in [("80,00", "1285.20"), ("90,00", "1071.00")]:
            contract = contract_on(version, agreed="80.00")
            typed = {field: price, f"{field}-since": "01.03.2022", "in-mwh": "10"}
            assert self.post(client, contract, **typed).status_code == 302
            assert gross(contract, "2024-06-01") == [cost]

    def test_a_move_is_saved_once_its_effect_has_been_seen(self, db, client_as):
        old, new = load_netz()
        client, contract = client_as("Vertrieb"), contract_on(old, agreed="80.00")
        move = {"version": new.pk, "starts_on": "01.07.2025", "drop_own_bases": "on"}

        preview = self.post(client, contract, **move)
        assert "Die Jahreskosten ändern sich um +761,60" in preview.text
        assert contract.states.count() == 1

        self.post(client, contract, **move, compared=preview.context["comparison"].fingerprint)
        assert gross(contract, "2025-06-30", "2025-07-01") == ["2570.40", "3332.00"]

    def test_a_price_that_no_base_price_gives_asks_for_one(self, db):
        version, _ = load_netz(rounds=False)
        version.clauses.update(formula="max(P0 × I/I0; 100)")
        with pytest.raises(Refusal, match="Bitte geben Sie einen Basispreis an"):
            contract_on(version, agreed="90.00")
        agreed = {"ap.1": AgreedPrice(Decimal("90.00"), Y2023)}
        own = OwnTerms(agreed_prices=agreed, base_prices={"ap.1": BasePrice(Decimal(90), Y2023)})
        assert gross(contract_on(version, Y2023, own=own), "2023-01-01") == ["2142.00"]
