"""Moves to copies made in the editor, in bulk and by a list, with own terms in the list."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command

from customers.contracts.moves import move_contracts
from customers.contracts.operations import record_proposals
from customers.exchange.exports import ContractResource
from customers.models import Contract, ProposedInstalment
from pricing import catalogue
from pricing.common.spreadsheets.writer import write_csv
from pricing.engine.contracts.terms import BasePrice, BaseValue, OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from pricing.models import IndexValue, VatClass
from pricing.rounds.operations import approve_round, calculate_round
from pricing.rounds.verification import unreproducible_rounds
from pricing.tariffs.operations import copy_version, delete_version, publish_draft
from tests.customers.netz import MARCH, contract_on, gross, load_netz, record_of, timeline_of

JULY, Y2025 = date(2024, 7, 1), date(2025, 1, 1)


@pytest.fixture
def approve(user_with):
    def approve(version, on, **options):
        draft = calculate_round(version=version, on=on, by=None, **options)
        return approve_round(price_round=draft, by=user_with("Freigabe"))

    return approve


@pytest.fixture
def published_copy(user_with):
    def published_copy(source, on=JULY, *, rebase):
        copy, _ = copy_version(source=source, starts_on=on, rebase=rebase)
        publish_draft(version=copy, starts_on=on, by=user_with("Freigabe"))
        return copy

    return published_copy


@pytest.fixture
def import_list(tmp_path):
    def import_list(content):
        (path := tmp_path / "liste.csv").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        call_command("import_contracts", path, verbosity=0)

    return import_list


@pytest.mark.parametrize("rebase", [True, False])
@pytest.mark.parametrize("from_start", [True, False])
def test_a_bulk_move_to_a_copy_changes_no_price(db, approve, published_copy, rebase, from_start):
    original, _ = load_netz(from_start=from_start)
    june = date(2023, 6, 1)
    own = OwnTerms(
        base_prices={"ap.1": BasePrice(Decimal("80.00"), june)},
        base_values={"ap.I": BaseValue(Decimal(125), june)},
    )
    contracts = [
        contract_on(original),
        contract_on(original, june),
        contract_on(original, june, agreed="110.00"),
        contract_on(original, june, own=own),
    ]
    copy = published_copy(original, rebase=rebase)
    for version in (original, copy):
        approve(version, Y2025)

    move = move_contracts(contracts=Contract.objects.all(), version=copy, on=date(2024, 9, 1))

    assert (len(move.successions), move.changed, move.refused) == (4, 0, [])
    assert not any(record_of(each).due_on(copy.starts_on) for each in Contract.objects.all())
    from_june = ["2724.62", "2477.10"] if from_start else ["2713.20", "2466.63"]
    assert [gross(c, "2025-01-01")[0] for c in contracts] == ["2713.20", *from_june, "1850.69"]


def test_a_copy_that_keeps_its_bases_follows_a_correction_and_still_verifies(
    db, approve, published_copy, user_with
):
    original, _ = load_netz()
    copy = published_copy(original, rebase=False)
    approve(copy, Y2025)

    def opening_price():
        return str(catalogue.price_book(copy).level(JULY).prices["ap.1"].price)

    assert opening_price() == "135.00"
    IndexValue.objects.filter(period="2024", edition__series__code="netz-index").update(
        value=Decimal(160)
    )
    approve(original, date(2024, 1, 1), reason="Tippfehler")
    assert opening_price() == "142.00"
    assert list(unreproducible_rounds()) == []
    with pytest.raises(Refusal, match="führt die Preise dieser Version fort"):
        delete_version(version=original, by=user_with("Admin"))


@pytest.mark.parametrize("rebase", [True, False])
def test_a_copy_under_another_vat_rate_keeps_the_net_prices(db, published_copy, rebase):
    original, _ = load_netz()
    original.components.update(stated="gross", vat_class=VatClass.objects.get(code="waerme"))
    original.gross_follows_vat = True
    original.save()
    contract, day = contract_on(original), date(2023, 7, 1)
    before = gross(contract, "2023-07-01")

    copy = published_copy(original, day, rebase=rebase)
    move_contracts(contracts=Contract.objects.all(), version=copy, on=day)

    price = catalogue.price_book(copy).level(day).price_list()[0].price
    assert (str(price.net), str(price.gross)) == ("101.68", "108.80")  # 121,00 at 19 %
    assert gross(contract, "2023-07-01") == before == ["2175.95"]


def test_the_bulk_page_previews_each_cost_and_offers_to_drop_own_prices(db, client_as):
    old, new = load_netz()
    contracts = [contract_on(old), contract_on(old, agreed="80.00")]
    data = {"action": "move", "_selected_action": [c.pk for c in contracts], "step": "check"}
    data |= {"version": new.pk, "on": "01.07.2025"}
    client = client_as("Vertrieb")

    def costs(**more):
        shown = client.post("/customers/contract/", data | more).context["shown"]
        return [
            (str(s.comparison.before.yearly.gross), str(s.comparison.after.yearly.gross))
            for s in shown
        ]

    assert costs() == [("3213.00", "3332.00"), ("2570.40", "2570.40")]
    assert costs(drop_own_bases="on") == [("2570.40", "3332.00"), ("3213.00", "3332.00")]
    download = client.post("/customers/contract/", data | {"step": "download"})
    assert download["Content-Disposition"] == 'attachment; filename="Umstellung.xlsx"'
    assert not new.contract_states.exists()


def test_the_list_names_todays_version_until_a_move_takes_effect(db, client_as):
    old, new = load_netz()
    contract_on(old)
    move_contracts(contracts=Contract.objects.all(), version=new, on=date(2099, 1, 1))

    page = client_as("Lesen").get("/customers/contract/").text

    assert f"ab {old.starts_on:%d.%m.%Y}, später {new}" in page


def test_an_input_in_another_unit_is_not_carried_over(db):
    old, new = load_netz()
    new.inputs.update(unit="GJ")
    contract_on(old)
    ((_, reason),) = move_contracts(
        contracts=Contract.objects.all(), version=new, on=new.starts_on
    ).refused
    assert "zählt bisher in MWh, künftig in GJ" in reason


class TestLists:
    def test_own_prices_stay_on_a_copy_and_end_on_a_changed_version(
        self, db, published_copy, import_list
    ):
        old, _ = load_netz()
        published_copy(old, rebase=True)
        own = OwnTerms(
            base_prices={"ap.1": BasePrice(Decimal("80.00"), MARCH)},
            discounts=(Discount(size=Decimal(10)),),
        )
        contract = contract_on(old, number="T-1", own=own)
        for day in ("01.07.2024", "01.07.2025"):
            import_list(f"Vertragsnummer;Tarifversion;Gültig ab\nT-1;{day};{day}\n")
        assert gross(contract, "2024-06-30", "2024-07-01", "2025-07-01") == [
            "2313.36",
            "2313.36",
            "2998.80",
        ]

    def test_a_price_holds_from_the_states_first_day_and_ends_a_base_price(self, db, import_list):
        own = OwnTerms(base_prices={"ap.1": BasePrice(Decimal("80.00"), MARCH)})
        contract = contract_on(load_netz()[0], number="T-1", own=own)
        import_list(
            "Vertragsnummer;Gültig ab;Preis ap.1;Nachlass %;Nachlass bis\n"
            "T-1;01.01.2023;110,00;5 %;31.03.2023\n"
        )
        assert gross(contract, "2023-01-01", "2023-04-01", "2024-01-01") == [
            "2487.10",
            "2618.00",
            "2920.97",
        ]
        assert timeline_of(contract).change_on(date(2023, 1, 1)).causes == ("own_terms",)

    def test_an_export_imports_back_unchanged_and_can_be_edited(self, db, import_list):
        contract = contract_on(
            load_netz()[0], number="T-1", agreed="80.00", instalment=Decimal(158)
        )
        told = ProposedInstalment(
            contract=contract, starts_on=date(2023, 1, 1), amount=Decimal("191.18")
        )
        record_proposals(proposals=[told])
        exported = ContractResource().export(Contract.objects.all())
        row = exported.dict[0]
        assert (row["Abschlag"], row["Preis ap.1 seit"]) == (Decimal("191.18"), date(2022, 3, 1))

        import_list(write_csv([exported.headers, row.values()]))
        assert contract.states.get().history.count() == 1

        import_list(write_csv([exported.headers, (row | {"Gültig ab": JULY, "mwh": 10}).values()]))
        assert gross(contract, "2024-07-01") == ["1285.20"]
        assert contract.latest_state.instalment_for is None  # still the one that it started with

    def test_a_discount_that_may_be_euros_is_not_taken_for_percent(self, db, import_list):
        contract_on(load_netz()[0], number="T-1")
        with pytest.raises(Refusal, match="Prozent"):
            import_list("Vertragsnummer;Gültig ab;Nachlass €\nT-1;01.01.2023;50\n")
