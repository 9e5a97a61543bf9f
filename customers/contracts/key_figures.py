"""The size and the cost of a contract, as its list shows them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.tariff import Role


@dataclass(frozen=True, kw_only=True)
class KeyFigures:
    """These figures are empty where the tariff does not ask for them, or lacks a price."""

    capacity: str = ""
    consumption: str = ""
    yearly_gross: Decimal | None = None


def key_figures(timeline: Timeline, *, today: date) -> KeyFigures:
    """Return today's figures, or those of the nearest day on which the contract runs."""
    day = max(timeline.first_day, min(today, timeline.last_day))
    try:
        cost, tariff = timeline.cost_on(day), timeline.level_on(day).tariff
    except Refusal:  # the contract's own page names the cause
        return KeyFigures()
    return KeyFigures(
        capacity=cost.answer_to(tariff.input_for(Role.CAPACITY)),
        consumption=cost.answer_to(tariff.input_for(Role.CONSUMPTION)),
        yearly_gross=None if cost.on_request else cost.yearly.gross,
    )
