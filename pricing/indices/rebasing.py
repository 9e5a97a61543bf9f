"""The new base value of a clause that changes its edition, and the price before and after."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing import models
from pricing.engine.adjustment import adjust_clause
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause, Symbol, Takeover
from pricing.engine.errors import Refusal
from pricing.engine.indices import (
    Indices,
    MissingValues,
    Need,
    base_periods,
    edition_name,
    mean_of,
    read_clause,
    with_values,
)
from pricing.engine.levels import full_label
from pricing.engine.numbers import format_date, format_number
from pricing.engine.periods import Period
from pricing.engine.rounding import Figure, as_decimal, percent_change, places_of, round_half_up
from pricing.engine.schedule import due_dates
from pricing.engine.windows import WindowKind, describe_periods
from pricing.indices.uses import latest_base_value, window_value

PLACES = 4  # of a new base value that does not come out even
MOST_PLACES = 12


class Method(StrEnum):
    """A method says how the new base value is worked out."""

    BASE_PERIOD = "base_period"
    FACTOR = "factor"
    NEUTRAL = "neutral"


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A plan says which edition is to replace which, from when, and by what method."""

    old_series: models.IndexSeries
    old_base_year: int | None
    new_series: models.IndexSeries
    new_base_year: int | None
    starts_on: date
    method: Method
    factor: Decimal | None = None


@dataclass(frozen=True)
class PriceComparison:
    """This compares one price before and after a takeover."""

    label: str
    unit: str
    before: Decimal | None
    after: Decimal | None

    @property
    def difference(self) -> Decimal | None:
        return None if self.before is None or self.after is None else self.after - self.before


@dataclass(frozen=True, kw_only=True)
class TakeoverProposal:
    """A proposal says what a plan means for one clause."""

    version: models.TariffVersion
    clause: Clause
    takeovers: dict[str, Takeover]  # by symbol
    obstacle: str = ""
    prices: tuple[PriceComparison, ...] = ()
    priced_on: date | None = None
    # Otherwise `before` is the price in force, and `after` that of the next adjustment.
    is_like_for_like: bool = False

    @property
    def largest_move(self) -> Decimal | None:
        """By how many percent the takeover alone moves a price, if it moves any."""
        moved = (p for p in self.prices if self.is_like_for_like and p.difference)
        moves = (percent_change(p.before or Decimal(0), p.after or Decimal(0)) or 0 for p in moved)
        return max(map(Decimal, moves), key=abs, default=None)

    @property
    def key(self) -> str:
        """Holds the figures, so that a choice lapses when they change."""
        links = (f"{t.old_value}>{t.new_value}" for t in self.takeovers.values())
        return ":".join([str(self.version.pk), self.clause.code, *links])


