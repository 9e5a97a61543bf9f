"""What a line does to a contract, old → new, in the words of the preview."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from django.utils import timezone

from customers.contracts.facts import differences, facts_of
from customers.contracts.successions import PRICE_TERMS, Succession, say_the_same
from customers.contracts.timelines import Timelines
from customers.models import ContractState
from pricing.common.filters import NOTHING, amount
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.engine.simulation.playing import forecast
from pricing.engine.simulation.trends import Trends

FORESEEN = timedelta(days=732)  # in which every clause is due


class ChangeNotes:
    """This words the changes of one import, and works each version's next round out only once."""

    def __init__(self, timelines: Timelines) -> None:
        self.timelines, self.today = timelines, timezone.localdate()
        self._ahead: dict[int, PricedVersion] = {}

    def on(self, succession: Succession) -> Iterator[str]:
        latest, state, day = succession.latest, succession.state, succession.state.starts_on
        yield f"{'Berichtigung' if succession.is_correction else 'Änderung'} ab {format_date(day)}"
        old, new = (
            facts_of(each, timeline.prices_on(day)) | _instalment(timeline, day)
            for each, timeline in [
                (latest, succession.old_timeline),
                (state, succession.new_timeline),
            ]
        )
        for label, before, after in differences(old, new):
            yield f"{label}: {before or NOTHING} → {after or NOTHING}"
        with suppress(Refusal):
            if succession.changes_prices:
                costs = (succession.comparison.before, succession.comparison.after)
                yield "im Jahr " + " → ".join(amount(cost.yearly.gross) for cost in costs)
            if not say_the_same(state, latest, PRICE_TERMS):
                yield from self._next_round(succession)

    def on_new(self, state: ContractState) -> Iterator[str]:
        """A list often has today's price beside an old start, so say what rounds make of it."""
        if not state.agreed_prices or state.starts_on >= self.today:
            return
        prices = self.timelines.of(state.contract, states=[state]).prices_on(self.today)
        for key, agreed in state.own.agreed_prices.items():
            with suppress(Refusal):
                now, place = prices.course(key).on(self.today).price, prices.lineage.rows[key].place
                if now and now.price != agreed.price:
                    yield (
                        f"{prices.version.tariff.place_label(place)}: aus "
                        f"{amount(agreed.price, place.unit)} zum {format_date(agreed.since)} "
                        f"werden bis heute {amount(now.price, place.unit)}"
                    )

    def _next_round(self, succession: Succession) -> Iterator[str]:
        """A base often changes nothing today, and a great deal with the next round."""
        state, contract = succession.state, succession.latest.contract
        states = [
            *(each for each in contract.states.all() if each.starts_on < state.starts_on),
            state,
        ]
        ahead = {each.version_id: self._with_rounds_ahead(each.version_id) for each in states}
        rounds = (each.effective_on for each in ahead[state.version_id].book.adjustments)
        day = next((day for day in rounds if day > state.starts_on), None)
        if day is None or day > (contract.ends_on or date.max):
            return
        timeline = Timelines(versions=ahead).of(contract, states=states)
        if (step := timeline.step_to(day)) is None:
            return
        is_approved = self.timelines.version(state.version_id).book.adjustment_on(day)
        assumption = "" if is_approved else " voraussichtlich"
        costs = " → ".join(amount(cost.yearly.gross) for cost in (step.before, step.after))
        yield f"mit der Anpassung zum {format_date(day)}{assumption}: {costs}"

    def _with_rounds_ahead(self, key: int) -> PricedVersion:
        if key not in self._ahead:
            version = self.timelines.version(key)
            until = max(self.today, version.tariff.starts_on) + FORESEEN
            book = forecast(
                version.book, version.indices, Trends(today=self.today), until=until
            ).book
            self._ahead[key] = PricedVersion(book, version.indices, superseded=version.superseded)
        return self._ahead[key]


def _instalment(timeline: Timeline, day: date) -> dict[str, str]:
    """The one in force, which may be a notice's."""
    instalment = timeline.instalment_on(day)
    return {"Abschlag": "" if instalment is None else amount(instalment)}
