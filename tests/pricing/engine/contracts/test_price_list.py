"""The price list has every row that consumption could reach, and billing can rebuild it (law 8)."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from customers.contracts.replies import price_list_json
from pricing.engine.book import PriceBook
from pricing.engine.contracts.periods import price_periods
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.tables import Factor, FactorRow, PriceRow, Table
from pricing.engine.tariff import Billing, Input, InputKind, Role, Tariff
from pricing.engine.vat import Basis, GrossRounding
from tests.pricing.engine.builders import clause, component, rows, symbol
from tests.pricing.engine.contracts.network import (
    CLASSES,
    PLAIN,
    START,
    YEAR,
    contract,
    network,
    stage,
    with_rounds,
    yearly,
)
from tests.pricing.engine.contracts.rebuilding import bill, engines_bill

INPUTS = (
    Input(name="kw", label="Leistung", unit="kW", role=Role.CAPACITY),
    Input(name="kwh", label="Verbrauch", unit="kWh", role=Role.CONSUMPTION),
    Input(name="solar", label="Solar", kind=InputKind.FLAG),
    Input(name="stunden", label="Stunden", unit="h", kind=InputKind.DERIVED, formula="kwh / kw"),
)
BY_USE = {"billing": Billing.CONSUMPTION, "unit": "ct/kWh", "quantity": "kwh"}
YEARLY = {"billing": Billing.YEARLY, "unit": "€/Jahr"}
BY_SIZE = Factor(
    label="Menge",
    table=Table.BAND,
    by="kwh",
    rows=(
        FactorRow(up_to=Decimal(9000), value=Decimal("1.1")),
        FactorRow(up_to=Decimal(50000), value=Decimal("0.95")),
    ),
)
BY_CAPACITY = Factor(label="Größe", by="1 + kw / 300")
LUMP = PriceRow(up_to=Decimal(5000), price=Decimal("400.00"), lump_sum=True)
ENERGY = [
    component("9.37", **BY_USE),
    component("27.13", **BY_USE | {"unit": "€/GJ"}),
    component("93.70", **BY_USE | {"unit": "€/MWh", "quantity": "max(kwh; 4000)"}),
    component("9.37", **BY_USE, factors=(BY_SIZE, BY_CAPACITY)),
    component(**BY_USE, table=Table.GRADUATED, rows=rows(("10000", "9.4"), ("40000", "8.15"))),
    component(**BY_USE, table=Table.GRADUATED, rows=(LUMP, *rows((None, "8.15")))),
    component(**BY_USE, table=Table.BAND, rows=(LUMP, *rows(("20000", "9"), (None, "8")))),
    component(**BY_USE, table=Table.BAND, by="stunden", rows=rows(("1500", "9"), (None, "8"))),
]
OTHERS = [
    component("35.21", "gp", **YEARLY | {"unit": "€/kW/Jahr"}, quantity="kw", clause="c"),
    component("20.00", "tag", **YEARLY | {"unit": "ct/Tag"}, vat_class="low"),
    component("7.45", "mp", billing=Billing.MONTHLY, unit="€/Monat", vat_class="none"),
    component(
        None, "band", **YEARLY, table=Table.BAND, by="kwh", rows=rows(("9000", "50"), (None, "90"))
    ),
    component("80.00", "gross", **YEARLY, condition="kwh > 30000 und (solar oder kw > 12)"),
    component("1.50", "sonne", **BY_USE | {"quantity": "wenn(solar; kwh / 3; 0)"}),
    component(None, "deckel", **YEARLY, amount='min(0; preis("grenze") × kwh / 100 − betrag("p"))'),
    component(None, "mindest", **YEARLY, amount='max(0; 900 − betrag("p") − 2 % × betrag("bau"))'),
    component(None, "anteil", **YEARLY, amount='3 × preis("p")', vat_class="low"),
]
READ = (
    component("9.00", "grenze", billing=Billing.FEE, unit="ct/kWh"),
    component("150.00", "bau", quantity="kw", unit="€/kW"),
)
SUMMED = component("0.333", "teil", **BY_USE, clause="c")
EXTRAS = [
    OwnTerms(),
    OwnTerms(discounts=(Discount(size=Decimal("7.5")),)),
    OwnTerms(
        free_lines=(FreeLine(label="Wartung", price=Decimal("99.99"), vat_class="low"),),
        discounts=(
            Discount(size=Decimal(50), is_percent=False, stated=Basis.GROSS),
            Discount(size=Decimal(3), spares=("p", "+Wartung")),
        ),
    ),
]


def price_list(*components, own=EXTRAS[0], kwh="0", solar="nein", on=START, sums=False, **tariff):
    the_clause = clause(PLAIN, symbol(window=YEAR), applies_to_sum=sums)
    definition = Tariff(
        code="t",
        name="T",
        starts_on=START,
        inputs=INPUTS,
        components=components,
        clauses=(the_clause,),
        **tariff,
    )
    book = PriceBook(tariff=definition, vat_classes=CLASSES)
    years = [2023] if any(each.clause for each in components) else []
    version = with_rounds(book, yearly("I", "131.7"), years, {})
    inputs = {"kw": "15", "kwh": kwh, "solar": solar}
    return Timeline(
        [Stage(starts_on=START, version=version, inputs=inputs, own=own)]
    ).price_list_on(on)


def shown(prices):
    return [(row["code"], row["formula"]) for row in price_list_json(prices)]


def test_an_empty_house_has_every_zone_and_the_one_on_request():
    assert shown(price_list(ENERGY[4])) == [
        ("p.1", "min(kwh; 10000) × 9,40 × 0,01"),
        ("p.2", "max(min(kwh; 40000) − 10000; 0) × 8,15 × 0,01"),
        ("p.3", "max(kwh − 40000; 0)"),
    ]
    assert [row.lacks_price for row in price_list(ENERGY[4]).rows] == [False, False, True]


def test_bands_picked_by_consumption_or_by_a_derived_value_are_all_there():
    assert shown(price_list(ENERGY[7], OTHERS[3])) == [
        ("p.1", "wenn((kwh / 15) ≤ 1500; kwh × 9,00 × 0,01; 0)"),
        ("p.2", "wenn((kwh / 15) > 1500; kwh × 8,00 × 0,01; 0)"),
        ("band.1", "wenn(kwh ≤ 9000; 50,00; 0)"),
        ("band.2", "wenn(kwh > 9000; 90,00; 0)"),
    ]


def test_what_no_consumption_reaches_is_left_out():
    by_capacity = replace(OTHERS[3], by="kw", rows=rows(("10", "50"), ("20", "70"), (None, "90")))
    never = replace(OTHERS[4], condition="solar und kwh > 30000")

    assert shown(price_list(by_capacity, never, OTHERS[5])) == [("band.2", "70,00")]


def test_a_zone_that_is_not_reached_has_its_factor_and_a_cost_of_0_its_discount():
    prices = price_list(replace(ENERGY[4], factors=(BY_CAPACITY,)), own=EXTRAS[1])

    assert [(row.key, str(row.factor)) for row in prices.rows[:2]] == [
        ("p.1", "1.05"),
        ("p.2", "1.05"),
    ]
    assert (prices.rows[-1].unit, prices.rows[-1].price.net) == ("%", Decimal("-7.5"))
    assert prices.cost.lines == ()


def test_a_cap_that_does_not_bite_still_makes_another_list():
    lower = replace(READ[0], rows=rows((None, "8.90")))
    old, new = (
        price_list(component("5.00", **BY_USE), OTHERS[6], cap, kwh="9000")
        for cap in (READ[0], lower)
    )

    assert old.cost.yearly == new.cost.yearly
    assert new.differs_from(old)


def test_other_names_and_keys_make_no_other_list():
    renamed = replace(ENERGY[4], code="arbeit", label="Wärmepreis")

    assert not price_list(renamed, kwh="12000").differs_from(price_list(ENERGY[4], kwh="12000"))


def test_periods_have_no_gap_and_none_begins_without_a_change():
    version = network(130, 130, 120)
    first = stage(version, "2022-03-01")
    timeline = Timeline(
        [first, replace(first, starts_on=date(2023, 7, 1), inputs={"mwh": "25"})],
        ends_on=date(2025, 6, 30),
        proposals={date(2024, 9, 1): Decimal(250)},
    )

    periods = price_periods(timeline, since=date(2020, 1, 1))

    assert [(str(p.starts_on), str(p.ends_on), str(p.prices.cost.yearly.net)) for p in periods] == [
        ("2022-03-01", "2022-12-31", "2000.00"),
        ("2023-01-01", "2023-06-30", "2420.00"),
        ("2023-07-01", "2024-08-31", "3025.00"),
        ("2024-09-01", "2024-12-31", "3025.00"),
        ("2025-01-01", "2025-06-30", "2850.00"),
    ]
    assert price_periods(timeline, since=date(2025, 7, 1)) == []
    assert price_periods(contract(version, "2022-03-01"), since=date(2030, 1, 1))[0].ends_on is None


@settings(max_examples=250)
@given(st.data())
def test_billing_can_rebuild_any_amount_from_the_rows_alone(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    sums = pick(False, False, True)
    others = data.draw(st.lists(st.sampled_from(OTHERS), max_size=4, unique=True))
    stated, vat_class = pick(*Basis), pick("full", "heat")
    components = [
        replace(
            each, stated=stated, vat_class=vat_class if each.vat_class == "full" else each.vat_class
        )
        for each in (replace(pick(*ENERGY), clause="c"), *others, *READ, *([SUMMED] * sums))
    ]
    prices = price_list(
        *components,
        own=pick(*EXTRAS),
        kwh=pick("0", "27000"),
        solar=pick("ja", "nein"),
        on=pick(START, date(2023, 1, 1), date(2024, 4, 1)),
        sums=sums,
        totals_from=stated if sums else pick(*Basis),
        gross_follows_vat=pick(False, True),
        gross_rounding=pick(*GrossRounding),
    )
    listed = price_list_json(prices)

    for kwh in (0, 5000, 9000, 22500, data.draw(st.integers(1, 70_000))):
        cost = PriceList(prices.level, {**prices.inputs, "kwh": str(kwh)}, prices.own).cost
        assert bill(listed, cost.basis, kwh=kwh) == engines_bill(cost), (kwh, listed)
