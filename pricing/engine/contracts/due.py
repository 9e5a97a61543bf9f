"""The one comparison: what a customer believes, against what their timeline says.

A letter is due wherever the two differ. Nothing else decides; causes only word the letter.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain

from pricing.engine.contracts.changes import Cause, ContractChange
from pricing.engine.contracts.instalments import Proposal, propose
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.recorded_news import with_recorded_prices
from pricing.engine.contracts.timeline import ONE_DAY, Timeline
from pricing.engine.contracts.told import KnownPrices, Told, ToldBy
from pricing.engine.errors import Refusal
from pricing.engine.instalment_rule import Coverage


@dataclass(frozen=True, kw_only=True, eq=False)
class DueLetter:
    """A letter is due for a day on which the customer believes other prices than they pay."""

    timeline: Timeline
    on: date
    belief: Told  # once the letters for earlier days have gone out
    truth: Told
    of_the_day: tuple[Told, ...] = ()  # all that they were told for this very day, oldest first
    fault: str = ""  # why the day cannot be priced
    chosen_instalment: Decimal | None = None  # what staff want it to propose

    @property
    def replaces(self) -> Told | None:
        return self.of_the_day[-1] if self.of_the_day else None

    @property
    def is_first_day(self) -> bool:
        return self.on == self.timeline.first_day

    @cached_property
    def believed(self) -> PriceList:
        """At the quantities of the day."""
        return self.belief.price_list_for(self.timeline.prices_on(self.on).stage)

    @property
    def causes(self) -> tuple[Cause, ...]:
        causes = () if self.fault else self.timeline.causes_on(self.on)
        return tuple(cause for cause in causes if cause is not Cause.RECORD)

    @cached_property
    def is_provisional(self) -> bool:
        return rests_on_provisional_values(self.timeline, self.on)

    @property
    def is_final(self) -> bool:
        """Whether it is the letter that a provisional one promised."""
        return bool(self.replaces and self.replaces.is_provisional) and not self.is_provisional

    @cached_property
    def round_days(self) -> list[date]:
        """The days of the rounds that set the prices which the customer does not know, in order."""
        if self.fault:
            return []
        told, true = self.belief.prices, self.truth.prices
        places = (row.place for row in self.timeline.price_list_on(self.on).rows if row.place)
        unknown = [p.key for p in places if self.is_final or told.stated(p) != true.stated(p)]
        return self.timeline.prices_on(self.on).round_days_behind(self.on, unknown)

    @cached_property
    def change(self) -> ContractChange:
        """What the letter sets side by side, with the instalment that it proposes."""
        change = self.change_by_rule
        if self.chosen_instalment is None:
            return change
        return replace(change, instalment=change.instalment.chosen(self.chosen_instalment))

    @property
    def entered_instalment(self) -> Decimal | None:
        """One that the contract states for this very day, which holds whatever is proposed."""
        entered = self.timeline.prices_on(self.on).stage.instalment
        return entered.amount if entered.for_day >= self.on else None

    @property
    def coverage(self) -> Coverage | None:
        """What the instalment that will hold pays of the new yearly cost."""
        proposal, entered = self.change.instalment, self.entered_instalment
        return proposal.coverage_by(proposal.new if entered is None else entered)

    @cached_property
    def change_by_rule(self) -> ContractChange:
        """The day against its eve, and else against what was believed."""
        step = self.timeline.step_to(self.on)
        has_eve = step and not self.is_first_day and Cause.RECORD not in step.causes
        if step and has_eve and (self.replaces or step.differs):
            if any(told.by is ToldBy.OUTSIDE for told in self.of_the_day):
                return replace(step, instalment=self._rescaled_instalment())
            return step
        return ContractChange(
            on=self.on,
            old_prices=self.believed,
            new_prices=self.timeline.price_list_on(self.on),
            causes=self.causes,
            adjustment=step.adjustment if step else None,
            instalment=self._rescaled_instalment(),
        )

    def _rescaled_instalment(self) -> Proposal:
        """The one that the customer last had for this day × new ÷ told."""
        timeline, day = self.timeline, self.on
        is_set = timeline.prices_on(day).stage.instalment.for_day > day
        told, new = self.believed.cost, timeline.cost_on(day)
        return propose(timeline.instalment_on(day), told, new, is_set=is_set)


class ToldRecord:
    """The record holds all that one contract's customer has been told, oldest entry first.

    An entry for a day on which the contract does not run is void. `chosen_instalments` are the
    figures that staff have set for letters still to come, by their day.
    """

    def __init__(
        self,
        timeline: Timeline,
        entries: Sequence[Told],
        *,
        chosen_instalments: Mapping[date, Decimal] | None = None,
    ) -> None:
        self.timeline, self.entries = timeline, entries
        self.chosen_instalments = chosen_instalments or {}
        first = next((told for told in reversed(entries) if told.by is ToldBy.ENTRY), None)
        if first is None:
            entries = [first := told_with_contract(timeline), *entries]
        self.opening = first
        self._compared: dict[date, dict[date, DueLetter]] = {}  # by the first day of each span
        self._by_day: dict[date, list[Told]] = {}
        for told in entries:
            if told is first:
                self._by_day.setdefault(self._day_of_first(told), []).append(told)
            elif told.by is not ToldBy.ENTRY and timeline.runs_on(told.on):
                self._by_day.setdefault(told.on, []).append(told)

    @property
    def days(self) -> list[date]:
        """Those on which the timeline turns or an entry begins, in order."""
        return sorted({*self.timeline.turning_days(), *filter(self.timeline.runs_on, self._by_day)})

    def belief_on(self, day: date) -> Told:
        """Return the entry with the latest day up to this one; of two for one day, the newer."""
        days = [told_for for told_for in self._by_day if told_for <= day]
        if not days:
            return self.opening
        since = max(days)
        books = (stage.version.book for stage in self.timeline.stages)
        recorded = {on for book in books for on in book.records if since < on <= day}
        belief = self._by_day[since][-1]
        for on in sorted({max(since, self.timeline.first_day), *recorded}):
            belief = with_recorded_prices(belief, self.timeline, on)
        return belief

    def told_for(self, day: date) -> Sequence[Told]:
        """Return the entries that count from this very day, oldest first."""
        return self._by_day.get(day, ())

    def keeps_opening(self) -> bool:
        """Return whether a document states the first day's prices, which no entry can take back."""
        first_day = self.told_for(self.timeline.first_day)
        return self.opening.is_documented or any(t.by is ToldBy.NOTICE for t in first_day)

    def due(self, *, until: date = date.max) -> list[DueLetter]:
        """Return the letters that are due, in the order of their days."""
        letters = (self._due_since(start).values() for start in self._spans if start <= until)
        return [letter for letter in chain.from_iterable(letters) if letter.on <= until]

    def due_on(self, day: date) -> DueLetter | None:
        start = max((start for start in self._spans if start <= day), default=None)
        return self._due_since(start).get(day) if start else None

    def instalment_for(self, change: ContractChange) -> Decimal | None:
        """Return the instalment of a change: the one that was told, or that its letter will."""
        if (letter := self.due_on(change.on)) and not letter.fault:
            return letter.change.instalment.new
        if change.on in self.timeline.proposals:
            return self.timeline.proposals[change.on]
        unmoved = self.timeline.instalment_on(change.on) if self.told_for(change.on) else None
        return change.instalment.new if unmoved is None else unmoved

    def instalment_once_told(self, day: date) -> Decimal | None:
        """Return a day's instalment once its own letter and all corrections have gone out.

        Earlier changes that were never told move nothing: the instalment may well allow for them.
        """
        record, proposals = self, dict(self.timeline.proposals)
        for due in self.due(until=day):
            has_instalment = record.timeline.instalment_on(due.on)
            letter = record.due_on(due.on) if due.replaces or due.on == day else None
            if not (letter and has_instalment) or letter.fault:
                continue
            if (proposed := letter.change.instalment.new) is not None:
                proposals[letter.on] = proposed
                timeline, chosen = self.timeline.with_proposals(proposals), self.chosen_instalments
                record = ToldRecord(timeline, self.entries, chosen_instalments=chosen)
        return record.timeline.instalment_on(day)

    @cached_property
    def _spans(self) -> dict[date, list[date]]:
        """The days, cut at each entry: what came before one cannot bear on what follows it."""
        spans: dict[date, list[date]] = {}
        for day in self.days:
            if day in self._by_day or not spans:
                spans[day] = []
            spans[next(reversed(spans))].append(day)
        return spans

    def _due_since(self, start: date) -> dict[date, DueLetter]:
        if start not in self._compared:
            self._compared[start] = {each.on: each for each in self._compare(self._spans[start])}
        return self._compared[start]

    def _compare(self, days: Sequence[date]) -> Iterator[DueLetter]:
        timeline = self.timeline
        belief = self.opening if self.told_for(days[0]) else self.belief_on(days[0])
        for day in days:
            of_the_day = tuple(self.told_for(day))
            belief = with_recorded_prices(of_the_day[-1] if of_the_day else belief, timeline, day)
            truth = as_told(timeline, day, by=ToldBy.NOTICE)
            letter = DueLetter(
                timeline=timeline,
                on=day,
                belief=belief,
                truth=truth,
                of_the_day=of_the_day,
                chosen_instalment=self.chosen_instalments.get(day),
            )
            try:
                if not _is_needed(letter):
                    continue
            except Refusal as refusal:
                letter = replace(letter, fault=str(refusal))
            yield letter
            belief = truth

    def _day_of_first(self, told: Told) -> date:
        """The entry made with the contract follows its start, unless it is that of an eve."""
        is_of_eve = self.timeline.starts_on <= told.on == self.timeline.first_day - ONE_DAY
        return told.on if is_of_eve else self.timeline.first_day


