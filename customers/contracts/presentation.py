"""Contracts as plain data for their pages."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from customers.contracts.endings.deadlines import LEAD_TIME, next_exit
from customers.contracts.facts import differences, facts_of
from customers.contracts.timelines import Timelines
from customers.contracts.told.backlog import LOOK_BACK, is_listed
from customers.contracts.told.findings import findings
from customers.models import Contract, Termination
from pricing.common.filters import amount
from pricing.engine.adjustment import RowChange
from pricing.engine.calculation import Calculation
from pricing.engine.clauses import Clause
from pricing.engine.contracts.changes import ROUND_CAUSES, ContractChange
from pricing.engine.contracts.due import DueLetter, ToldRecord
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.told import ToldBy
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.rounds.agenda import overdue_warning

DAYS_SHOWN = 24  # of the timeline, until the whole of it is asked for


@dataclass(frozen=True)
class Status:
    """A status is the badge that says whether a contract runs."""

    text: str
    tone: str


@dataclass(frozen=True, kw_only=True)
class ContractDay:
    """A contract's day is the subject of the panels beside one entry of its timeline."""

    contract: Contract
    on: date
    is_due: bool  # a letter, that is
    is_marked: bool  # as told by other means


@dataclass(frozen=True, kw_only=True)
class ContractBacklog:
    """This is the subject of the panel that says which letters one contract is due."""

    contract: Contract
    corrections: dict[date, str]  # what is wrong, by day
    recent: list[date]  # never told
    older: list[date]


@dataclass(frozen=True, kw_only=True)
class WorkedFormula:
    """A worked formula is a clause with the figures that gave one row its new price."""

    clause: Clause
    row: RowChange


@dataclass(frozen=True, kw_only=True)
class TimelineEntry:
    """An entry is a day on which a contract begins, its prices change, or its inputs do."""

    on: date
    causes: tuple[str, ...] = ()
    cost: Calculation | None = None
    change: ContractChange | None = None
    instalment: Decimal | None = None  # that the change was told with, or will be
    formulas: tuple[WorkedFormula, ...] = ()
    fault: str = ""  # why there is no cost


def status_of(contract: Contract, *, today: date) -> Status:
    """Return the badge of a contract."""
    if today < contract.starts_on:
        return Status(f"beginnt am {format_date(contract.starts_on)}", "info")
    if contract.ends_on and contract.ends_on < today:
        return Status("beendet", "")
    if contract.ends_on and contract.ends_on <= today + LEAD_TIME:
        return Status(f"endet am {format_date(contract.ends_on)}", "warning")
    return Status("läuft", "success")


def contract_page(contract: Contract, *, today: date, whole: bool = False) -> dict[str, Any]:
    """Return the context of a contract's page: today's prices, or those of its nearest day."""
    states, record = list(contract.states.all()), Timelines().record_of(contract)
    timeline, due = record.timeline, [] if contract.customer.is_blocked else record.due()
    day = max(timeline.first_day, min(today, timeline.last_day))
    days = record.days
    shown_days = days if whole else _latest(days, up_to=day)
    state, entries = contract.state_on(day), timeline_entries(record, shown_days)
    facts = [facts_of(each, timeline.prices_on(each.starts_on)) for each in states]
    changes = [
        (each, differences(old, new))
        for each, old, new in zip(states[1:], facts, facts[1:], strict=False)
    ]
    shown = facts[states.index(state)] | {
        "Abschlag": amount(timeline.instalment_on(day), state.version.tariff.instalment_rule.unit)
    }
    return {
        "contract": contract,
        "status": status_of(contract, today=today),
        "day": day,
        "facts": shown,
        "current": _priced(timeline, day),
        "warning": overdue_warning(timeline.prices_on(day).version.book, day),
        "entries": [(entry, _day_of(contract, record, entry.on)) for entry in reversed(entries)],
        "entry_in_force": next((entry for entry in reversed(entries) if entry.on <= day), None),
        "has_earlier_entries": len(shown_days) < len(days),
        "backlog": _backlog(contract, due, today=today),
        "changes": changes[::-1],
        **_ending(contract, today=today),
    }


def _latest(days: list[date], *, up_to: date) -> list[date]:
    return [day for day in days if day <= up_to][-DAYS_SHOWN:] + [d for d in days if d > up_to]


def _day_of(contract: Contract, record: ToldRecord, on: date) -> ContractDay:
    is_marked = any(told.by is ToldBy.OUTSIDE for told in record.told_for(on)[-1:])
    return ContractDay(
        contract=contract, on=on, is_due=bool(record.due_on(on)), is_marked=is_marked
    )


def _backlog(contract: Contract, due: list[DueLetter], *, today: date) -> ContractBacklog:
    def is_near(letter: DueLetter) -> bool:
        has_round = letter.on > today and not ROUND_CAUSES.isdisjoint(letter.causes)
        return is_listed(on=letter.on, is_correction=False, has_round=has_round, today=today)

    untold = [letter.on for letter in due if not letter.replaces and is_near(letter)]
    return ContractBacklog(
        contract=contract,
        corrections={letter.on: findings(letter) for letter in due if letter.replaces},
        recent=[day for day in untold if day >= today - LOOK_BACK],
        older=[day for day in untold if day < today - LOOK_BACK],
    )


def _ending(contract: Contract, *, today: date) -> dict[str, Any]:
    in_force = Termination.objects.in_force()
    terminations = list(in_force.filter(contract=contract).select_related("successor__customer"))
    return {
        "terminations": terminations,
        "taken_over_in": in_force.filter(successor=contract).first(),
        "next_exit": None if terminations else next_exit(contract, today=today),
        "may_change_owner": not any(each.is_change_of_owner for each in terminations),
    }


def timeline_entries(record: ToldRecord, days: list[date]) -> list[TimelineEntry]:
    """Return the days that matter to a contract. Rounds that leave its prices alone do not."""
    entries: list[TimelineEntry] = []
    for day in days:
        try:
            entry = _entry(record, day)
        except Refusal as refusal:
            is_repeat = bool(entries) and entries[-1].fault == str(refusal)
            entry = None if is_repeat else TimelineEntry(on=day, fault=str(refusal))
        entries += [entry] if entry else []
    return entries


def _entry(record: ToldRecord, day: date) -> TimelineEntry | None:
    timeline = record.timeline
    prices = timeline.prices_on(day)
    if change := timeline.change_on(day):
        formulas = (
            WorkedFormula(clause=prices.version.tariff.clause(clause.code), row=row)
            for clause in (change.adjustment.clauses if change.adjustment else ())
            for row in clause.rows
        )
        return TimelineEntry(
            on=day,
            causes=tuple(cause.label for cause in change.causes),
            cost=change.after,
            change=change,
            instalment=record.instalment_for(change),
            formulas=tuple(formulas),
        )
    if prices.stage.starts_on != day:
        if not record.told_for(day):
            return None
        cause = "Preise unverändert"
    elif day == timeline.first_day:
        cause = "Vertragsbeginn" if day == timeline.starts_on else "Erster erfasster Stand"
    else:
        cause = f"{'Tarifwechsel' if prices.is_move else 'Vertragsänderung'}, Preise unverändert"
    return TimelineEntry(on=day, causes=(cause,), cost=timeline.cost_on(day))


def _priced(timeline: Timeline, day: date) -> TimelineEntry:
    try:
        return TimelineEntry(on=day, cost=timeline.cost_on(day))
    except Refusal as refusal:
        return TimelineEntry(on=day, fault=str(refusal))
