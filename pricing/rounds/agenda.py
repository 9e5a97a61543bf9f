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
    version: TariffVersion
    on: date
    is_overdue: bool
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
    """The next round of each version in use: those near today first, long overdue ones last."""
    versions = TariffVersion.objects.published().filter(clauses__isnull=False).distinct()
    found = (
        next_round(v, today=today)
        for v in versions.select_related("tariff")
        if _is_in_use(v, today)
    )
    return sorted(filter(None, found), key=lambda due: abs(due.on - today))


def next_round(version: TariffVersion, *, today: date) -> DueRound | None:
    """The first date after the last approved round, up to a year ahead."""
    book = catalogue.price_book(version)
    indices = catalogue.indices_for(book.tariff)
    for on, clauses in _open_dates(book, indices, until=today + HORIZON).items():
        return DueRound(
            version=version,
            on=on,
            is_overdue=on <= today,
            clauses=clauses,
            indices=indices,
            needs=needs_on(book.tariff, indices, on),
            draft=version.rounds.filter(
                effective_on=on, status=PriceRound.Status.CALCULATED
            ).first(),
        )
    return None


def overdue_since(book: PriceBook, on: date) -> date | None:
    """The first adjustment that should have changed the prices of `on`, and is not approved."""
    if not book.tariff.clauses:
        return None
    earlier = replace(book, adjustments=tuple(a for a in book.adjustments if a.effective_on <= on))
    return next(iter(_open_dates(earlier, catalogue.indices_for(book.tariff), until=on)), None)


def overdue_warning(book: PriceBook, on: date) -> str:
    if since := overdue_since(book, on):
        return (
            f"Die Preisanpassung zum {format_date(since)} ist nicht freigegeben. "
            "Es gelten die bisherigen Preise."
        )
    return ""


def _open_dates(book: PriceBook, indices: Indices, *, until: date) -> dict[date, list[Clause]]:
    # A date is open until it, or a later one, has adjusted the clause: old dates may be skipped.
    done = {change.code: a.effective_on for a in book.adjustments for change in a.clauses}
    return {
        on: clauses
        for on, clauses in due_dates(book.tariff, indices, until=until).items()
        if any(done.get(clause.code, date.min) < on for clause in clauses)
    }


def _is_in_use(version: TariffVersion, today: date) -> bool:
    """A version that a later one has replaced still needs rounds while contracts run on it."""
    later = version.tariff.versions.published().filter(starts_on__gt=version.starts_on)
    if not later.filter(starts_on__lte=today).exists():
        return True
    answers = is_version_in_use.send(TariffVersion, version=version, today=today)
    return any(answer for _receiver, answer in answers)
