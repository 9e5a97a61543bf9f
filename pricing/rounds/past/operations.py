"""Entering, approving and correcting a version's recorded rounds, always as a whole table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from pricing import catalogue
from pricing.common.snapshots import freeze
from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.engine.records import Record, make_record
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.operations import lock_rounds

Status = PriceRound.Status


@dataclass(frozen=True, kw_only=True)
class StatedDay:
    """This is one line of the table: prices by row key, and index values by `value_key`."""

    on: date
    prices: Mapping[str, Decimal]
    values: Mapping[str, Decimal]


def drafts_of(version: TariffVersion) -> QuerySet[PriceRound]:
    """Return the lines that wait for approval. One without prices takes its day out."""
    return version.rounds.filter(is_recorded=True, status=Status.CALCULATED)


def book_as_entered(version: TariffVersion) -> PriceBook:
    """Return the version's book as it will be once the waiting table is approved."""
    book = catalogue.price_book(version)
    entered = {each.effective_on: each.adjustment.record or Record() for each in drafts_of(version)}
    return book.with_records(book.records | entered)


def table_fingerprint(version: TariffVersion) -> str:
    """Return a text that changes whenever the table is entered, approved or discarded."""
    rounds = version.rounds.filter(is_recorded=True).defer("result")
    return fingerprint([(each.pk, each.status, each.fingerprint) for each in rounds])


@transaction.atomic
def enter_records(
    *,
    version: TariffVersion,
    table: Sequence[StatedDay],
    by: User | None,
    today: date,
    reason: str = "",
    seen: str = "",
) -> int:
    """Make a draft of each day on which `table` differs from the approved one, and count them."""
    _lock_table(version, seen)
    approved = {each.effective_on: each for each in _approved(version)}
    records = dict.fromkeys(approved, Record()) | _checked(version, table, today)
    changed = {on: new for on, new in records.items() if not _holds(approved.get(on), new)}
    if not reason and any(on in approved for on in changed):
        raise Refusal("Sie ändern freigegebene Preise. Bitte geben Sie den Grund an.")
    drafts_of(version).delete()
    for on, record in sorted(changed.items()):
        old = approved.get(on)
        _create(version, on, record, calculated_by=by, supersedes=old, reason=reason if old else "")
    return len(changed)


@transaction.atomic
def approve_records(*, version: TariffVersion, by: User, seen: str = "") -> None:
    """Put the waiting table into force, as the approver has seen it."""
    _lock_table(version, seen)
    if obstacle := table_obstacle(version, by=by):
        raise Refusal(obstacle)
    drafts = drafts_of(version)
    version.rounds.filter(superseded_by__in=drafts).update(status=Status.SUPERSEDED)
    drafts.update(status=Status.APPROVED, approved_at=timezone.now(), approved_by=by)


def table_obstacle(version: TariffVersion, *, by: User) -> str:
    """Return why `by` cannot approve the table now, or an empty text."""
    if (draft := drafts_of(version).last()) is None:
        return "Es wartet keine Tabelle auf Freigabe."
    if draft.calculated_by == by and version.tariff.supplier.needs_second_approver:
        return "Sie haben diese Preise eingetragen. Freigeben muss sie eine zweite Person."
    return _calculated_before(version, draft.effective_on)


@transaction.atomic
def discard_records(*, version: TariffVersion) -> None:
    """Delete the waiting table. What is approved stays."""
    lock_rounds(version)
    drafts_of(version).delete()


@transaction.atomic
def adopt_record(
    *, version: TariffVersion, stated: StatedDay, by: User | None, today: date
) -> None:
    """Store one day as approved, as a tariff file tells of it."""
    lock_rounds(version)
    record = _checked(version, [stated], today)[stated.on]
    known = version.rounds.filter(effective_on=stated.on).exclude(status=Status.SUPERSEDED).last()
    if known is None:
        now = timezone.now()
        _create(version, stated.on, record, status=Status.APPROVED, approved_at=now, approved_by=by)
        if later := round_to_correct(version, catalogue.price_book(version)):
            raise Refusal(
                f"Die freigegebene Anpassung zum {format_date(later.effective_on)} ergäbe damit "
                "andere Preise. Bitte tragen Sie die bisherigen Preise im Browser ein, und "
                "korrigieren Sie dann diese Anpassung."
            )
    elif not _holds(known, record):
        raise Refusal(
            f"Ab {format_date(stated.on)} sind schon andere bisherige Preise eingetragen. "
            "Berichtigen lassen sie sich unter „Bisherige Preise übernehmen“."
        )


def round_to_correct(version: TariffVersion, book: PriceBook) -> PriceRound | None:
    """Return the first calculated round, if the book's records would give it other prices."""
    first = version.rounds.announced().first()
    if first is None or not book.records:
        return None
    stored = first.adjustment
    try:
        again = book.adjusted(stored.effective_on, stored.readings, stored.waivers)
    except Refusal:
        return first
    is_the_same = [row.new_price for row in again.rows] == [row.new_price for row in stored.rows]
    return None if is_the_same else first


def _lock_table(version: TariffVersion, seen: str) -> None:
    lock_rounds(version)
    current = table_fingerprint(version)
    message = "Die Tabelle wurde inzwischen geändert. Bitte laden Sie die Seite neu."
    refuse_if_stale(seen=seen or current, current=current, message=message)


def _approved(version: TariffVersion) -> QuerySet[PriceRound]:
    return version.rounds.filter(is_recorded=True, status=Status.APPROVED)


def _holds(price_round: PriceRound | None, record: Record) -> bool:
    return price_round is not None and price_round.adjustment.record == record


def _checked(version: TariffVersion, table: Sequence[StatedDay], today: date) -> dict[date, Record]:
    if not version.is_published:
        raise Refusal("Bisherige Preise gibt es erst, wenn die Version veröffentlicht ist.")
    tariff, records = catalogue.definition(version), {}
    for line in table:
        if line.on in records:
            raise Refusal(f"Der {format_date(line.on)} steht doppelt in der Tabelle.")
        if line.on > today:
            raise Refusal(
                f"Der {format_date(line.on)} liegt in der Zukunft. Übernehmen lässt sich nur, "
                "was schon verlangt wurde."
            )
        if obstacle := _calculated_before(version, line.on):
            raise Refusal(obstacle)
        records[line.on] = make_record(tariff, on=line.on, prices=line.prices, values=line.values)
    return records


def _calculated_before(version: TariffVersion, on: date) -> str:
    first = version.rounds.filter(is_recorded=False, effective_on__lte=on).defer("result").first()
    if first is None:
        return ""
    return (
        f"Der {format_date(on)} liegt nicht vor der ersten errechneten Anpassung, der zum "
        f"{format_date(first.effective_on)}. Bisherige Preise gibt es nur für die Zeit davor."
    )


def _create(version: TariffVersion, on: date, record: Record, **fields: object) -> None:
    version.rounds.create(
        effective_on=on,
        is_recorded=True,
        result=freeze(Adjustment(effective_on=on, clauses=(), record=record)),
        calculated_at=timezone.now(),
        **fields,
    )
