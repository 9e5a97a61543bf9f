from datetime import date
from decimal import Decimal

import pytest

from pricing import catalogue
from pricing.common.snapshots import freeze, thaw
from pricing.engine.errors import Refusal
from pricing.engine.tariff import Billing
from quotes.offers.calculation import price_offer
from quotes.offers.comparison import OldHeating
from quotes.offers.statement import Statement
from quotes.offers.terms import Terms
from tests.examples import load_example
from tests.quotes.offers.drafting import CLEANING, DAY, HOUSE, extra

pytestmark = pytest.mark.django_db


def priced(code, inputs, on=DAY, **terms):
    level = catalogue.price_book(load_example(code)).level(on)
    return price_offer(level, Terms(inputs=inputs, **terms))


def sums(section):
    return [str(section.totals.net), str(section.totals.vat), str(section.totals.gross)]


def amounts(part):
    return [str(item.amount) for item in part.items]


def test_free_lines_count_and_options_and_estimates_do_not():
    statement = priced(
        "solar",
        CLEANING,
        extras=(
            extra("free", "Hubsteiger", "95.20", quantity=Decimal("2.5"), unit="h"),
            extra("free", "Bereitschaft", "11.90", billing=Billing.MONTHLY),
            extra("option", "Taubenschutz", "595.00"),
            extra("estimate", "Gerüst", "800.00"),
        ),
    )
    assert sums(statement.once) == ["3815.58", "724.96", "4540.54"]
    assert sums(statement.yearly) == ["120.00", "22.80", "142.80"]
    assert sums(statement.options[0].once) == ["500.00", "95.00", "595.00"]
    assert statement.with_estimates == Decimal("5340.54")
    assert thaw(Statement, freeze(statement)) == statement


def test_a_discount_is_shared_among_vat_rates_to_the_cent():
    lines = [extra("free", "Teil", "100.00", vat_class=code) for code in ("standard", "pv", "ohne")]
    discount = extra("discount", "Messe", "100.00", unit="€")
    statement = priced("solar", {"module": "1"}, extras=(*lines, discount))
    assert amounts(statement)[3:] == ["-33.33", "-33.34", "-33.33"]
    assert sums(statement.once) == ["189.36", "10.64", "200.00"]


def test_a_discount_in_per_cent_leaves_the_other_period_alone():
    discount = extra("discount", "Stammkundin", "5", unit="%")
    statement = priced("solar", CLEANING | {"wartung": "ja"}, extras=(discount,))
    assert statement.once.totals.gross == Decimal("4087.41")
    assert statement.yearly.totals.gross == Decimal("730.00")


@pytest.mark.parametrize(
    ("discount", "message"),
    [
        (extra("discount", "Messe", "4302.55", unit="€"), "höher als die Summe"),
        (extra("discount", "Messe", "5", unit="%", billing=Billing.YEARLY), "keine laufenden"),
    ],
)
def test_a_discount_needs_something_to_lower(discount, message):
    with pytest.raises(Refusal, match=message):
        priced("solar", CLEANING, extras=(discount,))


def test_a_part_of_the_tariff_can_be_left_to_the_customer():
    statement = priced("solar", CLEANING | {"drohne": "ja"}, optional_inputs=("drohne",))
    assert statement.once.totals.gross == Decimal("4302.54")
    assert amounts(statement.options[0]) == ["149.00", "316.00"]
    assert statement.taking(["drohne"]).once.totals.gross == Decimal("4767.54")


def test_what_another_part_needs_cannot_be_optional():
    inputs = {"module": "80", "wartung": "ja", "speicher": "ja"}
    with pytest.raises(Refusal, match="nur zusammen mit dem Wartungsvertrag"):
        priced("solar", inputs, optional_inputs=("wartung",))


def test_the_comparison_with_oil_gives_the_figures_of_the_graefelfing_sheet():
    oil = OldHeating(
        fuel_code="oil",
        use=Decimal(2500),
        efficiency_percent=Decimal(92),
        fuel_price=Decimal("0.7699"),
    )
    works = extra("estimate", "Rückbau", "5000.00")
    comparison = priced(
        "graefelfing", HOUSE, date(2011, 1, 1), extras=(works,), old_heating=oil
    ).comparison
    assert oil.demand_mwh == 23
    assert comparison.switching == Decimal("17026.37")
    assert comparison.yearly == Decimal("2013.14")
    assert comparison.fuel_equivalent == 2615
    assert (comparison.saves, comparison.difference) == (False, Decimal("88.39"))


def test_gas_is_priced_in_cents():
    gas = OldHeating(
        fuel_code="gas",
        use=Decimal(25000),
        efficiency_percent=Decimal(88),
        fuel_price=Decimal("11.50"),
        upkeep=Decimal("220.00"),
    )
    comparison = priced("graefelfing", HOUSE, old_heating=gas).comparison
    assert (gas.demand_kwh, gas.yearly) == (22000, Decimal("3095.00"))
    assert [length for *_, length in comparison.bars] == [100, 65]
    assert not comparison.is_like_for_like
