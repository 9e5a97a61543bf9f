"""Two contracts of one tariff on one site at the same time, which is most often a mistake.

A site is known by its address and label, whoever its customer is: the usual case is a new owner
whose predecessor's contract was never ended.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from customers.folding import comparable
from customers.models import Contract, ContractState
from pricing.common.batches import batches
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date

NAMED = 3


class Overlap(Refusal):
    """This refusal names the other contracts. The user may confirm, and is then let through."""


@dataclass(frozen=True, kw_only=True)
class _Span:
    """The days on which one contract is on one tariff."""

    contract_pk: int | None
    number: str
    first_day: date
    last_day: date

    def meets(self, other: "_Span") -> bool:
        is_another = self.contract_pk is None or self.contract_pk != other.contract_pk
        return is_another and self.first_day <= other.last_day and other.first_day <= self.last_day


class Occupancy:
    """The occupancy knows which contracts supply the sites with some postcodes, and when."""

    def __init__(self, postcodes: Iterable[str]) -> None:
        self._spans: dict[tuple[object, ...], list[_Span]] = {}
        for batch in batches(set(postcodes)):
            self._load(batch)

    def warning(
        self, contract: Contract, states: Sequence[ContractState], *, since: date = date.min
    ) -> str:
        """Return a sentence on the contracts that this one would overlap, or else nothing."""
        met = {
            other.number: max(span.first_day, other.first_day, since)
            for key, span in _spans_of(contract, states)
            for other in reversed(self._spans.get(key, []))
            if span.meets(other) and since <= min(span.last_day, other.last_day)
        }
        if not met:
            return ""
        numbers = ", ".join(sorted(met)[:NAMED]) + (" und weitere" if len(met) > NAMED else "")
        return (
            f"Überschneidet sich ab dem {format_date(min(met.values()))} mit {numbers}: "
            "gleicher Tarif, gleiche Lieferstelle."
        )

    def add(self, contract: Contract, states: Sequence[ContractState], *, name: str) -> None:
        """Count in a contract that is not saved yet, such as an earlier row of a list."""
        for key, span in _spans_of(contract, states, name=name):
            self._spans.setdefault(key, []).append(span)

    def _load(self, postcodes: Sequence[str]) -> None:
        states = ContractState.objects.filter(contract__site__postcode__in=postcodes)
        rows = states.values_list(
            *("contract", "contract__number", "contract__starts_on", "contract__ends_on"),
            *("starts_on", "ends_on", "version__tariff"),
            *("contract__site__postcode", "contract__site__street", "contract__site__label"),
        )
        previous_pk = None
        for pk, number, begins, ends, first_day, last_day, *supply in rows:
            span = _Span(
                contract_pk=pk,
                number=number,
                first_day=first_day if pk == previous_pk else begins,
                last_day=last_day or ends or date.max,
            )
            self._spans.setdefault(_key(*supply), []).append(span)
            previous_pk = pk


def check_no_overlap(
    contract: Contract, states: Sequence[ContractState], *, since: date = date.min
) -> None:
    """Raise `Overlap` if a contract with these states, saved or not, would overlap another."""
    if warning := Occupancy([contract.site.postcode]).warning(contract, states, since=since):
        raise Overlap(warning)


def _spans_of(
    contract: Contract, states: Sequence[ContractState], *, name: str = ""
) -> Iterable[tuple[tuple[object, ...], _Span]]:
    site = contract.site
    for state in states:
        span = _Span(
            contract_pk=contract.pk,
            number=name or contract.number,
            # A contract may be older than its first recorded state.
            first_day=contract.starts_on if state is states[0] else state.starts_on,
            last_day=state.ends_on or contract.ends_on or date.max,
        )
        yield _key(state.version.tariff_id, site.postcode, site.street, site.label), span


def _key(tariff_pk: int, postcode: str, street: str, label: str) -> tuple[object, ...]:
    return tariff_pk, postcode, comparable(street), comparable(label)
