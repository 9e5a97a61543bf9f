"""Whether the prices that a clerk saw still hold."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing import catalogue
from pricing.common.staleness import fingerprint
from pricing.engine.book import PriceBook
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion
from quotes.offers.statement import Statement


@dataclass(frozen=True)
class ChangedLine:
    """A changed line is an amount that is no longer what it was."""

    label: str
    old: Decimal | None
    new: Decimal | None


def price_changes(old: Statement, new: Statement) -> list[ChangedLine]:
    """Return the lines and totals in which two statements differ."""
    before, now = _amounts(old), _amounts(new)
    return [
        ChangedLine(name[-1], before.get(name), now.get(name))
        for name in before | now
        if before.get(name) != now.get(name)
    ]


def fingerprint_of(level: PriceLevel) -> str:
    """Return a text that changes exactly when the version, a price or a VAT rate does."""
    rows = [(row.key, row.price, row.vat_percent) for row in level.price_list()]
    return fingerprint(level.tariff.code, level.tariff.starts_on, rows)


def fingerprint_from(book: PriceBook, on: date) -> str:
    """Return a fingerprint of all prices that an offer shows: its day's, and later rounds'."""
    days = [on, *(a.effective_on for a in book.adjustments if a.effective_on > on)]
    return fingerprint(*(fingerprint_of(book.level(day)) for day in days))


def is_outdated(version: TariffVersion, book: PriceBook, on: date, *, today: date) -> bool:
    """Tell whether other prices have come into force between `on` and today."""
    return on < today and (
        catalogue.version_on(version.tariff, today) != version
        or fingerprint_of(book.level(on)) != fingerprint_of(book.level(today))
    )


def _amounts(statement: Statement) -> dict[tuple[str, str], Decimal | None]:
    lines = {(item.key, item.full_label): item.amount for item in statement.all_items}
    lines |= {
        ("", f"Jahreskosten ab {format_date(later.on)}, brutto"): later.yearly_gross
        for later in statement.later_rounds
    }
    if comparison := statement.cost_comparison:
        lines["", "Wärmelieferung im Kostenvergleich"] = comparison.new_cost
    return lines | {("", f"{s.title}, brutto"): s.totals.gross for s in statement.sections}
