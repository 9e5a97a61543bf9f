"""Whether an occasion is news to a contract, and what it replaces."""

from dataclasses import dataclass
from datetime import date

from customers.contracts.timelines import Timelines
from customers.models import Contract
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import ContractChange, prices_differ
from pricing.engine.contracts.timeline import Timeline, paid_rows
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import PriceRound
from quotes.notices.corrections import Correction, correction_of
from quotes.notices.occasions import Occasion
from quotes.notices.told import Told

OUR_MISTAKE = "Das frühere Schreiben gab den Stand Ihres Vertrags nicht richtig wieder."


@dataclass(frozen=True, kw_only=True)
class News:
    """News is what a contract's customer is to be told."""

    timeline: Timeline
    change: ContractChange
    is_provisional: bool
    correction: Correction | None
    corrected_round_on: date | None  # the day of the round whose correction reaches the contract


class NewsDesk:
    """The desk reads an occasion off the timelines of its contracts."""

    def __init__(self, occasion: Occasion) -> None:
        self.occasion, self.round = occasion, occasion.price_round
        self.timelines = Timelines(assuming=self.round)
        self.replaced_round = _replaced_round(self.round)
        self.replaced_timelines = Timelines(assuming=self.replaced_round)

    def news_for(
        self, contract: Contract, *, on: date, told: Told | None, insist: bool
    ) -> News | None:
        """Return what a contract is to be told for a day, given what it was `told` before.

        With `insist`, staff have found an earlier letter wrong, and a new one goes out anyway.
        """
        timeline = self.timelines.of(contract)
        self._check_concerned(contract, timeline, on)
        replaced = self.replaced_timelines.of(contract).cost_on(on) if self.replaced_round else None
        change = timeline.step_to(on) or timeline.restart_on(
            on, before=replaced or timeline.cost_on(on)
        )
        self._check_priced(change.after)

        rests_on_round = self._rests_on_round(timeline, change)
        is_provisional = bool(rests_on_round and self.round and self.round.is_provisional)
        is_corrected = replaced is not None and prices_differ(replaced, change.after)
        if told:
            is_final = told.is_provisional and not is_provisional
            is_news = insist or is_final or any(told.wrong_prices(timeline))
        else:
            was_provisional = bool(self.replaced_round and self.replaced_round.is_provisional)
            is_final = was_provisional and rests_on_round and not is_provisional
            is_news = is_corrected or is_final or prices_differ(change.before, change.after)
        if not is_news:
            return None
        reaches_contract = replaced is not None and (rests_on_round or is_corrected)
        return News(
            timeline=timeline,
            change=change,
            is_provisional=is_provisional,
            correction=self._correction(
                change.after,
                told=told,
                replaced=replaced if reaches_contract else None,
                is_final=is_final,
                is_ours=insist,
            ),
            corrected_round_on=self.occasion.on if reaches_contract else None,
        )

    def _correction(
        self,
        right: Calculation,
        *,
        told: Told | None,
        replaced: Calculation | None,
        is_final: bool,
        is_ours: bool,
    ) -> Correction | None:
        """The difference is to what the customer was told, or else to the replaced round."""
        reason = OUR_MISTAKE
        if self.round and not is_ours:
            reason = self.round.reason or "Zu diesem Tag werden auch die Preise angepasst."
        prices = {line.key: line.unit_price for line in replaced.lines} if replaced else {}
        cost = replaced.yearly.gross if replaced else None
        has_same_quantities = True
        if told:
            told_prices = {key: price.new for key, price in told.prices.items()}
            # Where they agree, the round's cost is the better one: it has today's quantities.
            if cost is None or any(told_prices.get(key) != price for key, price in prices.items()):
                prices, cost = told_prices, told.new_gross
                has_same_quantities = told.has_quantities_of(right)
        if cost is None:
            return None
        return correction_of(
            right,
            replaced_cost=cost,
            replaced_prices=prices,
            has_same_quantities=has_same_quantities,
            reason=reason,
            is_final=is_final,
        )

    def _rests_on_round(self, timeline: Timeline, change: ContractChange) -> bool:
        """Whether a price that the contract pays on its day comes from the occasion's round."""
        if self.round is None or change.on == self.occasion.on:
            return self.round is not None and change.adjustment is not None
        prices = timeline.prices_on(change.on)
        stretches = (prices.course(key).on(change.on) for key in paid_rows(change.after))
        return any(s.price_round and s.since == self.occasion.on for s in stretches)

    def _check_concerned(self, contract: Contract, timeline: Timeline, day: date) -> None:
        is_on_version = contract.state_on(day).version_id in self.occasion.version_pks
        if not (timeline.runs_on(day) and is_on_version):
            raise Refusal(f"Der Vertrag läuft am {format_date(day)} nicht auf dieser Tarifversion.")

    def _check_priced(self, cost: Calculation) -> None:
        """A letter that left out one of the adjusted prices would mislead."""
        if not (self.round and cost.on_request):
            return
        tariff = self.timelines.version(self.occasion.version.pk).tariff
        adjusted = {c.code for c in tariff.components if c.clause in self.round.adjustment.readings}
        for line in (line for line in cost.on_request if line.code in adjusted):
            raise Refusal(
                f"Für {quoted(line.full_label)} nennt der Tarif keinen Preis (auf Anfrage). "
                "Bitte tragen Sie im Vertrag den vereinbarten Preis ein."
            )


def _replaced_round(price_round: PriceRound | None) -> PriceRound | None:
    """The one that customers were last told of, or else the one just before."""
    if price_round is None or price_round.supersedes is None:
        return None
    told = price_round.version.rounds.filter(
        effective_on=price_round.effective_on, pk__lt=price_round.pk, notice_run__isnull=False
    )
    return told.last() or price_round.supersedes
