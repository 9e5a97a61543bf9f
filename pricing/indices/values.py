"""The one way in for index values, whether typed, pasted, uploaded or fetched."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from django.contrib.auth.models import User
from django.db import transaction
from simple_history.utils import bulk_create_with_history

from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine.errors import Refusal
from pricing.engine.indices import Need, edition_name
from pricing.engine.periods import Frequency, Period
from pricing.indices.files import IndexReading
from pricing.indices.jumps import find_jumps
from pricing.models import IndexEdition, IndexSeries, IndexValue, PriceRound, Symbol


@dataclass(frozen=True)
class ValueEntry:
    """An entry is the value that someone wants a series to have for one period."""

    series: IndexSeries
    base_year: int | None
    period: Period
    reading: IndexReading | None  # None takes the stored value away

    @property
    def need(self) -> Need:
        return Need(self.series.code, self.base_year, self.period)

    @property
    def edition_name(self) -> str:
        return edition_name(self.series.name, self.base_year)


@dataclass(frozen=True)
class ValueChange:
    """A change is an entry beside the stored value, with the reasons to look at it twice."""

    entry: ValueEntry
    old: IndexReading | None
    warning: str = ""
    rounds: tuple[PriceRound, ...] = ()  # approved with the old value; they stay as they are

    @property
    def state(self) -> Literal["new", "changed", "unchanged"]:
        return "unchanged" if self.old == self.entry.reading else "changed" if self.old else "new"

    @property
    def needs_reason(self) -> bool:
        """That a provisional value has become final needs no explaining."""
        if self.old is None or self.state == "unchanged":
            return False
        return self.entry.reading != IndexReading(self.old.value)


@dataclass(frozen=True)
class ValueReview:
    """A review says what saving some entries would do."""

    changes: list[ValueChange]

    @property
    def new(self) -> list[ValueChange]:
        return [change for change in self.changes if change.state == "new"]

    @property
    def changed(self) -> list[ValueChange]:
        return [change for change in self.changes if change.state == "changed"]

    @property
    def unchanged(self) -> list[ValueChange]:
        return [change for change in self.changes if change.state == "unchanged"]

    @property
    def jumps(self) -> list[ValueChange]:
        return [change for change in self.changes if change.warning]

    @property
    def doubtful(self) -> list[ValueChange]:
        """Those that a person should look at before they are saved."""
        return [change for change in self.changes if change.warning or change.needs_reason]

    @property
    def needs_reason(self) -> bool:
        return any(change.needs_reason for change in self.changes)

    @property
    def fingerprint(self) -> str:
        """Ties a confirmation to what was on the screen when it was given."""
        return fingerprint(*((c.entry.need, c.old, c.entry.reading) for c in self.doubtful))

    def check_is_as_seen(self, seen: str) -> None:
        message = "Die Werte haben sich seit der Rückfrage geändert. Bitte prüfen Sie sie erneut."
        refuse_if_stale(seen=seen, current=self.fingerprint, message=message)

    @property
    def summary(self) -> str:
        return (
            f"{len(self.new)} neu, {len(self.changed)} geändert, {len(self.unchanged)} unverändert"
        )


def review_values(entries: Iterable[ValueEntry]) -> ValueReview:
    """Compare the entries with what is stored, without saving anything."""
    editions: dict[tuple[str, int | None], dict[Period, ValueEntry]] = defaultdict(dict)
    for entry in entries:
        _check(entry)
        first = editions[entry.series.code, entry.base_year].setdefault(entry.period, entry)
        if first.reading != entry.reading:
            raise Refusal(f"{entry.edition_name} bekäme für {entry.period} zwei Werte.")
    return ValueReview([change for group in editions.values() for change in _changes(group)])


@transaction.atomic
def save_values(
    *,
    entries: list[ValueEntry],
    by: User | None,
    reason: str = "",
    jumps_confirmed: bool = False,
    origin: str = "",
    seen: str | None = None,
) -> ValueReview:
    """Save all entries or none. The history keeps each old value, with `reason` and `origin`.

    `seen` is the fingerprint of the review that a person has answered.
    """
    locked = IndexSeries.objects.select_for_update().order_by("pk")
    list(locked.filter(pk__in={entry.series.pk for entry in entries}))
    review = review_values(entries)
    if seen is not None:
        review.check_is_as_seen(seen)
    if review.jumps and not jumps_confirmed:
        raise Refusal(_listed("Diese Werte brauchen eine Bestätigung:", review.jumps))
    if review.needs_reason and not reason.strip():
        unexplained = [change for change in review.changed if change.needs_reason]
        raise Refusal(_listed("Gespeicherte Werte zu ändern braucht einen Grund:", unexplained))
    _create([change.entry for change in review.new], by=by, origin=origin)
    for change in review.changed:
        _replace(change.entry, by=by, reason="; ".join(filter(None, [reason.strip(), origin])))
    return review


def stored_readings(series: IndexSeries, base_year: int | None) -> dict[Period, IndexReading]:
    """Return the values of one edition, by period."""
    values = IndexValue.objects.filter(
        edition__series__code=series.code, edition__base_year=base_year
    )
    return {
        Period.from_key(key): IndexReading(value, is_provisional)
        for key, value, is_provisional in values.values_list("period", "value", "is_provisional")
    }


def _check(entry: ValueEntry) -> None:
    if entry.period.frequency is not Frequency(entry.series.frequency).of_periods:
        raise Refusal(
            f"{entry.period} passt nicht zum Turnus von „{entry.series}“ "
            f"({entry.series.get_frequency_display()})."
        )
    if entry.base_year and entry.reading and entry.reading.value <= 0:
        raise Refusal(f"{entry.edition_name}, {entry.period}: Ein Index ist größer als 0.")


def _changes(entries: dict[Period, ValueEntry]) -> Iterator[ValueChange]:
    """The changes to one edition."""
    some = next(iter(entries.values()))
    stored = stored_readings(some.series, some.base_year)
    after = stored | {period: entry.reading for period, entry in entries.items()}
    values = {period: reading.value for period, reading in after.items() if reading}
    moved = {p for p in values if p not in stored or stored[p].value != values[p]}
    warnings = find_jumps(values, moved, expected=_expected(some))
    is_overwriting = any(after[period] != reading for period, reading in stored.items())
    rounds = _approved_rounds(some) if is_overwriting else {}
    for period, entry in sorted(entries.items()):
        used_in = tuple(rounds.get(period, ()))
        yield ValueChange(entry, stored.get(period), warnings.get(period, ""), used_in)


def _expected(entry: ValueEntry) -> Decimal | None:
    symbols = Symbol.objects.filter(series__code=entry.series.code, base_year=entry.base_year)
    base_value = symbols.exclude(base_value=None).values_list("base_value", flat=True).last()
    return base_value or (Decimal(100) if entry.base_year else None)


def _approved_rounds(entry: ValueEntry) -> dict[Period, list[PriceRound]]:
    """Those that read from the entry's edition, by period."""
    used: dict[Period, list[PriceRound]] = defaultdict(list)
    approved = PriceRound.objects.filter(status=PriceRound.Status.APPROVED)
    for price_round in approved.select_related("version__tariff"):
        for period in {
            observation.period
            for clause in price_round.adjustment.clauses
            for reading in clause.readings
            if (reading.series, reading.base_year) == (entry.series.code, entry.base_year)
            for observation in reading.observations
        }:
            used[period].append(price_round)
    return used


