"""Recorded prices that lie above what their clause allows."""

from collections.abc import Iterator

from pricing.engine.book import PriceBook
from pricing.engine.charged_against_formula import recorded_rows
from pricing.engine.checks.findings import Finding, warning
from pricing.engine.indices import Indices
from pricing.engine.numbers import format_amount, format_date


def check_records(book: PriceBook, indices: Indices) -> Iterator[Finding]:
    """Warn of each, with both figures."""
    for row in recorded_rows(book, indices):
        if row.by_formula is not None and row.charged > row.by_formula:
            component, unit = row.place.component, row.place.unit
            detail = book.tariff.row_label(component, row.place.position)
            yield warning(
                component,
                f"{detail + ': ' if detail else ''}Ab {format_date(row.on)} wurden "
                f"{format_amount(row.charged, unit)} verlangt. Die Formel ergibt nur "
                f"{format_amount(row.by_formula, unit)}.",
            )
