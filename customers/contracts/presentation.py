"""Contracts as plain data for their pages."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from customers.contracts.bases import possible_bases
from customers.contracts.history import PriceHistory
from customers.models import Contract, ContractState
from pricing.common.filters import amount
from pricing.engine.answers import read_answers
from pricing.engine.numbers import format_amount, format_date
from pricing.rounds.agenda import overdue_warning


@dataclass(frozen=True)
class Status:
    text: str
    tone: str


def status_of(contract: Contract, *, today: date) -> Status:
    if today < contract.starts_on:
        return Status(f"beginnt am {format_date(contract.starts_on)}", "info")
    if contract.ends_on and contract.ends_on < today:
        return Status("beendet", "")
    return Status("läuft", "success")


def contract_page(contract: Contract, *, today: date) -> dict[str, Any]:
    """The prices shown are today's, or else those of the contract's first or last day."""
    history = PriceHistory(contract)
    day = max(history.states[0].starts_on, min(today, contract.ends_on or today))
    state = contract.state_on(day)
    facts = [_facts(history, each) for each in history.states]
    changes = [
        (each, [(k, old.get(k), new.get(k)) for k in old | new if old.get(k) != new.get(k)])
        for each, old, new in zip(history.states[1:], facts, facts[1:], strict=False)
    ]
    periods = history.periods()
    return {
        "contract": contract,
        "status": status_of(contract, today=today),
        "day": day,
        "state": state,
        "facts": facts[history.states.index(state)],
        "current": history.priced(state, day, []),
        "warning": overdue_warning(history.prices(state).general, day),
        "periods": periods[::-1],
        "period_in_force": [period for period in periods if period.starts_on <= day][-1],
        "changes": changes[::-1],
    }


def _facts(history: PriceHistory, state: ContractState) -> dict[str, str]:
    prices = history.prices(state)
    tariff = prices.general.tariff
    answers = read_answers(tariff, state.inputs)
    facts = {"Tarifversion": str(state.version)} | dict(answers.described)
    if state.instalment is not None:
        facts["Abschlag"] = amount(state.instalment, "€/Monat")
    if own := prices.own_bases(state):
        charged = history.priced(state, state.starts_on, []).cost
        keys = {line.key for line in charged.lines} if charged else set()
        for base in possible_bases(tariff):
            if base.kind == "base_values" and base.key in own.values:
                facts[base.label] = format_amount(own.values[base.key], base.unit)
            elif base.key in state.base_prices or base.key in keys & own.prices.keys():
                facts[f"Basispreis {base.label}"] = format_amount(own.prices[base.key], base.unit)
        facts["Eigene Basis seit"] = format_date(state.bases_since)
    return facts