def _listed(heading: str, changes: list[ValueChange], *, at_most: int = 10) -> str:
    lines = [
        f"{change.entry.edition_name}, {change.entry.period}: "
        f"{change.old or 'neu'} → {change.entry.reading or 'gelöscht'}. {change.warning}".strip()
        for change in changes[:at_most]
    ]
    more = [f"… und {len(changes) - at_most} weitere"] if changes[at_most:] else []
    return "\n".join([heading, *lines, *more])


def _create(entries: list[ValueEntry], *, by: User | None, origin: str) -> None:
    editions = {
        (series, year): IndexEdition.objects.get_or_create(series=series, base_year=year)[0]
        for series, year in {(entry.series, entry.base_year) for entry in entries}
    }
    values = [
        IndexValue(
            edition=editions[entry.series, entry.base_year],
            period=entry.period.key,
            **entry.reading._asdict(),
        )
        for entry in entries
        if entry.reading
    ]
    bulk_create_with_history(
        values, IndexValue, batch_size=500, default_user=by, default_change_reason=origin
    )


def _replace(entry: ValueEntry, *, by: User | None, reason: str) -> None:
    value = IndexValue.objects.get(
        edition__series=entry.series, edition__base_year=entry.base_year, period=entry.period.key
    )
    vars(value).update(_history_user=by, _change_reason=reason)  # read by simple_history
    if entry.reading is None:
        value.delete()
    else:
        value.value, value.is_provisional = entry.reading
        value.save()
