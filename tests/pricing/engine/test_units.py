"""Quantities meet the units of their prices, and lump sums ignore both."""

from decimal import Decimal

import pytest

from pricing.engine.calculation import calculate, standard_cases
from pricing.engine.tables import Factor, FactorRow, PriceRow, Table
from pricing.engine.tariff import Billing, Input, InputKind, Role
from pricing.engine.vat import GrossRounding
from tests.pricing.engine.builders import START, book, component, rows


def cost(price, unit, quantity="q", *, q="6000", q_unit="kWh", inputs=(), **fields):
    fields = {"billing": Billing.YEARLY} | fields
    priced = component(price, unit=unit, quantity=quantity, **fields)
    asked = Input(name="q", label="Menge", unit=q_unit)
    return calculate(book(priced, inputs=(asked, *inputs)).level(START), {"q": q})


def net(*args, **fields):
    return str(cost(*args, **fields).yearly.net)


def factor(formula):
    return (Factor(label="Faktor", by=formula),)


@pytest.mark.parametrize(
    ("q", "q_unit", "price", "unit", "expected"),
    [
        ("6000", "kWh", "90", "€/MWh", "540.00"),
        ("6000", "kWh/a", "25", "€/GJ", "540.00"),
        ("6000", "kwh", "90", "€/MWh Wärme", "540.00"),
        ("6", "MWh", "9", "ct/kWh", "540.00"),
        ("21,6", "GJ", "90", "€/MWh", "540.00"),
        ("250", "kW", "40000", "€/MW/Jahr", "10000.00"),
        ("0,25", "MW", "40", "€/(kW·a)", "10000.00"),
        ("1500", "l/h", "200", "€/m³/h/Jahr", "300.00"),
        ("1,5", "m3/h", "0.2", "€/(l/h)", "300.00"),
        ("1500", "l/h", "20", "€/100 l/h/Jahr", "300.00"),
        ("12", "Module", "13", "€/Modul", "156.00"),
    ],
)
def test_an_answer_is_converted_to_the_unit_of_the_price(q, q_unit, price, unit, expected):
    assert net(price, unit, q=q, q_unit=q_unit) == expected


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ("max(q; 8000)", "720.00"),
        ("min(q; 5000) + 500", "495.00"),
        ("aufrunden(max(q − 1000,5; 0))", "450.00"),
        ("wenn(q > 100; q; 0)", "540.00"),
        ("q / 1000", "540.00"),
        ("q × 0,001", "540.00"),
        ("max(q / 1000; 8)", "720.00"),
    ],
)
def test_only_a_formula_that_keeps_the_unit_is_converted(quantity, expected):
    assert net("90", "€/MWh", quantity) == expected


@pytest.mark.parametrize(
    ("factors", "expected"),
    [
        (factor("0,001"), "540.00"),
        (factor("1/1000"), "540.00"),
        (factor("1,1/1000"), "594.00"),
        (factor("0,01") + factor("0,1"), "540.00"),
        (factor("1,1"), "594.00"),
        (factor("1 %"), "5.40"),
        (
            (
                Factor(
                    label="F", table=Table.BAND, by="q", rows=(FactorRow(value=Decimal("0.001")),)
                ),
            ),
            "540.00",
        ),
    ],
)
def test_a_factor_that_converts_is_not_doubled_and_no_other_is_taken_for_one(factors, expected):
    assert net("90", "€/MWh", factors=factors) == expected


@pytest.mark.parametrize(
    ("formula", "unit"), [("q / 1000", "MWh"), ("q / 1000", ""), ("q / 1000", "kWh"), ("q + 0", "")]
)
def test_a_derived_value_is_converted_once(formula, unit):
    derived = Input(name="d", label="d", kind=InputKind.DERIVED, formula=formula, unit=unit)
    assert net("90", "€/MWh", "d", inputs=(derived,)) == "540.00"


def test_the_derivation_shows_the_conversion():
    (line,) = cost("90.00", "€/MWh").lines
    steps = {step.label: step.text.replace("\xa0", " ") for step in line.steps}
    assert steps["Umrechnung"] == "6.000 kWh = 6 MWh"
    assert steps["Betrag netto"] == "6 MWh × 90,00 €/MWh = 540,00 €"


