"""Which letters to look over first: the largest changes, and instalments that miss the cost."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter

from django.core.cache import cache
from django.db.models import Max

from customers.models import ChosenInstalment, Contract, ContractState, ToldEntry
from pricing.common.staleness import fingerprint
from quotes.notices.occasions import Occasion
from quotes.notices.review import reviewed_letters

KEPT_SECONDS = 600


@dataclass(frozen=True, kw_only=True)
class Rank:
    """A rank holds what one letter is picked and sorted by. No figure of it is shown."""

    contract_key: int
    change: Decimal
    gap: Decimal
    misses_cost: bool
    is_chosen: bool


@dataclass(frozen=True)
class Selection:
    """A selection is one tab of the list, with the most striking letter first."""

    title: str
    holds: Callable[[Rank], bool]
    weight: Callable[[Rank], Decimal]

    def keys_among(self, ranks: Iterable[Rank]) -> list[int]:
        chosen = sorted(filter(self.holds, ranks), key=lambda r: (-self.weight(r), r.contract_key))
        return [rank.contract_key for rank in chosen]


SELECTIONS = {
    "aenderung": Selection("Größte Änderungen", lambda _: True, attrgetter("change")),
    "luecke": Selection("Kosten verfehlt", attrgetter("misses_cost"), attrgetter("gap")),
    "festgelegt": Selection("Von Hand festgelegt", attrgetter("is_chosen"), attrgetter("change")),
}


def ranks_of(occasion: Occasion, contract_keys: Sequence[int]) -> list[Rank]:
    """Rank these contracts' letters. That takes seconds, so it is kept for the next clicks."""
    key = fingerprint("ranks", contract_keys, _state_of(occasion))
    if (ranks := cache.get(key)) is None:
        cache.set(key, ranks := _ranks(occasion, contract_keys), KEPT_SECONDS)
        return ranks
    chosen = set(ChosenInstalment.objects.values_list("contract", flat=True))
    touched = {r.contract_key for r in ranks if r.is_chosen or r.contract_key in chosen}
    return [r for r in ranks if r.contract_key not in touched] + _ranks(occasion, touched)


def _ranks(occasion: Occasion, contract_keys: Collection[int]) -> list[Rank]:
    return [
        Rank(
            contract_key=letter.contract.pk,
            change=abs(letter.due.change.difference),
            gap=letter.due.coverage.size if letter.due.coverage else Decimal(0),
            misses_cost=letter.misses_cost,
            is_chosen=letter.due.chosen_instalment is not None,
        )
        for letter in reviewed_letters(occasion, Contract.objects.filter(pk__in=contract_keys))
    ]


def _state_of(occasion: Occasion) -> list[object]:
    """What changes with a round, with the rule, with any contract, and with any letter."""
    version = occasion.version
    return [
        (occasion.get_absolute_url(), version.tariff.instalment_rule),
        list(version.rounds.values_list("pk", "calculated_at", "status")),
        ContractState.history.aggregate(Max("pk")),
        ToldEntry.objects.aggregate(Max("pk")),
    ]
