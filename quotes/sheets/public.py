"""What the public page of a tariff shows: published versions and approved rounds alone."""

from dataclasses import dataclass
from datetime import date

from pricing.models import Tariff
from quotes.sheets.determination import Determination, determine
from quotes.sheets.price_sheet import PriceSheet
from quotes.sheets.printouts import Edition


@dataclass(frozen=True, kw_only=True)
class PublicPage:
    """The public page shows today's prices, the next ones, and how the latest came about."""

    current: PriceSheet
    coming: PriceSheet | None  # the next prices that are already settled
    determination: Determination | None  # of the latest prices shown


def public_page(tariff: Tariff, *, today: date) -> PublicPage | None:
    """Gather a tariff's public page, or None while it has no published version."""
    starts = list(tariff.versions.published().values_list("starts_on", flat=True))
    if not starts:
        return None
    current = Edition.of_tariff(tariff, on=max(today, min(starts)))
    changes = [*starts, *(adjustment.effective_on for adjustment in current.book.adjustments)]
    next_change = min((day for day in changes if day > current.on), default=None)
    coming = Edition.of_tariff(tariff, on=next_change) if next_change else None
    latest = coming or current
    rounds = [a.effective_on for a in latest.book.adjustments if a.effective_on <= latest.on]
    return PublicPage(
        current=current.price_sheet(),
        coming=coming.price_sheet() if coming else None,
        determination=determine(latest.book, on=rounds[-1]) if rounds else None,
    )
