"""Which rounds come next, and what they still lack."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from django.urls import reverse

from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.indices import Indices, Need
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_dates, needs_on
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.signals import is_version_in_use

HORIZON = timedelta(days=366)


@dataclass(frozen=True, kw_only=True)
class DueRound:
    """A due round is a version's next adjustment date, with the index values that it needs."""

    version: TariffVersion
    on: date
    is_overdue: bool
    is_first: bool  # no round has been calculated yet, so the past may still be recorded
    clauses: list[Clause]
    indices: Indices
    needs: list[Need]
    draft: PriceRound | None

    @property
    def missing(self) -> list[Need]:
        return [need for need in self.needs if need.found_in(self.indices) is None]

    def get_absolute_url(self) -> str:
        return reverse("rounds:guide", args=[self.version.pk, self.on])


def due_rounds(*, today: date) -> list[DueRound]:
    """Return the next round of each version in use, those nearest to today first."""
    versions = TariffVersion.objects.published().filter(clauses__isnull=False).distinct()
    in_use = [each for each in versions.select_related("tariff") if _is_in_use(each, today)]
    upcoming = [next_round(version, today=today) for version in in_use]
    return sorted(filter(None, upcoming), key=lambda due: abs(due.on - today))


def next_round(version: TariffVersion, *, today: date) -> DueRound | None:
    """Return the first round due after the last approved one, up to a year ahead."""
    book = catalogue.price_book(version)
    indices = catalogue.indices_for(book.tariff)
    open_dates = _open_dates(book, indices, until=today + HORIZON)
    if not open_dates:
        return None
    on = min(open_dates)
    return DueRound(
        version=version,
        on=on,
        is_overdue=on <= today,
        is_first=len(book.records) == len(book.adjustments),
        clauses=open_dates[on],
        indices=indices,
        needs=needs_on(book.tariff, indices, on),
        draft=version.rounds.filter(effective_on=on, status=PriceRound.Status.CALCULATED).first(),
    )


def overdue_since(book: PriceBook, on: date) -> date | None:
    """Return the date of the first round that was due by `on` and is not approved."""
    if not book.tariff.clauses:
        return None
    up_to_then = tuple(each for each in book.adjustments if each.effective_on <= on)
    indices = catalogue.indices_for(book.tariff)
    return min(_open_dates(replace(book, adjustments=up_to_then), indices, until=on), default=None)


def overdue_warning(book: PriceBook, on: date) -> str:
    """Return a warning if the prices of `on` still lack a round, or else an empty text."""
    if since := overdue_since(book, on):
        return (
            f"Die Preisanpassung zum {format_date(since)} ist nicht freigegeben. "
            "Es gelten die bisherigen Preise."
        )
    return ""


def _open_dates(book: PriceBook, indices: Indices, *, until: date) -> dict[date, list[Clause]]:
    # A date is open until it, or a later one, has adjusted the clause: old dates may be skipped.
    last_adjusted = {
        change.code: adjustment.effective_on
        for adjustment in book.adjustments
        for change in adjustment.clauses
    }
    return {
        on: clauses
        for on, clauses in due_dates(book.tariff, indices, until=until).items()
        if on > book.recorded_until
        and any(last_adjusted.get(clause.code, date.min) < on for clause in clauses)
    }


def _is_in_use(version: TariffVersion, today: date) -> bool:
    """A version that a later one has replaced still needs rounds while contracts run on it."""
    later = version.tariff.versions.published().filter(starts_on__gt=version.starts_on)
    if not later.filter(starts_on__lte=today).exists():
        return True
    answers = is_version_in_use.send(TariffVersion, version=version, today=today)
    return any(answer for _receiver, answer in answers)
