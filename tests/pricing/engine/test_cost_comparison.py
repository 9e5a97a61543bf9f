"""The landlord's comparison. The index is 80 in 2023, 100 in 2024, 125 in 2025 and 150 in 2026."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.adjustment import Waiver
from pricing.engine.clauses import Takeover
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.cost_comparison import OwnSupply, compare_costs
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, Input, Role
from tests.pricing.engine.builders import approved, book, clause, component, rows, series, symbol

INDEX = series("I", {"2023": "80", "2024": "100", "2025": "125", "2026": "150"})
HEAT = Input(name="heat", label="Wärme", unit="kWh", role=Role.CONSUMPTION)
PLAIN = clause("P0 × I/I0")
SPRING = date(2025, 4, 1)
GAS = OwnSupply(
    fuel_code="gas",
    last_period_ends_on=date(2024, 12, 31),
    uses=(Decimal(180_000), Decimal(190_000), Decimal(200_000)),
    fuel_price=Decimal("11.00"),
    other_costs=Decimal("1400.00"),
    efficiency_percent=Decimal(80),
)


def per_kwh(price, **fields):
    usual = {"billing": Billing.CONSUMPTION, "unit": "ct/kWh", "quantity": "heat"}
    return component(price, code="ap", **usual | fields)


def yearly(price, **fields):
    return component(price, billing=Billing.YEARLY, unit="€/Jahr", **fields)


def contract(*parts, under=PLAIN, on=SPRING, heat=HEAT, index=INDEX, waivers=None, **own):
    rounds = [f"{year}-01-01" for year in range(2025, on.year + 1)]
    prices = book(*parts, clauses=(under,), inputs=(heat,))
    if any(part.clause for part in parts):
        prices = approved(prices, index, *rounds, waivers=waivers)
    version = PricedVersion(prices, index)
    return Timeline(
        [Stage(starts_on=on, version=version, inputs={"heat": "1"}, own=OwnTerms(**own))]
    )


def cost_of_100(*, until="2024-12-31", **options):
    """What a base price of 100,00 € a year without VAT comes to in the billing period."""
    own = replace(GAS, last_period_ends_on=date.fromisoformat(until))
    timeline = contract(yearly("100.00", clause="c", vat_class="none"), **options)
    return str(compare_costs(own, timeline).new_cost)


def plain(rows):
    return [" | ".join(vars(row).values()).replace("\xa0", " ") for row in rows]


def test_a_switch_is_cost_neutral_at_the_prices_of_the_last_billing_period():
    offered = contract(yearly("4000.00", clause="c"), per_kwh("9.20", clause="c"))
    comparison = compare_costs(GAS, offered)
    assert (comparison.old_cost, comparison.new_cost) == (Decimal("22300.00"), Decimal("21400.96"))
    assert (comparison.is_cost_neutral, comparison.difference) == (True, Decimal("899.04"))
    assert plain(comparison.old_rows)[:2] == [
        "Mittlerer Verbrauch, Erdgas | (200.000 + 190.000 + 180.000) kWh ÷ 3 | 190.000 kWh",
        "Brennstoffkosten | 190.000 kWh × 11,00 ct/kWh | 20.900,00 €",
    ]
    assert plain(comparison.index_rows)[-1] == (
        "ap, netto | im Angebot: 11,50 ct/kWh\n"
        "zum 01.01.2024: 9,20 × 100 / 100 = 9,20 | 9,20 ct/kWh"
    )
    assert plain(comparison.new_rows) == [
        "Wärmemenge | 190.000 kWh × 80 % Jahresnutzungsgrad | 152.000 kWh",
        "p | 1 × 4.000,00 €/Jahr | 4.000,00 €",
        "ap | 152.000 kWh × 9,20 ct/kWh | 13.984,00 €",
        "19 % USt. | auf 17.984,00 € | 3.416,96 €",
    ]


def test_a_price_without_a_clause_stays_and_can_cost_more():
    comparison = compare_costs(GAS, contract(yearly("5000.00"), per_kwh("11.50")))
    assert (comparison.new_cost, comparison.is_cost_neutral) == (Decimal("26751.20"), False)
    assert comparison.index_rows == ()


def test_a_period_across_an_adjustment_weighs_both_prices_by_their_days():
    # (184 × 100,00 + 181 × 125,00) ÷ 365
    assert cost_of_100(until="2025-06-30", on=date(2026, 2, 1)) == "112.40"


def test_the_clause_reaches_back_before_the_tariff_began():
    assert cost_of_100(until="2023-12-31") == "80.00"


@pytest.mark.parametrize("kind", ["is_chained", "base_at_contract_start"])
def test_a_clause_that_starts_from_the_offered_price_goes_back_from_it(kind):
    # 112,50 × (0,5 + 0,5 × 100/125)
    assert cost_of_100(under=clause("P0 × (0,5 + 0,5 × I/I0)", **{kind: True})) == "101.25"


def test_it_is_the_offered_price_that_goes_back_even_if_agreed_or_waived():
    assert cost_of_100(agreed_prices={"p": AgreedPrice(Decimal(110), SPRING)}) == "88.00"
    assert cost_of_100(waivers={"p": Waiver(price=Decimal(120), reason="Kulanz")}) == "96.00"


def test_a_change_of_base_year_since_the_period_changes_nothing():
    index = series("I", {"2023": "80", "2024": "100"}) | series("J", {"2025": "62.5"})
    halved = Takeover(
        starts_on=date(2025, 1, 1), series="J", old_value=Decimal(100), new_value=Decimal(50)
    )
    rebased = clause("P0 × I/I0", symbol(takeovers=(halved,)))
    assert cost_of_100(until="2023-12-31", under=rebased, index=index) == "80.00"


def test_free_lines_and_discounts_count():
    service = FreeLine(label="Wartung", price=Decimal(50), vat_class="none")
    assert cost_of_100(free_lines=(service,), discounts=(Discount(size=Decimal(10)),)) == "135.00"


def test_a_tariff_that_asks_in_whole_mwh_gets_every_kwh():
    oil = replace(GAS, fuel_code="oil", uses=(Decimal(19_050),), fuel_price=Decimal("1.10"))
    in_mwh = replace(HEAT, unit="MWh", places=0)
    comparison = compare_costs(oil, contract(per_kwh("10.00", vat_class="none"), heat=in_mwh))
    assert (comparison.old_cost, comparison.new_cost) == (Decimal("22355.00"), Decimal("15240.00"))
    assert comparison.own.lacks_periods


@pytest.mark.parametrize(
    ("until", "message"),
    [("2022-12-31", "Es fehlen Indexwerte:\nI: 2022"), ("2025-04-01", "vor dem Preisdatum")],
)
def test_a_period_that_cannot_be_priced_is_refused(until, message):
    with pytest.raises(Refusal, match=message):
        cost_of_100(until=until)


def test_heat_beyond_the_price_table_is_refused():
    small = per_kwh(None, table=Table.GRADUATED, rows=rows(("100000", "9.00")))
    with pytest.raises(Refusal, match=r"Bei 152\.000.kWh hat „ap, .*“ keinen Preis"):
        compare_costs(GAS, contract(small))