def as_told(timeline: Timeline, day: date, *, by: ToldBy) -> Told:
    """Return the entry that tells a day's prices as they are known now."""
    stage, prices = timeline.prices_on(day).stage, KnownPrices.of(timeline.price_list_on(day))
    return Told(on=day, by=by, version=stage.version, prices=prices, inputs=stage.inputs)


def told_with_contract(timeline: Timeline) -> Told:
    """Return the entry that a contract starts with: the prices of its first day.

    Where the contract is older than its first state, a change on that state's day is still news.
    """
    day = timeline.first_day
    told = as_told(timeline, day, by=ToldBy.ENTRY)
    try:
        change = timeline.change_on(day)
    except Refusal:
        return told
    return (
        replace(told, on=day - ONE_DAY, prices=KnownPrices.of(change.old_prices))
        if change
        else told
    )


def opening_after_correction(record: ToldRecord, corrected: Timeline) -> Told | None:
    """Return the entry that replaces a contract's first once its first state is put right.

    There is none where the first day's prices stay, since that would hide a letter that is due
    for another cause. Nor is there one where a document states the old prices.
    """
    old, new = told_with_contract(record.timeline), told_with_contract(corrected)
    is_the_same = old.version is new.version and old.prices == new.prices
    return None if is_the_same or record.keeps_opening() else new


def rests_on_provisional_values(timeline: Timeline, day: date) -> bool:
    """Return whether a letter for this day has to call its prices provisional."""
    rounds = timeline.prices_on(day).rounds_behind(day, timeline.price_list_on(day).row_keys)
    return any(each.is_provisional for each in rounds if day in (each.on, timeline.first_day))


def _is_needed(letter: DueLetter) -> bool:
    belief, truth = letter.belief, letter.truth
    if letter.is_final:
        return True
    if belief.version is truth.version and belief.prices == truth.prices:
        return False  # the usual case, which needs no quantities
    return letter.timeline.price_list_on(letter.on).differs_from(letter.believed)