@dataclass(frozen=True)
class Rebasing:
    """This applies a plan to those `symbols` of a clause that follow its old edition."""

    plan: Plan
    book: PriceBook
    indices: Indices
    clause: Clause
    symbols: list[Symbol]
    is_draft: bool = False  # it may also start after the takeover

    def fill(self, proposal: TakeoverProposal) -> TakeoverProposal:
        self._check()
        on = self._comparable_date()
        takeovers = {symbol.name: self._takeover(symbol, on, PLACES) for symbol in self.symbols}
        if on is None:
            return self._with_next_prices(replace(proposal, takeovers=takeovers))
        before = self._prices(on, {})
        for places in range(PLACES + 1, MOST_PLACES + 1):
            if self.plan.method is not Method.NEUTRAL or self._prices(on, takeovers) == before:
                break
            takeovers = {symbol.name: self._takeover(symbol, on, places) for symbol in self.symbols}
        after = self._prices(on, takeovers)
        prices = tuple(PriceComparison(*row[1:], before[row], after[row]) for row in before)
        return replace(
            proposal, takeovers=takeovers, prices=prices, priced_on=on, is_like_for_like=True
        )

    def _check(self) -> None:
        settled = max(
            date.min if self.is_draft else self.book.tariff.starts_on,
            *(adjustment.effective_on for adjustment in self.book.adjustments),
            *(takeover.starts_on for symbol in self.symbols for takeover in symbol.takeovers),
            date.min,
        )
        if self.plan.starts_on <= settled:
            raise Refusal(
                f"Bis zum {format_date(settled)} stehen die Preise fest. "
                "Bitte ein späteres Datum wählen."
            )
        kinds = {symbol.window.kind for symbol in self.symbols}
        if self.plan.old_series.frequency != self.plan.new_series.frequency and not (
            kinds <= {WindowKind.YEAR, WindowKind.VALID}
        ):
            raise Refusal(
                "Die neue Reihe hat einen anderen Turnus, zu dem das Zeitfenster nicht passt. "
                "Dafür braucht der Tarif eine neue Version."
            )

    def _dates(self) -> list[date]:
        """The version's start and the clause's dates, up to the first that the takeover affects."""
        tariff, starts_on = self.book.tariff, self.plan.starts_on
        due = due_dates(
            tariff, self.indices, until=max(starts_on, tariff.starts_on) + timedelta(days=366)
        )
        days = [day for day, clauses in due.items() if self.clause in clauses]
        earliest = max((t.starts_on for s in self.symbols for t in s.takeovers), default=date.min)
        past = [day for day in [tariff.starts_on, *days] if earliest <= day < starts_on]
        return past + [day for day in days if day >= starts_on][:1] or [tariff.starts_on]

    def _comparable_date(self) -> date | None:
        """The latest date for which the clause can be worked out on both editions."""
        unscaled = {symbol.name: self._link(Decimal(1), Decimal(1), "") for symbol in self.symbols}
        for day in reversed(self._dates()):
            with suppress(MissingValues):
                self._prices(day, {})
                self._prices(day, unscaled)
                return day
        return None

    def _takeover(self, symbol: Symbol, compared_on: date | None, places: int) -> Takeover:
        plan = self.plan
        if not self.clause.uses(symbol.base_name):
            if plan.method is not Method.BASE_PERIOD:
                raise Refusal(f"{symbol.name} hat keinen Basiswert, der sich umrechnen ließe.")
            return self._link(Decimal(1), Decimal(1), "Die Formel hat dafür keinen Basiswert.")
        old = self._old_base_value(symbol)
        if plan.method is Method.BASE_PERIOD:
            periods = self._base_periods(symbol)
            exact = self._mean(symbol, periods, plan.new_series.code, plan.new_base_year)
            how = f"Das ist der Wert desselben Basiszeitraums ({describe_periods(periods)})."
        elif plan.method is Method.FACTOR:
            assert plan.factor is not None
            exact = Fraction(old) * Fraction(plan.factor)
            how = f"Umgerechnet mit dem Faktor {format_number(plan.factor)}."
        else:
            on = compared_on or self._dates()[-1]
            was = self._window_value(symbol, on, plan.old_series.code, plan.old_base_year)
            now = self._window_value(symbol, on, plan.new_series.code, plan.new_base_year)
            if not was:
                raise Refusal(f"{symbol.name} ist zum {format_date(on)} 0.")
            exact = Fraction(old) * Fraction(now) / Fraction(was)
            how = (
                f"Preisneutral zum {format_date(on)} umgerechnet: "
                f"{format_number(old)} × {format_number(now)} ÷ {format_number(was)}."
            )
        new = as_decimal(exact, at_least=min(places_of(old), places), at_most=places)
        if min(old, new) <= 0:
            raise Refusal(f"Der Basiswert von {symbol.name} muss größer als 0 sein.")
        values = f"Der Basiswert {format_number(old)} wird zu {format_number(new)}."
        return self._link(old, new, f"{values} {how}")

    def _link(self, old: Decimal, new: Decimal, how: str) -> Takeover:
        plan = self.plan
        was = edition_name(plan.old_series.name, plan.old_base_year)
        now = edition_name(plan.new_series.name, plan.new_base_year)
        return Takeover(
            starts_on=plan.starts_on,
            series=plan.new_series.code,
            base_year=plan.new_base_year,
            old_value=old,
            new_value=new,
            explanation=f"Ab {format_date(plan.starts_on)} gilt {now} statt {was}. {how}",
        )

    def _old_base_value(self, symbol: Symbol) -> Decimal:
        value = latest_base_value(self.clause, symbol, self.indices, self.book.tariff.starts_on)
        return value if isinstance(value, Decimal) else as_decimal(value, at_most=MOST_PLACES)

    def _base_periods(self, symbol: Symbol) -> list[Period]:
        if symbol.base_value is None:
            frequency = self.indices[self.plan.new_series.code].frequency
            return symbol.window.periods(self.book.tariff.starts_on, frequency)
        if not symbol.base_period:
            raise Refusal(
                f"Die Klausel nennt für {symbol.base_name} keinen Basiszeitraum. "
                "Bitte mit einem Faktor oder preisneutral umstellen."
            )
        return base_periods(symbol.base_period)

    def _window_value(self, symbol: Symbol, on: date, code: str, base_year: int | None) -> Figure:
        on_edition = replace(symbol, series=code, base_year=base_year, takeovers=())
        return window_value(self.clause, on_edition, self._indices_on(on), on)

    def _mean(self, symbol: Symbol, periods: list[Period], code: str, year: int | None) -> Figure:
        needs = [Need(code, year, period) for period in periods]
        found = {need: need.found_in(self.indices) for need in needs}
        if missing := [need for need in needs if found[need] is None]:
            raise MissingValues(missing, {code: replace(self.indices[code], editions={})})
        mean = mean_of(
            replace(item, weight=symbol.window.weight_of(item.period))
            for item in filter(None, found.values())
        )
        places = self.clause.rounding.mean_places
        return mean if places is None or len(needs) == 1 else round_half_up(mean, places)

    def _indices_on(self, on: date) -> Indices:
        """An approved round is compared on the values that it was approved with."""
        approved = self.book.adjustment_on(on)
        used = {
            Need(reading.series, reading.base_year, observation.period): observation
            for reading in (approved.readings.get(self.clause.code, ()) if approved else ())
            for observation in reading.observations
        }
        return with_values(self.indices, used)

    def _prices(
        self, on: date, takeovers: dict[str, Takeover]
    ) -> dict[tuple[str, str, str], Decimal]:
        """What the formula gives, had the takeovers begun `on` that day; by key, label and unit."""
        start = self.book.tariff.starts_on
        symbols = tuple(
            replace(symbol, takeovers=(*symbol.takeovers, replace(takeover, starts_on=on)))
            if (takeover := takeovers.get(symbol.name))
            else symbol
            for symbol in self.clause.symbols
        )
        clause = replace(self.clause, symbols=symbols)
        readings = read_clause(clause, self._indices_on(on), on=on, start=start)
        old_prices = self.book.level_before(on).prices
        change = adjust_clause(self.book.tariff, clause, old_prices, readings, on=on)
        return {(row.key, row.full_label, row.unit): row.working.price for row in change.rows}

    def _with_next_prices(self, proposal: TakeoverProposal) -> TakeoverProposal:
        on, after = self._dates()[-1], {}
        if on >= self.plan.starts_on:
            with suppress(MissingValues):
                after = {
                    row[0]: price for row, price in self._prices(on, proposal.takeovers).items()
                }
        tariff, in_force = self.book.tariff, self.book.level_before(self.plan.starts_on).prices
        prices = tuple(
            PriceComparison(
                full_label(component.label, tariff.row_label(component, position)),
                component.unit_of(row),
                in_force[key].price,
                after.get(key),
            )
            for component in tariff.components_under(self.clause, self.plan.starts_on)
            for position, row in enumerate(component.rows)
            if (key := component.row_key(position)) in in_force
        )
        return replace(proposal, prices=prices, priced_on=on if after else None)
