"""Prices that were really charged: what they do to contracts, letters and later rounds."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, change_contract
from customers.models import Contract
from pricing import catalogue
from pricing.engine.checks import check_tariff
from pricing.engine.contracts.terms import BasePrice, BaseValue, OwnTerms
from pricing.engine.errors import Refusal
from pricing.rounds.agenda import next_round
from pricing.rounds.operations import approve_round, calculate_round
from pricing.rounds.past.operations import StatedDay, adopt_record, approve_records, enter_records
from pricing.rounds.verification import unreproducible_rounds
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.files.importing import import_tariff
from pricing.tariffs.operations import copy_version, publish_draft
from quotes.documents.store import read_pdf
from quotes.models import Notice
from tests.customers import netz
from tests.customers.netz import MARCH, contract_on, due, record_of, timeline_of
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import notify
from tests.replay import published_tariff

pytestmark = pytest.mark.django_db

JUNE, TODAY = date(2023, 6, 1), date(2025, 6, 1)
Y2023, Y2024, Y2025 = (date(year, 1, 1) for year in (2023, 2024, 2025))
CHAINED = ("base_at_contract_start = false", "is_chained = true")
FROM_START = ("contract_start = false", "contract_start = true")
THRESHOLD = ("base_at_contract_start = false", "threshold_percent = 3")
HEAT = ('vat_class = "standard"', 'vat_class = "waerme"')


def version_with(*changes):
    text = Path(netz.__file__).with_suffix(".toml").read_text("utf-8").replace("rounds = [", "# [")
    for old, new in changes:
        text = text.replace(old, new)
    return published_tariff(text).versions.first()


@pytest.fixture
def record(user_with):
    def record(version, prices=None, *, values=(), **options):
        prices = {Y2023: "121.50", Y2024: "130.00"} if prices is None else prices
        indices = dict(zip(prices, values, strict=False))
        table = [
            StatedDay(
                on=on,
                prices={"ap.1": Decimal(price)},
                values={"ap.I": Decimal(indices[on])} if indices.get(on) else {},
            )
            for on, price in prices.items()
        ]
        enter_records(version=version, table=table, by=None, today=TODAY, **options)
        approve_records(version=version, by=user_with("Freigabe"))

    return record


@pytest.fixture
def approve(user_with):
    def approve(version, on=Y2025, **options):
        draft = calculate_round(version=version, on=on, by=None, **options)
        return approve_round(price_round=draft, by=user_with("Freigabe"))

    return approve


def paid(contract, *days):
    timeline = timeline_of(contract)
    return [str(timeline.cost_on(day).lines[0].unit_price.net) for day in days]


def with_base_value():
    return OwnTerms(base_values={"ap.I": BaseValue(Decimal(125), MARCH)})


@pytest.mark.parametrize("is_recorded_first", [True, False])
def test_own_prices_keep_their_proportion_and_nothing_is_due(record, approve, is_recorded_first):
    version = version_with()
    if is_recorded_first:
        record(version)
    base = OwnTerms(base_prices={"ap.1": BasePrice(Decimal(80), MARCH)})
    contracts = [
        contract_on(version, instalment=Decimal(250)),
        contract_on(version, JUNE),
        contract_on(version, JUNE, agreed="110.00"),
        contract_on(version, own=base),
    ]
    if not is_recorded_first:
        record(version)

    assert [due(contract) for contract in contracts] == [[]] * 4
    assert record_of(contracts[2]).belief_on(TODAY).prices.rows["ap.1"].net == Decimal("117.70")
    assert timeline_of(contracts[0]).change_on(Y2024).instalment.new == 250
    approve(version)
    assert [paid(contract, JUNE, Y2024, Y2025) for contract in contracts] == [
        ["121.50", "130.00", "114.00"],
        ["121.50", "130.00", "114.00"],
        ["110.00", "117.70", "103.21"],
        ["97.20", "104.00", "91.20"],
    ]
    assert [due(contract) for contract in contracts] == [["2025-01-01"]] * 4
    assert list(unreproducible_rounds()) == []


def test_with_values_the_proportion_is_that_of_the_formulas(record, approve):
    version = version_with()
    record(version, values=(130, 150))
    approve(version)
    agreed = contract_on(version, JUNE, agreed="110.00")
    assert paid(agreed, Y2024, Y2025) == ["118.18", "103.64"]  # 130 × 122,727… ÷ 135
    own_base = contract_on(version, own=with_base_value())
    assert paid(own_base, Y2024, Y2025) == ["109.78", "97.20"]  # 130 × 114 ÷ 135


def test_a_clause_from_the_start_counts_from_the_recorded_price_and_values(record, approve):
    version = version_with(FROM_START)
    record(version, values=(130, 150))
    approve(version)
    # 121,50 × (0,3 + 0,7 × 150/130) = 134,58…, against the general 135
    assert paid(contract_on(version, JUNE), JUNE, Y2024, Y2025) == ["121.50", "129.60", "114.96"]


def test_a_chain_needs_only_the_last_values(record, approve):
    version = version_with(CHAINED)
    record(version, values=(None, 150))
    approve(version)
    assert paid(contract_on(version, JUNE, agreed="110.00"), Y2024, Y2025) == ["117.70", "101.22"]


class TestWhatNeedsValuesNamesThem:
    @pytest.mark.parametrize("kind", [CHAINED, THRESHOLD])
    def test_a_chain_or_a_threshold(self, record, approve, kind):
        record(version := version_with(kind))
        with pytest.raises(Refusal, match=r"ab 01\.01\.2024 fehlt der Stand von I\."):
            approve(version)

    def test_an_own_base_value(self, record):
        record(version := version_with())
        with pytest.raises(Refusal, match=r"ab 01\.01\.2023 fehlt der Stand von I\."):
            paid(contract_on(version, own=with_base_value()), Y2024)

    def test_a_start_between_two_records_but_not_one_before_them(self, record):
        record(version := version_with(FROM_START))
        assert paid(contract_on(version), Y2024) == ["130.00"]
        with pytest.raises(Refusal, match=r"ab 01\.01\.2023 fehlt der Stand von I\."):
            paid(contract_on(version, JUNE), Y2024)


class TestWhatIsStillNews:
    def test_the_vat_of_a_recorded_day_and_nothing_else(self, record):
        version, april = version_with(HEAT), date(2024, 4, 1)
        contract = contract_on(version, JUNE, instalment=Decimal(214))
        record(version, {Y2023: "121.50", april: "130.00"})
        (letter,) = record_of(contract).due()
        costs = (letter.change.before.yearly.gross, letter.change.after.yearly.gross)
        assert (letter.on, letter.causes, *map(str, costs)) == (
            april,
            ("vat",),
            "2782.00",
            "3094.00",
        )
        assert letter.change.instalment.new == 238

    @pytest.mark.parametrize("day", [Y2024, date(2024, 3, 1)])
    def test_the_end_of_an_own_price(self, record, day):
        record(version := version_with())
        contract = contract_on(version, JUNE, agreed="100.00")
        change = Change(starts_on=day, version=version, inputs={"mwh": "20"}, own=OwnTerms())
        change_contract(contract=contract, change=change)
        assert due(contract) == [str(day)]


class TestASlip:
    def test_is_corrected_with_a_reason_and_without_a_letter(self, record):
        version = version_with()
        record(version, {Y2023: "12.15", date(2023, 2, 1): "130.00"})
        contract = contract_on(version, JUNE)
        with pytest.raises(Refusal, match="Grund"):
            record(version)

        record(version, reason="Komma und Datum")

        assert paid(contract, JUNE, Y2024) == ["121.50", "130.00"]
        assert list(catalogue.price_book(version).records) == [Y2023, Y2024]
        assert (due(contract), list(unreproducible_rounds())) == ([], [])

    def test_leaves_a_letter_that_printed_it_to_be_corrected(self, record):
        version = version_with(HEAT)
        record(version, {Y2024: "13.00"})
        contract = contract_on(version, JUNE)
        notify("--all")
        record(version, {Y2024: "130.00"}, reason="Komma")
        assert due(contract) == ["2024-04-01*"]


class TestAfterTheFirstCalculatedRound:
    def test_its_letter_names_the_recorded_price_as_the_old_one_throughout(self, record, approve):
        approve(version := version_with())
        contract_on(version, JUNE)
        record(version)
        notify("--all")
        text = pdf_text(read_pdf(Notice.objects.get().document))
        assert "114,00 130,00 114,00 135,66 -12,3 %" in text
        assert "+14,0" not in text

    def test_a_file_that_would_leave_a_chain_wrong_is_refused(self, approve):
        approve(version := version_with(CHAINED))
        stated = StatedDay(on=Y2024, prices={"ap.1": Decimal(130)}, values={"ap.I": Decimal(150)})
        with pytest.raises(Refusal, match=r"Anpassung zum 01\.01\.2025 ergäbe damit andere"):
            adopt_record(version=version, stated=stated, by=None, today=TODAY)
        assert catalogue.price_book(version).records == {}


def test_records_lie_in_the_past_and_before_the_first_calculated_round(record, approve):
    version = version_with()
    with pytest.raises(Refusal, match=r"01\.01\.2026 liegt in der Zukunft"):
        record(version, {date(2026, 1, 1): "140"})
    record(version, {date(2024, 3, 15): "130"})
    assert next_round(version, today=TODAY).on == Y2025
    with pytest.raises(Refusal, match=r"Bis zum 15\.03\.2024"):
        approve(version, Y2024)
    approve(version)
    with pytest.raises(Refusal, match="nicht vor der ersten errechneten"):
        record(version, {date(2024, 3, 15): "130", date(2025, 2, 1): "140"})


@pytest.mark.parametrize("rebase", [True, False])
def test_a_copy_goes_on_from_recorded_prices(record, approve, user_with, rebase):
    record(version := version_with())
    july, contract = date(2024, 7, 1), contract_on(version, JUNE, agreed="110.00")
    copy, _ = copy_version(source=version, starts_on=july, rebase=rebase)
    publish_draft(version=copy, starts_on=july, by=user_with("Freigabe"))
    move_contracts(contracts=Contract.objects.all(), version=copy, on=july)
    approve(copy)
    assert paid(contract, july, Y2025) == ["117.70", "103.21"]
    assert paid(contract_on(copy, july), july, Y2025) == ["130.00", "114.00"]
    assert due(contract) == ["2025-01-01"]


def test_the_check_names_a_price_above_the_stored_values_formula(record):
    record(version := version_with())
    book = catalogue.price_book(version)
    findings = check_tariff(book, catalogue.indices_for(book.tariff))
    assert [f.message.replace("\xa0", " ") for f in findings if "verlangt" in f.message] == [
        "Arbeitspreis: bis 500 MWh: Ab 01.01.2023 wurden 121,50 €/MWh verlangt. "
        "Die Formel ergibt nur 121,00 €/MWh."
    ]


def test_a_tariff_file_carries_records_and_can_be_imported_twice(record, approve):
    record(version := version_with(), values=(None, 150))
    approve(version)
    text = export_tariff(version.tariff).replace('code = "netz"', 'code = "zwilling"')
    for _ in range(2):
        twin = import_tariff(text.encode(), publish=True)
    assert export_tariff(twin) == text
    assert paid(contract_on(twin.versions.first()), Y2023, Y2025) == ["121.50", "114.00"]
    with pytest.raises(Refusal, match="schon andere bisherige Preise"):
        import_tariff(text.replace("121,50", "122,00").encode(), publish=True)


def test_the_first_letter_starts_from_the_recorded_price_and_invents_no_old_index(record, approve):
    record(version := version_with(('label = "Index"', 'label = "Index", element = "fuel"')))
    contract_on(version, JUNE, agreed="110.00")
    approve(version)
    notify("--all")
    text = " ".join(pdf_text(read_pdf(Notice.objects.get().document)).split())
    assert "117,70" in text
    assert "103,21" in text
    assert "ist ihr Gewicht in der Formel 70,0 %" in text
    assert "zum damaligen allgemeinen (121,50 €/MWh)" in text
    assert "Abstand des bisherigen Preises" not in text
