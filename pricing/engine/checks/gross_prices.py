"""Gross prices that will not be charged as they are printed."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from pricing.engine.book import PriceBook
from pricing.engine.checks.findings import Finding, Level
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import round_half_up
from pricing.engine.tariff import Billing, Component
from pricing.engine.vat import Basis, total_up

_PLAIN_UNITS = ("€", "€/Monat", "€/Jahr")


def check_gross_prices(book: PriceBook) -> Iterator[Finding]:
    """Warn where totals or a change of VAT would do to gross prices what nobody expects."""
    yield from _totals_from_net(book)
    if not book.tariff.gross_follows_vat:
        yield from _across_a_vat_change(book)


def _totals_from_net(book: PriceBook) -> Iterator[Finding]:
    taxed = [c for c in book.tariff.components if book.vat_classes[c.vat_class].is_taxable]
    charged = [c for c in taxed if c.rows and c.billing is not Billing.FEE]
    is_all_gross = charged and all(component.stated is Basis.GROSS for component in charged)
    if is_all_gross and book.tariff.totals_from is Basis.NET:
        yield Finding(
            Level.WARNING,
            "Alle Preise sind brutto angegeben, die Summen entstehen aber aus Nettopreisen."
            f"{next(_missed_totals(book, charged), '')} "
            "Wählen Sie „Summen bilden aus Bruttopreisen“, damit sie genau aufgehen.",
        )


def _missed_totals(book: PriceBook, components: list[Component]) -> Iterator[str]:
    for listed in book.level(book.tariff.starts_on).price_list():
        component = listed.component
        if not (listed.price and component in components and listed.unit in _PLAIN_UNITS):
            continue
        times = 12 if component.billing is Billing.MONTHLY else 1
        charged = total_up([(listed.price.net * times, listed.vat_percent)], Basis.NET).gross
        expected = round_half_up(listed.price.gross * times)
        if charged != expected:
            yield (
                f" Aus {format_amount(listed.price.gross, listed.unit)} werden so "
                f"{format_amount(charged, component.amount_unit)} statt {format_amount(expected)}."
            )


def _across_a_vat_change(book: PriceBook) -> Iterator[Finding]:
    labels_by_change: dict[str, list[str]] = {}
    for component in (c for c in book.tariff.components if c.stated is Basis.GROSS):
        if change := _first_vat_change(book, component):
            labels_by_change.setdefault(change, []).append(component.label)
    for change, labels in labels_by_change.items():
        yield Finding(
            Level.WARNING,
            f"{', '.join(dict.fromkeys(labels))}: {change} Der Bruttopreis bleibt dann, und der "
            "Nettopreis ändert sich. Soll der Nettopreis bleiben, wählen Sie „Bruttopreise folgen "
            "der Umsatzsteuer“.",
        )


def _first_vat_change(book: PriceBook, component: Component) -> str:
    for (_, old), (day, new) in pairwise(book.vat_classes[component.vat_class].rates):
        if old != new and book.tariff.starts_on < day < (component.ends_on or date.max):
            return (
                f"Am {format_date(day)} ändert sich die Umsatzsteuer von "
                f"{format_amount(old, '%')} auf {format_amount(new, '%')}."
            )
    return ""
