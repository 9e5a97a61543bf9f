"""Amounts that are formulas over other components, and how a sheet words them."""

from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.calculation import calculate
from pricing.engine.errors import Refusal
from pricing.engine.formula import parse
from pricing.engine.quoting import Quote, QuoteKind, calculate_with_quotes
from pricing.engine.sum_rows import summed_prices
from pricing.engine.tables import PriceRow, Pricing, Table
from pricing.engine.tariff import Billing, Input, InputKind, Option
from pricing.engine.vat import Basis
from pricing.engine.wording import amount_in_words, condition_in_words, quantity_in_words
from tests.pricing.engine.builders import START, book, component, rows

INPUTS = (
    Input(name="kwh", label="Verbrauch", unit="kWh", default="0"),
    Input(name="kw", label="Leistung", unit="kW", default="0"),
    Input(name="neu", label="Neubau", kind=InputKind.FLAG),
    Input(
        name="haus",
        label="Gebäude",
        kind=InputKind.CHOICE,
        options=(Option("efh", "Einfamilienhaus"),),
        default="efh",
    ),
)
FIXED = component("50.00", "grund", billing=Billing.MONTHLY, unit="€/Monat")
ENERGY = component("10.00", "arbeit", billing=Billing.CONSUMPTION, unit="ct/kWh", quantity="kwh")
CAP = 'min(0; 0,18 × kwh − betrag("grund") − betrag("arbeit"))'
ON_REQUEST = (PriceRow(pricing=Pricing.ON_REQUEST),)


def rule(amount, code="regel", **fields):
    return component(code=code, amount=amount, **{"billing": Billing.YEARLY} | fields)


def level_of(*components, **fields):
    return book(*components, inputs=INPUTS, **fields).level(START)


@pytest.mark.parametrize(
    ("amount", "kwh", "total", "words"),
    [
        (
            CAP,
            "5000",
            "900.00",
            "Für „grund“ und „arbeit“ zusammen werden im Jahr höchstens 0,18 € netto je kWh "
            "Verbrauch berechnet.",
        ),
        (
            'max(betrag("arbeit"); 500) − betrag("arbeit")',
            "1000",
            "1100.00",
            "Für „arbeit“ werden im Jahr mindestens 500,00 € netto berechnet.",
        ),
        (
            '−max(betrag("grund"); betrag("arbeit"))',
            "1000",
            "100.00",
            "Berechnet wird der niedrigere Betrag: der für „grund“ oder für „arbeit“.",
        ),
        (
            'min(0; betrag("arbeit") − betrag("grund"))',
            "1000",
            "200.00",
            "Für „grund“ werden im Jahr höchstens so viel wie für „arbeit“ berechnet.",
        ),
        (
            '2,5 % × (betrag("grund") + betrag("arbeit"))',
            "1000",
            "717.50",
            "2,5 % Aufschlag auf „grund“ und „arbeit“ zusammen.",
        ),
        (
            'preis("arbeit") × 5',
            "0",
            "650.00",
            "Betrag in Euro netto im Jahr: Preis für „arbeit“ × 5.",
        ),
    ],
)
def test_an_amount_reads_components_that_stand_after_it(amount, kwh, total, words):
    level = level_of(rule(amount), FIXED, ENERGY)
    assert str(calculate(level, {"kwh": kwh}).yearly.net) == total
    assert amount_in_words(level.tariff, rule(amount)).replace("\xa0", " ") == words


def test_a_cap_that_does_not_bite_has_no_line():
    lines = calculate(level_of(FIXED, ENERGY, rule(CAP)), {"kwh": "20000"}).lines
    assert [line.code for line in lines] == ["grund", "arbeit"]


def test_a_cap_shows_the_amounts_that_it_read():
    line = calculate(level_of(FIXED, ENERGY, rule(CAP)), {"kwh": "5000"}).lines[-1]
    assert line.steps[-1].text == "min(0; 0,18 × 5.000 − 600,00 − 500,00) = -200,00\xa0€"
    assert (line.rests_on, line.is_discount) == (("grund", "arbeit"), False)


