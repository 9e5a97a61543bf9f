"""The rules for a contract's states, and how one follows on another."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal

from simple_history.utils import bulk_create_with_history

from customers.contracts.bases import Base, possible_bases
from customers.models import Contract, ContractState
from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import round_half_up
from pricing.engine.tariff import Tariff
from pricing.models import TariffVersion

LARGEST_INSTALMENT = Decimal(10**8)
TERMS = ("version_id", "inputs", "instalment", "base_prices", "base_values", "bases_since")


def new_state(
    *,
    contract: Contract,
    version: TariffVersion,
    tariff: Tariff,
    starts_on: date,
    inputs: Mapping[str, str],
    instalment: Decimal | None = None,
    base_prices: Mapping[str, Decimal] | None = None,
    base_values: Mapping[str, Decimal] | None = None,
    bases_since: date | None = None,
) -> ContractState:
    """A checked state, not yet saved. `tariff` is the version's definition."""
    if not version.is_published:
        raise Refusal("Verträge laufen nur auf veröffentlichten Tarifversionen.")
    if starts_on < version.starts_on:
        raise Refusal(f"Die Tarifversion gilt erst ab {format_date(version.starts_on)}.")
    if starts_on < contract.starts_on:
        raise Refusal(f"Der Vertrag beginnt erst am {format_date(contract.starts_on)}.")
    check_end(contract.ends_on, not_before=starts_on)
    if bases_since and bases_since > starts_on:
        raise Refusal(f"Die Basis muss spätestens seit dem {format_date(starts_on)} gelten.")
    answers = read_answers(tariff, inputs)
    if answers.errors:
        raise InvalidAnswers(answers.errors, tariff)
    own = {"base_prices": base_prices or {}, "base_values": base_values or {}}
    if any(own.values()):
        _check_bases(tariff, own)
    return ContractState(
        contract=contract,
        version=version,
        starts_on=starts_on,
        inputs=answers.texts,
        instalment=None if instalment is None else checked_instalment(instalment),
        bases_since=bases_since or starts_on,
        **{kind: {key: f"{n:f}" for key, n in numbers.items()} for kind, numbers in own.items()},
    )


def check_end(ends_on: date | None, *, not_before: date) -> None:
    if ends_on and ends_on < not_before:
        raise Refusal(
            f"Der Vertrag endet am {format_date(ends_on)}, also vor dem {format_date(not_before)}."
        )


def checked_instalment(amount: Decimal) -> Decimal:
    if not 0 <= amount <= LARGEST_INSTALMENT:
        raise Refusal(
            f"Der Abschlag muss zwischen 0 und {format_amount(LARGEST_INSTALMENT)} liegen."
        )
    return round_half_up(amount)


def check_succession(latest: ContractState, starts_on: date) -> None:
    if starts_on < latest.starts_on:
        raise Refusal(
            f"Der letzte Stand des Vertrags gilt ab {format_date(latest.starts_on)}. "
            "Eine Änderung kann nicht davor liegen."
        )


def say_the_same(one: ContractState, other: ContractState) -> bool:
    return all(getattr(one, name) == getattr(other, name) for name in TERMS)


def decimals(texts: Mapping[str, str]) -> dict[str, Decimal]:
    return {key: Decimal(text) for key, text in texts.items()}


def save_successions(pairs: Sequence[tuple[ContractState, ContractState]]) -> None:
    """Let each new state follow its contract's latest. On the same day, it corrects that one."""
    by_day: dict[date, list[int]] = {}
    following = []
    for latest, new in pairs:
        if new.starts_on == latest.starts_on:
            new.pk = latest.pk
            new.save()
        else:
            by_day.setdefault(new.starts_on, []).append(latest.pk)
            following.append(new)
    for day, pks in by_day.items():
        for batch in batches(pks):
            ContractState.objects.filter(pk__in=batch).update(ends_on=day - timedelta(days=1))
    bulk_create_with_history(following, ContractState, batch_size=BATCH_SIZE)


def _check_bases(tariff: Tariff, own: Mapping[str, Mapping[str, Decimal]]) -> None:
    possible: dict[tuple[str, str], Base] = {
        (base.kind, base.key): base for base in possible_bases(tariff)
    }
    for kind, numbers in own.items():
        for key, number in numbers.items():
            if (kind, key) not in possible:
                raise Refusal(f"Der Tarif „{tariff.name}“ hat keine Basis {quoted(key)}.")
            possible[kind, key].check(number)
