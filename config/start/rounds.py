"""Each tariff's next adjustment, with the change to expect, for the start page."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from customers.contracts.receivers import has_running_contracts
from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.rounding import percent_change
from pricing.engine.simulation.playing import forecast
from pricing.engine.simulation.trends import Trends
from pricing.rounds.agenda import DueRound, due_rounds
from pricing.rounds.review import case_changes
from quotes.models import Offer


def coming_rounds(today: date) -> Iterator[DueRound]:
    """Yield the rounds to calculate. An overdue one counts only if it concerns a customer."""
    for due in due_rounds(today=today):
        if not due.draft and (due.on >= today or _concerns_a_customer(due, today)):
            yield due


def expected_change(due: DueRound, today: date) -> Decimal | None:
    """Return in percent what a house, or else the first price, moves if the indices stay put."""
    book = catalogue.price_book(due.version)
    outcomes = forecast(book, due.indices, Trends(today=today), until=due.on).outcomes
    if not outcomes or outcomes[-1].on != due.on or outcomes[-1].gaps:
        return None
    if not any(coverage.known for coverage in outcomes[-1].coverage.values()):
        return None  # no change would be the assumption itself, not a result
    adjustment = outcomes[-1].adjustment
    try:
        cases = case_changes(book, adjustment)
    except Refusal:
        return None
    if cases and cases[0].percent is not None:
        return cases[0].percent
    moves = (percent_change(r.old_price, r.new_price) for r in adjustment.rows if r.old_price)
    return next(moves, None)


def _concerns_a_customer(due: DueRound, today: date) -> bool:
    open_offers = Offer.objects.open(today=today).filter(variants__version=due.version)
    return has_running_contracts(version=due.version, today=today) or open_offers.exists()