@pytest.mark.parametrize("totals_from", Basis)
def test_a_gross_minimum_compares_gross_amounts(totals_from):
    minimum = rule('max(0; 238 − betrag("arbeit"))', stated=Basis.GROSS)
    level = level_of(ENERGY, minimum, totals_from=totals_from)
    assert str(calculate(level, {"kwh": "1000"}).yearly.gross) == "238.00"


def test_a_component_that_is_not_charged_counts_as_nothing():
    ended = component("70", "alt", billing=Billing.YEARLY, ends_on=date(2023, 1, 1))
    unmet = component("30", "neubau", billing=Billing.YEARLY, condition="neu")
    level = level_of(ended, unmet, rule('100 − betrag("alt") − betrag("neubau")'))
    assert str(calculate(level, {}).yearly.net) == "100.00"


def test_amounts_in_a_circle_are_refused():
    level = level_of(rule('betrag("b")', "a"), rule('betrag("a")', "b"))
    with pytest.raises(Refusal, match="im Kreis voneinander ab: a → b → a"):
        calculate(level, {})


def test_a_surcharge_waits_for_a_price_on_request_and_then_includes_it():
    open_price = component(code="grund", billing=Billing.YEARLY, rows=ON_REQUEST)
    level = level_of(open_price, rule('10 % × betrag("grund")'))
    assert [line.code for line in calculate(level, {}).on_request] == ["grund"]
    quotes = {"grund": Quote(Decimal(500), QuoteKind.AMOUNT)}
    assert str(calculate_with_quotes(level, {}, quotes).calculation.yearly.net) == "550.00"


def test_a_one_off_quote_that_a_yearly_amount_rests_on_becomes_an_agreed_price():
    level = level_of(component(code="bau", rows=ON_REQUEST), rule('2 % × betrag("bau")'))
    quoted = calculate_with_quotes(level, {}, {"bau": Quote(Decimal(9000), QuoteKind.AMOUNT)})
    assert str(quoted.calculation.yearly.net) == "180.00"
    assert quoted.agreed_prices == {"bau": Decimal(9000)}
    with pytest.raises(Refusal, match="ergibt sich aus anderen Preisen"):
        calculate_with_quotes(level, {}, {"regel": Quote(Decimal(1), QuoteKind.AMOUNT)})


@pytest.mark.parametrize(
    ("quantity", "words"),
    [
        ("kw", ""),
        ("max(kw; 5)", "Berechnet werden mindestens 5 kW."),
        ("min(50; aufrunden(kw))", "Angefangene kW zählen voll. Berechnet werden höchstens 50 kW."),
        ("max(kw − 20; 0)", "Berechnet wird nur, was über 20 kW hinausgeht."),
        ("max(kw; kwh / 1800)", "Menge: Leistung, mindestens aber Verbrauch / 1.800."),
    ],
)
def test_a_quantity_in_words(quantity, words):
    priced = component("1", unit="€/kW/Jahr", quantity=quantity)
    said = quantity_in_words(level_of(priced).tariff, priced)
    assert " ".join(said).replace("\xa0", " ") == words


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("20 < kw", "„Leistung“ über 20 kW liegt"),
        ('haus = "efh"', "als Gebäude „Einfamilienhaus“ gewählt ist"),
        (
            "nicht (neu oder kw > 20)",
            "„Neubau“ nicht zutrifft und „Leistung“ höchstens 20 kW beträgt",
        ),
    ],
)
def test_a_condition_in_words(condition, words):
    assert condition_in_words(level_of().tariff, parse(condition)).replace("\xa0", " ") == words


def test_a_sum_row_adds_a_levy_to_each_zone_in_the_unit_of_the_zones():
    zones = component(
        unit="ct/kWh", table=Table.GRADUATED, rows=rows(("5000", "10.00"), (None, "9.00"))
    )
    levy = component("1.86", "umlage", unit="€/MWh")
    summed = summed_prices(level_of(levy, zones), [levy, zones])
    assert [(str(row.price.net), str(row.price.gross)) for row in summed] == [
        ("10.186", "12.121"),
        ("9.186", "10.931"),
    ]
