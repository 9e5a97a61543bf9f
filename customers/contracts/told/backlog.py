"""The letters that are due across all contracts, as pages and commands list them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from customers.contracts.told.comparing import Comparer, catch_up, waiting_contracts
from customers.models import Contract, DueNotice
from pricing.engine.contracts.changes import Cause
from pricing.engine.contracts.due import DueLetter
from pricing.engine.errors import Refusal
from pricing.models import PriceRound, Tariff

LOOK_BACK, LOOK_AHEAD = timedelta(days=90), timedelta(days=120)
COMPARED_FOR_A_PAGE = 50  # contracts; the workers see to more
COMPARED_FOR_A_CLICK = 2_000

_GROUPED_BY = ("version_id", "occasion_on", "is_correction", "causes")


@dataclass(frozen=True, kw_only=True)
class DueGroup:
    """A group counts the letters of one occasion that are due for the same reason."""

    version_id: int
    on: date
    is_correction: bool
    causes: tuple[Cause, ...]
    count: int


class Backlog:
    """The backlog is what is due as far as a page can tell at once, and without writing.

    It compares the few contracts that have changed since the workers looked. With more of them
    it is not complete.
    """

    def __init__(self, *, tariff: Tariff | None = None) -> None:
        waiting = waiting_contracts(tariff=tariff, at_most=COMPARED_FOR_A_PAGE)
        self.is_complete = waiting is not None
        self._stored = DueNotice.objects.exclude(contract__in=waiting or ())
        self._fresh = Comparer().due_notices(waiting) if waiting else []

    def groups(self, version_id: int | None = None, on: date | None = None) -> list[DueGroup]:
        """Return all groups, or those of one occasion."""
        stored, fresh = self._stored, self._fresh
        if version_id and on:
            stored = stored.filter(version=version_id, occasion_on=on)
            fresh = self._fresh_of(version_id, on)
        counted = stored.order_by().values_list(*_GROUPED_BY).annotate(count=Count("*"))
        counts = Counter({tuple(key): count for *key, count in counted})
        counts.update(tuple(getattr(row, name) for name in _GROUPED_BY) for row in fresh)
        return [
            DueGroup(
                version_id=version,
                on=day,
                is_correction=is_correction,
                causes=tuple(map(Cause, causes.split())),
                count=count,
            )
            for (version, day, is_correction, causes), count in counts.items()
        ]

    def contracts_of(self, version_id: int, on: date) -> QuerySet[Contract]:
        """Return the contracts that are due a letter of one occasion."""
        stored = self._stored.filter(version=version_id, occasion_on=on).values("contract")
        fresh = {row.contract_id for row in self._fresh_of(version_id, on)}
        return Contract.objects.filter(Q(pk__in=stored) | Q(pk__in=fresh))

    def first_untold_before(self, version_id: int, on: date) -> date | None:
        """Return the earliest day that is due to one of an occasion's contracts before it."""
        ours = self._stored.filter(version=version_id, occasion_on=on).values("contract")
        earlier = self._stored.filter(contract__in=ours, occasion_on__lt=on)
        days = list(earlier.order_by("effective_on").values_list("effective_on", flat=True)[:1])
        fresh = {row.contract_id for row in self._fresh_of(version_id, on)}
        days += [
            r.effective_on for r in self._fresh if r.contract_id in fresh and r.occasion_on < on
        ]
        return min(days, default=None)

    def has_untold_before(self, day: date) -> bool:
        """Tell whether any change before a day has never been told."""
        if any(row.occasion_on < day and not row.is_correction for row in self._fresh):
            return True
        return self._stored.filter(occasion_on__lt=day, is_correction=False).exists()

    def _fresh_of(self, version_id: int, on: date) -> list[DueNotice]:
        return [r for r in self._fresh if (r.version_id, r.occasion_on) == (version_id, on)]


def is_listed(*, on: date, is_correction: bool, has_round: bool, today: date) -> bool:
    """Return whether a letter is worth listing yet. A far change without a round can wait."""
    return is_correction or has_round or on <= today + LOOK_AHEAD


def check_nearly_compared(tariff: Tariff | None) -> None:
    """Refuse while more contracts await their comparison than a request has time for."""
    if waiting_contracts(tariff=tariff, at_most=COMPARED_FOR_A_CLICK) is None:
        raise Refusal(
            "Die Verträge werden noch mit dem Mitgeteilten abgeglichen. "
            "Bitte versuchen Sie es gleich noch einmal."
        )


def all_due(*, tariff: Tariff | None = None) -> QuerySet[DueNotice]:
    """Bring the list up to date, however long that takes, and return it."""
    catch_up(tariff=tariff)
    return DueNotice.objects.filter(version__tariff=tariff) if tariff else DueNotice.objects.all()


def listed(notices: QuerySet[DueNotice], *, today: date) -> QuerySet[DueNotice]:
    """Return the rows that `is_listed` is true of."""
    rounds = PriceRound.objects.announced().filter(
        version=OuterRef("version"), effective_on=OuterRef("occasion_on")
    )
    return notices.filter(
        Q(is_correction=True) | Exists(rounds) | Q(occasion_on__lte=today + LOOK_AHEAD)
    )


def letters_of(notices: QuerySet[DueNotice]) -> Iterator[tuple[Contract, DueLetter]]:
    """Work the letters of these rows out, leaving out those that are no longer due."""
    wanted = set(notices.values_list("contract", "effective_on"))
    contracts = Contract.objects.filter(pk__in=notices.values("contract")).order_by("pk")
    for contract, letter in Comparer().letters(contracts):
        if (contract.pk, letter.on) in wanted:
            yield contract, letter
