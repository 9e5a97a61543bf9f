"""A contract on a day, as the command `contract` gives it. The keys are public."""

from datetime import date
from typing import Any

from pricing.engine.contracts.changes import ContractChange
from pricing.engine.contracts.timeline import Timeline, paid_rows
from pricing.tariffs.replies import calculation_json, prices_json


def contract_json(timeline: Timeline, *, on: date) -> dict[str, Any]:
    """Return a contract's prices, cost and instalment on a day, and what changes on it."""
    timeline.check_runs_on(on)
    level, cost, change = timeline.level_on(on), timeline.cost_on(on), timeline.change_on(on)
    paid = paid_rows(cost)
    places = (place for place in level.tariff.places() if place.key in paid)
    return {
        "tariff": level.tariff.code,
        "version": level.tariff.starts_on,
        "date": on,
        "prices": prices_json(level.listed(place.component, place.position) for place in places),
        **calculation_json(cost),
        "instalment": timeline.instalment_on(on),
        "change": change_json(change) if change else None,
    }


def change_json(change: ContractChange) -> dict[str, Any]:
    """Return a change's yearly costs, its causes and the instalment that it suggests."""
    return {
        "old_gross": change.before.yearly.gross,
        "new_gross": change.after.yearly.gross,
        "instalment": change.instalment.new,
        "causes": change.causes,
    }
