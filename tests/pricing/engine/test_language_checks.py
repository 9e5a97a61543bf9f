"""What the tariff check says about units, amounts, sums, rounding and gross prices."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.clauses import Count, Rounding, Symbol
from pricing.engine.tables import Control, Factor, PriceRow, Table
from pricing.engine.tariff import Billing, Input, InputKind, Role
from pricing.engine.vat import Basis
from tests.pricing.engine.builders import book, clause, component, indexed, rows, symbol
from tests.pricing.engine.contracts.network import CLASSES
from tests.pricing.engine.test_checks import found as all_found

INPUTS = (
    Input(name="kw", label="Leistung", unit="kW", role=Role.CAPACITY),
    Input(name="kwh", label="Verbrauch", unit="kWh", places=0, role=Role.CONSUMPTION),
    Input(name="mwh", label="Kälte", unit="MWh", default="0"),
    Input(name="neu", label="Neubau", kind=InputKind.FLAG),
)
THOUSANDTH = (Factor(label="in MWh", by="0,001"),)
ZONES = {"table": Table.GRADUATED, "rows": rows(("5000", "90"), (None, "80"))}
LUMP_SUM = (PriceRow(price=Decimal(100), up_to=Decimal(5000), lump_sum=True), ZONES["rows"][1])


def found(the_book):
    """Most of these tariffs have no clause, which is beside the point here."""
    return [finding for finding in all_found(the_book) if "Keine Klausel ändert" not in finding]


def heat(*components, **fields):
    return book(*components, inputs=INPUTS, **fields)


def energy(price="90", unit="€/MWh", quantity="kwh", **fields):
    return component(price, billing=Billing.CONSUMPTION, unit=unit, quantity=quantity, **fields)


def rule(amount, code="r", **fields):
    return component(code=code, amount=amount, **{"billing": Billing.YEARLY} | fields)


def service(the_clause, price="100.00"):
    return indexed(the_clause, price, kind="service")


def on_sum(formula="P0 × I/I0", *others, **terms):
    summed = clause(formula, applies_to_sum=True, **terms)
    return book(component("1", clause="c"), *others, clauses=(summed,), kind="service")


def gross(vat_class="full", **fields):
    monthly = {"billing": Billing.MONTHLY, "unit": "€/Monat", "vat_class": vat_class}
    priced = component("15.00", stated=Basis.GROSS, **monthly)
    return replace(book(priced, **fields), vat_classes=CLASSES)


ERRORS = [
    (heat(energy(quantity="kw")), "zählt in kW, der Preis gilt in €/MWh"),
    (heat(energy(quantity="kwh + mwh")), "1 MWh = 1.000 kWh"),
    (heat(energy(quantity="max(kwh; kw)")), "verrechnet kWh mit kW"),
    (heat(energy(by="kw", **ZONES)), "nicht nach „kw“ richten"),
    (heat(energy(table=Table.GRADUATED, rows=LUMP_SUM, factors=THOUSANDTH)), "auch die Pauschale"),
    (heat(rule('betrag("b")', "a"), rule('betrag("a")', "b")), "im Kreis"),
    (heat(rule('betrag("r") + 1')), "r → r"),
    (heat(energy(), rule('betrag("q")')), "„q“ gibt es nicht. Bekannt: p, r"),
    (heat(energy(**ZONES), rule('preis("p")')), 'etwa preis("p.1")'),
    (heat(energy(), rule('preis("p.7")')), "Diese Preiszeile gibt es nicht"),
    (heat(energy(), rule("1", factors=THOUSANDTH)), "Faktoren wirken nicht"),
    (heat(energy(condition='betrag("p") > 1')), "nur in der Formel eines Betrags"),
    (heat(energy(sum_row="S"), component("1", "q", sum_row="S")), "€/MWh und € lassen sich nicht"),
    (service(clause("P0 × K", Symbol(name="K", formula="K + 1"))), "Teilformel „K“ hängt im Kreis"),
    (service(clause("P0 × I/112,2", symbol(base=None))), "ein Basiswert als Zahl"),
    (
        service(
            clause("P0 × 1,02^n", Symbol(name="n", counts=Count.ADJUSTMENTS), follows_series=True)
        ),
        "zu festen Terminen",
    ),
    (on_sum("P0 + I − I0"), "nur mit einem Faktor"),
    (on_sum(is_chained=True), "nicht verkettet"),
    (on_sum("P0 × I/I0", component("1", "q", clause="c", vat_class="low")), "eine Steuerklasse"),
]
WARNINGS = [
    (heat(energy(unit="€/kWh")), "10.710,00 ct/kWh. Das ist sehr viel"),
    (heat(energy("0.11", unit="ct/kWh")), "nur 0,13 ct/kWh. Das ist sehr wenig"),
    (heat(component("40", unit="€/kW/Jahr", billing=Billing.YEARLY)), "stets 1 kW"),
    (heat(energy(quantity="kw", factors=(Factor(label="F", by="1,8"),))), "nicht ineinander"),
    (heat(component("40", quantity="kw")), "Er wird je kW berechnet"),
    (heat(energy(table=Table.GRADUATED, rows=rows(("50", "90"), (None, "80")))), "wirklich 50 kWh"),
    (heat(energy(), rule("10", billing=Billing.MONTHLY)), "Betrag des ganzen Jahres"),
    (heat(energy(), rule('betrag("p") / 10', vat_class="low")), "andere Steuerklasse"),
    (service(clause("P0 × I/I0"), "0.11410"), "Basispreis 0,11410 € geschrieben"),
    (service(clause("P0 × I/I0", rounding=Rounding(round_to=Decimal(1))), "4.80"), "daraus 5 €"),
    (gross(), "Aus 15,00 €/Monat werden so 180,07 €/Jahr statt 180,00 €"),
    (gross("heat", totals_from=Basis.GROSS), "Am 01.04.2024 ändert sich die Umsatzsteuer von 7 %"),
]
SOUND = [
    heat(energy()),
    heat(energy(factors=THOUSANDTH)),
    heat(energy(by="kwh", **ZONES)),
    heat(energy("9", "ct/kWh", "kw", factors=(Factor(label="Vollbenutzungsstunden", by="1800"),))),
    heat(energy(), rule('max(0; 500 − betrag("p"))')),
    heat(component("0.50", unit="€/Tag", billing=Billing.YEARLY)),
    service(clause("P0 × I/I0", rounding=Rounding(round_to=Decimal("0.00001"))), "0.11410"),
    service(clause("P0 × 1,02^n", Symbol(name="n", counts=Count.YEARS))),
    on_sum(),
    gross("heat", totals_from=Basis.GROSS, gross_follows_vat=True),
]


@pytest.mark.parametrize(
    ("level", "the_book", "words"),
    [*(("error", *case) for case in ERRORS), *(("warning", *case) for case in WARNINGS)],
)
def test_the_check_finds_just_this(level, the_book, words):
    (finding,) = found(the_book)
    assert finding.startswith(level)
    assert words in finding


@pytest.mark.parametrize("the_book", SOUND)
def test_the_check_finds_nothing(the_book):
    assert found(the_book) == []


@pytest.mark.parametrize(
    ("billing", "unit", "price", "monthly", "worked"),
    [
        (Billing.YEARLY, "€/Jahr", "120.00", "10.00", None),
        (Billing.YEARLY, "€/Jahr", "120.00", "11.90", None),
        (Billing.YEARLY, "€/Jahr", "120.00", "11.95", "11,90"),
        (Billing.MONTHLY, "€/Monat", "10.00", "11.90", None),
        (Billing.YEARLY, "€/Tag", "1.20", "36.50", None),
    ],
)
def test_a_monthly_control_figure_may_be_net_or_gross(billing, unit, price, monthly, worked):
    row = PriceRow(price=Decimal(price), controls=(Control(monthly=Decimal(monthly)),))
    findings = found(book(component(rows=(row,), billing=billing, unit=unit)))
    assert [finding.partition("gerechnet sind es ")[2] for finding in findings] == (
        [f"{worked} €."] if worked else []
    )


def falling_band(**fields):
    bands = rows(("50", "10"), (None, "8"))
    return component(table=Table.BAND, rows=bands, **{"unit": "€/kW", "quantity": "kw"} | fields)


def test_more_costs_less_only_where_the_total_falls():
    meter = component(code="m", table=Table.BAND, by="kw", rows=rows(("50", "20"), (None, "120")))
    assert found(heat(falling_band(), meter)) == []
    assert (
        found(heat(falling_band(), rule('max(0; 600 − betrag("p"))', billing=Billing.ONCE))) == []
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"condition": "neu"}, "51 kW kosten mit insgesamt 408,00 € weniger als 50 kW"),
        ({"quantity": "max(kw − 10; 0)"}, "61 kW kosten mit insgesamt 408,00 € weniger als 60 kW"),
        ({"quantity": "kwh / 1000", "unit": "€/MWh"}, "50.001 kWh kosten mit insgesamt 400,01 €"),
    ],
)
def test_more_costs_less_is_found_behind_conditions_and_formulas(fields, words):
    (finding,) = found(heat(falling_band(**fields)))
    assert words in finding


def test_a_gross_price_that_ends_before_the_vat_changes_is_sound():
    the_book = gross("heat", totals_from=Basis.GROSS)
    ending = replace(the_book.tariff.components[0], ends_on=date(2024, 4, 1))
    assert found(replace(the_book, tariff=replace(the_book.tariff, components=(ending,)))) == []