def test_the_bounds_of_a_table_count_in_the_unit_of_the_answer():
    zones = rows(("5000", "90"), (None, "80"))
    lines = cost(None, "€/MWh", table=Table.GRADUATED, rows=zones).lines
    assert [(line.detail, str(line.amount)) for line in lines] == [
        ("bis 5.000\xa0kWh", "450.00"),
        ("über 5.000\xa0kWh", "80.00"),
    ]


@pytest.mark.parametrize(
    ("unit", "quantity", "fields", "expected"),
    [
        ("€/Tag", "", {}, "182.50"),
        ("€/Tag", "", {"billing": Billing.MONTHLY}, "182.50"),
        ("€/Tag", "2", {}, "365.00"),
        ("€/kW/Tag", "q", {}, "1825.00"),
        ("€/kW/Tag", "min(q; 365)", {}, "1825.00"),
        ("€/Tag", "365", {}, "182.50"),
        ("€/Tag", "30", {"billing": Billing.MONTHLY}, "180.00"),
        ("€/Tag", "", {"factors": factor("365")}, "182.50"),
        ("€/kW/Tag", "q × 365", {}, "1825.00"),
        ("€/Tag", "q", {"q_unit": "Tage"}, "5.00"),
    ],
)
def test_a_price_per_day_counts_365_times_unless_the_tariff_counts_days(
    unit, quantity, fields, expected
):
    assert net("0.50", unit, quantity, **{"q": "10", "q_unit": "kW"} | fields) == expected


@pytest.mark.parametrize(
    ("label", "expected"), [("Liefertage", "1.50"), ("Etagen", "547.50"), ("Montage", "547.50")]
)
def test_an_input_without_a_unit_counts_days_only_if_it_is_named_so(label, expected):
    other = Input(name="y", label=label, default="3")
    assert net("0.50", "€/Tag", "y", inputs=(other,)) == expected


def test_standard_cases_are_typed_in_the_unit_that_the_tariff_asks():
    asked = Input(name="mwh", label="Verbrauch", unit="MWh", role=Role.CONSUMPTION)
    priced = component("10", unit="ct/kWh", quantity="mwh", billing=Billing.CONSUMPTION)
    level = book(priced, inputs=(asked,)).level(START)
    assert str(standard_cases(level)[0].yearly.net) == "2700.00"
    assert str(calculate(level, {"mwh": "27"}).gross_ct_per_kwh) == "11.90"


LUMP_SUMS = (
    PriceRow(up_to=Decimal(15), price=Decimal(6000), lump_sum=True),
    PriceRow(up_to=Decimal(20), price=Decimal(900), lump_sum=True),
    PriceRow(price=Decimal(100)),
)


@pytest.mark.parametrize(
    ("table", "kw", "expected"),
    [
        (Table.GRADUATED, "0", "6000.00"),
        (Table.GRADUATED, "15", "6000.00"),
        (Table.GRADUATED, "15,01", "6900.00"),
        (Table.GRADUATED, "22", "7100.00"),
        (Table.BAND, "0", "6000.00"),
        (Table.BAND, "16", "900.00"),
        (Table.BAND, "22", "2200.00"),
    ],
)
def test_a_lump_sum_is_one_amount_for_its_whole_row(table, kw, expected):
    assert net(None, "€/kW/Jahr", q=kw, q_unit="kW", table=table, rows=LUMP_SUMS) == expected


def test_a_lump_sum_is_in_euros_and_is_due_as_often_as_its_component():
    zones = {"table": Table.GRADUATED, "rows": LUMP_SUMS, "q": "3"}
    assert net(None, "ct/kWh", **zones) == "6000.00"
    assert net(None, "€/kW/Monat", q_unit="kW", billing=Billing.MONTHLY, **zones) == "72000.00"


@pytest.mark.parametrize(
    ("rounding", "gross"), [(GrossRounding.HALF_UP, "1.79"), (GrossRounding.HALF_EVEN, "1.78")]
)
def test_a_version_chooses_where_a_gross_tie_goes(rounding, gross):
    (listed,) = book(component("1.50"), gross_rounding=rounding).level(START).price_list()
    assert str(listed.price.gross) == gross
