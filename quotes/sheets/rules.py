"""What decides an amount besides the printed price, in sentences for the sheet."""

from collections.abc import Iterator

from pricing.engine.formula import parse
from pricing.engine.metering import metering_of
from pricing.engine.numbers import format_date
from pricing.engine.tables import Table
from pricing.engine.tariff import Component, Tariff
from pricing.engine.units import DAYS_A_YEAR
from pricing.engine.vat import Basis, GrossRounding
from pricing.engine.wording import (
    amount_in_words,
    condition_in_words,
    derived_in_words,
    formula_in_words,
    quantity_in_words,
)
from quotes.sheets.term import DAY

TABLE_RULES = {
    Table.BAND: "Es gilt der Preis der erreichten Stufe.",
    Table.GRADUATED: "Jeder Teil der Menge kostet den Preis seiner Zone.",
}


def rules_of(tariff: Tariff, component: Component) -> list[str]:
    """Return a component's condition, table, minimums and caps, its own note, and its end."""
    sentences = [
        *_condition(tariff, component),
        *_table(tariff, component),
        *_amount(tariff, component),
        component.note,
    ]
    if component.ends_on:
        sentences.append(f"Wird bis zum {format_date(component.ends_on - DAY)} erhoben.")
    return list(dict.fromkeys(filter(None, sentences)))


def gross_price_rules(tariff: Tariff) -> Iterator[str]:
    """Yield a sentence for each way in which a version's gross prices depart from the usual."""
    if tariff.gross_rounding is GrossRounding.HALF_EVEN:
        yield "Liegt ein Bruttopreis genau zwischen zwei Werten, wird zur geraden Ziffer gerundet."
    if tariff.gross_follows_vat and any(c.stated is Basis.GROSS for c in tariff.components):
        yield "Ändert sich die Umsatzsteuer, bleiben die Nettopreise, und die Bruttopreise folgen."


def _condition(tariff: Tariff, component: Component) -> Iterator[str]:
    flag = tariff.input(component.condition)
    if not component.condition or (flag and flag.label == component.label):
        return  # that a service is paid only if it is ordered goes without saying
    root = parse(component.condition)
    yield f"Nur bei „{flag.label}“." if flag else f"Nur, wenn {condition_in_words(tariff, root)}."
    yield from derived_in_words(tariff, root)


def _table(tariff: Tariff, component: Component) -> Iterator[str]:
    if component.table not in TABLE_RULES or len(component.rows) < 2:
        return
    if component.by and component.table is Table.BAND:
        yield f"Nach {formula_in_words(tariff, parse(component.by))}."
        yield from derived_in_words(tariff, parse(component.by))
    elif counted := tariff.input(component.quantity):
        yield f"Nach {counted.label}."
    yield TABLE_RULES[component.table]
    if component.table is Table.GRADUATED and any(row.lump_sum for row in component.rows):
        yield "Eine Pauschale gilt für die ganze Zone."


def _amount(tariff: Tariff, component: Component) -> Iterator[str]:
    if component.amount:
        yield amount_in_words(tariff, component)
        yield from derived_in_words(tariff, parse(component.amount))
        return
    yield from quantity_in_words(tariff, component)
    if metering_of(tariff, component).is_per_day:
        yield f"Das Jahr zählt {DAYS_A_YEAR} Tage."
