from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.checks import check_tariff
from pricing.engine.tables import Control, PriceRow, Table
from pricing.engine.tariff import Billing, Input, InputKind, TariffKind
from tests.pricing.engine.builders import book, clause, component, indexed, rows, series, symbol

INDICES = series("I", {"2025": "102.70"})
KW = Input(name="kw", label="Leistung", unit="kW")


def found(the_book, indices=INDICES):
    return [f"{f.level}: {f.message}".replace("\xa0", " ") for f in check_tariff(the_book, indices)]


def circle(name, other):
    return Input(name=name, label=name, kind=InputKind.DERIVED, formula=other)


@pytest.mark.parametrize(
    ("the_book", "words"),
    [
        (book(), "error: Der Tarif hat noch keinen Preisbestandteil"),
        (book(component("1", quantity="kww"), inputs=(KW,)), "„kww“ in „kww“ ist keine Eingabe"),
        (book(component("1", condition="kw"), inputs=(KW,)), "keine Bedingung"),
        (book(component("1"), inputs=(circle("a", "b"), circle("b", "a"))), "a → b → a"),
        (
            book(
                component(table=Table.BAND, by="kw", rows=rows(("9", "1"), ("5", "1"))),
                inputs=(KW,),
            ),
            "Zeile 2",
        ),
        (
            indexed(clause("P0 × I/I0 × L")),
            "error: Klausel „Klausel“: Das Symbol „L“ ist unbekannt",
        ),
        (
            indexed(clause("P0 × (0,5 + 0,4 I/I0)")),
            "error: Klausel „Klausel“: Mit den Basiswerten ergibt die Formel 90,00 €",
        ),
        (indexed(clause("P0 × I/I0 + 2")), "warning: Klausel „Klausel“: Mit den Basiswerten"),
        (indexed(clause("P0 × I0/I")), "Der Preis fällt, wenn I steigt"),
        (indexed(clause("P0 × I/I0", months=())), "Termin"),
        (indexed(clause("P0 × I/I0", symbol(base="0"))), "Division durch 0"),
        (indexed(clause("P0 × I/I0", symbol(base_year=2015))), "zwei Basisjahre"),
        (
            book(
                component("1", clause="c", billing=Billing.CONSUMPTION),
                clauses=(clause("P0 × I/I0"),),
            ),
            "Marktelement",
        ),
    ],
)
def test_the_check_finds(the_book, words):
    assert words in "\n".join(found(the_book))


@pytest.mark.parametrize(
    ("billing", "kind", "is_found"),
    [
        (Billing.YEARLY, "heat", True),
        (Billing.ONCE, "heat", False),
        (Billing.YEARLY, "service", False),
    ],
)
def test_a_recurring_heat_price_without_a_clause(billing, kind, is_found):
    findings = found(book(component("80", billing=billing), kind=TariffKind(kind)))
    assert any("warning: p: Keine Klausel ändert diesen Preis" in f for f in findings) == is_found


def test_a_bound_where_more_costs_less():
    bands = component(
        table=Table.BAND, unit="€/kW", quantity="kw", rows=rows(("50", "10"), (None, "8"))
    )
    assert found(book(bands, inputs=(KW,))) == [
        "warning: p: Mehr kostet weniger. "
        "51 kW kosten mit insgesamt 408,00 € weniger als 50 kW mit 500,00 €."
    ]


def controlled(**figures):
    row = PriceRow(price=Decimal(7500), controls=(Control(on=date(2025, 1, 1), **figures),))
    weighted = clause("P0 × (0,55 I/I0 + 0,45)", symbol(base="100.90", element="market"))
    return book(component(rows=(row,), clause="c"), clauses=(weighted,), kind="service")


def test_a_control_figure_says_under_which_rounding_it_follows():
    assert found(controlled(net=Decimal("7573.59"))) == []
    (finding,) = found(controlled(net=Decimal("7573.43")))
    assert "7.573,43 €, gerechnet sind es 7.573,59 €" in finding
    assert "stimmt, wenn die Verhältnisse auf 4 Stellen gerundet werden" in finding


def test_a_control_figure_waits_for_its_index_values():
    (finding,) = found(controlled(net=Decimal(1)), series("I", {"2024": "100"}))
    assert "noch nicht nachrechnen" in finding
