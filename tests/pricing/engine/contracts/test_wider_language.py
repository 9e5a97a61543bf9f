"""Where own terms, waivers and moves meet lump sums, caps, counts and clauses on a sum."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.adjustment import Waiver
from pricing.engine.book import PriceBook
from pricing.engine.calculation import calculate
from pricing.engine.clauses import Count, Symbol
from pricing.engine.contracts.carrying import carry_terms
from pricing.engine.contracts.changes import Cause
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.copies import amounts_at_other_vat, opening_of
from pricing.engine.extras import Discount
from pricing.engine.tables import PriceRow, Table
from pricing.engine.tariff import Billing, Input, Tariff
from pricing.engine.vat import Basis
from tests.pricing.engine.builders import approved, clause, component, symbol
from tests.pricing.engine.contracts.network import CLASSES, START, YEAR, moved, yearly

INDICES = yearly("I", "110.123", "121", "121")
ROUNDS = ("2023-01-01", "2024-01-01", "2025-01-01")
SIGNED = date(2023, 6, 1)
ANSWERS = {"kwh": "20000"}
BY_INDEX = clause("P0 × I/I0", symbol(window=YEAR))
ZONES = component(
    billing=Billing.CONSUMPTION,
    unit="€/MWh",
    quantity="kwh",
    clause="c",
    table=Table.GRADUATED,
    rows=(
        PriceRow(up_to=Decimal(5000), price=Decimal("600.00"), lump_sum=True),
        PriceRow(price=Decimal("100.00")),
    ),
)
FLAT = component("100.00", billing=Billing.YEARLY, clause="c")
CONNECTION = component("5000.00", "anschluss", clause="c")


def rule(amount, **fields):
    return component(code="regel", amount=amount, billing=Billing.YEARLY, **fields)


def rising(counts_from=None, **terms):
    counter = Symbol(name="n", counts=Count.ADJUSTMENTS, counts_from=counts_from)
    return clause("P0 × 1,1^n", counter, **terms)


def version(*components, the_clause=BY_INDEX, waivers=None, **fields):
    inputs = (Input(name="kwh", label="Verbrauch", unit="kWh"),)
    tariff = Tariff(
        code="netz",
        name="Netz",
        starts_on=START,
        inputs=inputs,
        components=components,
        clauses=(the_clause,),
        **fields,
    )
    book = approved(PriceBook(tariff=tariff, vat_classes=CLASSES), INDICES, ROUNDS[0])
    book = approved(book, INDICES, ROUNDS[1], waivers=waivers)
    return PricedVersion(approved(book, INDICES, ROUNDS[2]), INDICES)


def copy_of(original, **changes):
    tariff = replace(original.book.tariff, starts_on=date(2023, 9, 1), **changes)
    opening = opening_of(tariff, original.book, INDICES)
    book = PriceBook(tariff=tariff, vat_classes=CLASSES, opening=opening)
    return PricedVersion(approved(book, INDICES, *ROUNDS[1:]), INDICES)


def contract(on_version, agreed=(), **own):
    prices = {key: AgreedPrice(Decimal(price), SIGNED) for key, price in dict(agreed).items()}
    terms = OwnTerms(agreed_prices=prices, **own)
    return Timeline([Stage(starts_on=SIGNED, version=on_version, inputs=ANSWERS, own=terms)])


def costs(timeline):
    days = (date(2023, 12, 31), date(2024, 1, 1), date(2025, 1, 1))
    return [str(timeline.cost_on(day).yearly.net) for day in days]


def test_an_agreed_lump_sum_follows_the_clause_and_a_waiver():
    waivers = {"p.1": Waiver(price=Decimal("700.00"), reason="Verzicht")}
    timeline = contract(version(ZONES, waivers=waivers), {"p.1": "500"})
    lump_sums = [str(timeline.cost_on(date(year, 6, 1)).lines[0].amount) for year in (2023, 2024)]
    assert lump_sums == ["500.00", "529.71"]
    assert costs(timeline) == ["2151.80", "2344.71", "2364.39"]


def test_an_agreed_lump_sum_is_not_carried_to_a_price_per_unit():
    original = version(ZONES)
    per_unit = replace(ZONES, rows=(replace(ZONES.rows[0], lump_sum=False), ZONES.rows[1]))
    changed = copy_of(original, components=(per_unit,))
    carried = carry_terms(contract(original, {"p.1": "500"}), changed, on=date(2023, 10, 1))
    assert carried.left_behind == ("eigener Preis für p, bis 5.000\xa0kWh",)


def test_a_cap_reads_own_prices_and_a_discount_comes_after_it():
    capped = version(ZONES, rule('min(0; 2200 − betrag("p"))'))
    assert costs(contract(capped)) == ["2200.00"] * 3
    own = contract(capped, {"p.1": "500"}, discounts=(Discount(size=Decimal(10)),))
    assert costs(own) == ["1936.62", "1980.00", "1980.00"]


def test_a_round_that_moves_only_the_price_behind_an_amount_is_told_with_its_cause():
    limit = rule('min(0; preis("regel") − betrag("p"))', rows=FLAT.rows, clause="c")
    timeline = contract(version(component("115.00", billing=Billing.YEARLY), limit))
    change = timeline.change_on(date(2024, 1, 1))
    assert costs(timeline) == ["110.12", "115.00", "115.00"]
    assert change.causes == (Cause.ROUND,)
    assert [row.key for row in change.adjustment.rows] == ["regel"]


def test_a_yearly_amount_may_rest_on_a_one_off_price_that_is_never_charged_again():
    upkeep = version(component("5000.00", clause="c"), rule('2 % × betrag("p")'))
    timeline = contract(upkeep)
    assert costs(timeline) == ["110.12", "121.00", "121.00"]
    assert timeline.cost_on(SIGNED).once.net == 0


def test_billing_learns_of_every_zone_and_of_a_cap_that_does_not_bite():
    timeline = contract(version(ZONES, rule('min(0; 9999 − betrag("p"))')))
    prices = replace(timeline.price_list_on(SIGNED), inputs={"kwh": "0"})
    assert [(row.key, row.unit) for row in prices.rows] == [
        ("p.1", "€/Jahr"),
        ("p.2", "€/MWh"),
        ("regel", "€/Jahr"),
    ]


@pytest.mark.parametrize("terms", [{}, {"is_chained": True}, {"base_at_contract_start": True}])
def test_an_agreed_price_rises_once_for_each_later_adjustment(terms):
    counting = version(FLAT, the_clause=rising(**terms))
    assert costs(contract(counting)) == ["110.00", "121.00", "133.10"]
    assert costs(contract(counting, {"p": "90"})) == ["90.00", "99.00", "108.90"]


def test_a_copy_that_counts_on_changes_nothing_and_one_that_starts_again_is_no_copy():
    original, on = version(FLAT, the_clause=rising()), date(2023, 10, 1)
    counts_on = copy_of(original, clauses=(rising(counts_from=START),))
    assert costs(moved(contract(original), counts_on, on)) == ["110.00", "121.00", "133.10"]
    assert costs(moved(contract(original), copy_of(original), on)) == ["100.00", "110.00", "121.00"]


def test_a_clause_on_a_sum_gives_the_offer_the_contract_and_a_copy_the_same_total():
    original = version(ZONES, the_clause=replace(BY_INDEX, applies_to_sum=True))
    copy, on = copy_of(original), date(2023, 10, 1)
    offered = [calculate(each.book.level(on), ANSWERS).yearly.net for each in (original, copy)]
    assert list(map(str, offered)) == ["2312.58", "2312.58"]  # 2.100 × 1,10123
    timeline = moved(contract(original), copy, on)
    assert costs(timeline) == ["2312.58", "2541.00", "2541.00"]
    assert timeline.change_on(on) is timeline.change_on(date(2025, 1, 1)) is None


def test_a_gross_minimum_follows_the_vat_and_a_copy_is_told_so():
    heat = {"vat_class": "heat", "stated": Basis.GROSS}
    priced = component("119.00", billing=Billing.YEARLY, **heat)
    minimum = rule('max(0; 238 − betrag("p"))', **heat)
    following = version(
        priced, minimum, CONNECTION, gross_follows_vat=True, totals_from=Basis.GROSS
    )
    cost = contract(following).cost_on(SIGNED).yearly
    assert (str(cost.net), str(cost.gross)) == ("200.00", "214.00")
    assert amounts_at_other_vat(following.book, on=SIGNED) == [minimum]
