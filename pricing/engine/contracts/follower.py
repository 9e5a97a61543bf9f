"""What each round and each own term does to one row of a contract."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from pricing.engine.adjustment import ClauseRun, RowChange
from pricing.engine.charged_against_formula import formula_result, general_bases
from pricing.engine.clauses import Clause, Symbol
from pricing.engine.contracts.base_prices import base_price_giving
from pricing.engine.contracts.courses import RowTerms, Stretch
from pricing.engine.contracts.row_history import RowHistory, RowRound, with_bases
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue
from pricing.engine.contracts.waivers import waived_alike
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import (
    IndexValues,
    Indices,
    MissingValues,
    base_values_of,
    bases_on,
    value_of,
    values_of,
)
from pricing.engine.levels import RowPrice
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.periods import Frequency
from pricing.engine.records import known_values, lacks_values, values_needed
from pricing.engine.rounding import Figure, as_figure, places_of
from pricing.engine.windows import WindowKind


def unsolvable(history: RowHistory, price: Decimal) -> Refusal:
    """Return the refusal for an agreed price that no base price gives."""
    label, unit = history.tariff.place_label(history.place), history.place.unit
    return Refusal(
        f"{quoted(label)}: Aus {format_amount(price, unit)} lässt sich mit der "
        "Formel der Klausel kein Basispreis errechnen. Bitte geben Sie einen Basispreis an."
    )


@dataclass(frozen=True, kw_only=True)
class _Anchor:
    """A price from which the next round first has to work out the base price."""

    price: RowPrice
    is_start: bool  # the values behind it are the base values too
    fallback: Decimal | None = None  # the base price if the formula cannot be solved
    general: RowPrice | None = None  # the general price of its day


class Follower:
    """A follower holds where one row stands while `follow` plays its events."""

    def __init__(self, history: RowHistory, terms: RowTerms, indices: Indices) -> None:
        self.history, self.terms, self.indices = history, terms, indices
        self.price = self.general = history.opening
        self.behind = history.opening_values  # behind the general price
        self.base_price: Figure | None = history.base_price
        self.base_note = ""
        self.bases: dict[str, IndexValues] = {}  # where they are not the general ones
        self.anchor: _Anchor | None = None
        self.is_general = True
        self.lacking: Refusal | None = None  # matters only once a round needs it
        self.stretches = [Stretch(since=date.min, price=self.price, is_own=history.is_inherited)]

    def start(self, day: date) -> None:
        """The price of the contract's first day and the values behind it become its bases."""
        clause = self.history.clause
        assert clause
        based = [symbol for symbol in clause.indices if clause.uses(symbol.base_name)]
        values = self.behind.on(day, clause) | self._values_in_force(based, clause, day)
        if lacks_values(self.behind, clause) and len(values) < len(clause.indices):
            self.lacking, self.is_general = values_needed(clause, self.behind), False
            return
        self.behind = IndexValues(day, values)
        restarted = (symbol.name for symbol in (*based, *clause.counters))
        self.bases |= {name: self.behind for name in restarted if name in values}
        self.is_general = False
        if self.price:
            self.price = replace(self.price, since=day, index_values=values)
            self.anchor = _Anchor(price=self.price, is_start=True, general=self.general)

    def agree(self, price: Decimal, day: date, *, vat_day: date) -> None:
        """The customer pays this price, and it stands for the values behind the general one."""
        agreed = replace(self._beside_general(price, day), vat_day=vat_day, is_agreed=True)
        self._charge(agreed)
        self.anchor = _Anchor(price=agreed, is_start=False, general=self.general)

    def take_base_price(self, base: BasePrice) -> None:
        """It is charged as it stands, unless an agreed price is until the next round."""
        clause, day = self.history.clause, base.since
        if self.terms.agreed:
            return
        if (clause and clause.is_chained) or self.history.is_on_request:
            stated = AgreedPrice(base.price, day).price
            price = self._beside_general(stated, day)
            self.anchor = _Anchor(
                price=price, is_start=False, fallback=base.price, general=self.general
            )
        else:
            price = RowPrice(base.price, day, vat_day=day)
            self.base_price, self.anchor = base.price, None
        self._charge(price)

    def take_base_value(self, name: str, base: BaseValue) -> None:
        """It changes no price before the next round."""
        clause = self.history.clause
        assert clause
        symbol = next(symbol for symbol in clause.indices if symbol.name == name)
        self.bases[name] = IndexValues(base.scale_day(symbol), {name: base.value})
        self.is_general = False
        if clause.is_chained and self.anchor and self.price:
            values = known_values(self.price.behind, clause, on=base.since) | self.bases[name].on(
                base.since, clause
            )
            self.price = replace(self.price, since=base.since, index_values=values)

    def _beside_general(self, price: Decimal, day: date) -> RowPrice:
        values = self.behind.on(day, self.history.clause) if self.history.clause else {}
        return RowPrice(price, day, values, vat_day=day, recorded_on=self.behind.recorded_on)

    def reprice(self, general: RowRound) -> None:
        """Take a round's general price, or work the round again where the terms differ."""
        if general.behind_record:
            self._take_record(general)
            self.behind = general.behind_record
        else:
            is_general = self.is_general or not self.price
            self._take(general if is_general else self._own_round(general), general)
            if general.change is None or general.change.sets_price:
                self.behind = IndexValues(general.on, values_of(general.readings))
        self.general = general.price_after(self.general)

    def _take(self, own: RowRound, general: RowRound) -> None:
        is_own = self.history.is_inherited or own is not general
        self.price = own.price_after(self.price)
        self.stretches.append(
            Stretch(since=general.on, price=self.price, price_round=own, is_own=is_own)
        )

    def _take_record(self, general: RowRound) -> None:
        """An own price keeps its proportion to the general one; without a clause it stays."""
        clause = self.history.clause
        if general.recorded is None or not (self.is_general or clause):
            return
        if clause and self.price and not self.is_general:
            self._take(general.in_proportion(self._proportion(general, clause), clause), general)
            self.anchor = None
        else:
            self._take(general, general)

    def _proportion(self, general: RowRound, clause: Clause) -> Fraction:
        """That of the own formula's result to the general one's, or else of the base prices."""
        on, behind, old = general.on, general.behind_record, self.price
        assert behind
        assert old
        self._check_start_is_known()
        lacks = lacks_values(behind, clause)
        is_broken_chain = clause.is_chained and (lacks or lacks_values(old.behind, clause))
        if is_broken_chain and self.general and not self.terms.base_values:
            return _ratio(old.price, self.general.price)  # a chain's bases are its last prices
        if lacks and self.bases:
            raise values_needed(clause, behind)
        start, inherited = self.history.tariff.starts_on, self.history.inherited_bases
        bases = general_bases(clause, start, self.indices, on=on) | bases_on(inherited, clause, on)
        own_bases = bases | bases_on(self.bases, clause, on)
        if self.anchor:
            self._solve(self.anchor, clause, on, general=bases, own=own_bases, by_formula=not lacks)
        if lacks:
            return _ratio(self.base_price, self.history.base_price)
        result = partial(formula_result, clause, on=on, values=behind.values)
        return _ratio(
            result(bases=own_bases, base_price=self.base_price, old=old),
            result(bases=bases, base_price=self.history.base_price, old=self.general),
        )

    def _check_start_is_known(self) -> None:
        if self.lacking:
            raise Refusal(f"Die Basis des Vertragsbeginns ist unbekannt. {self.lacking}")

    def _own_round(self, general: RowRound) -> RowRound:
        clause, on, old = self.history.clause, general.on, self.price
        assert clause
        assert old
        self._check_start_is_known()
        readings = with_bases(general.readings, self.bases, clause, on=on)
        if self.anchor:
            bases = base_values_of(general.readings)
            if not lacks_values(old.behind, clause):
                old = _with_all_values(old, clause, on, bases)
            self._solve(self.anchor, clause, on, general=bases, own=base_values_of(readings))
        change = ClauseRun(self.history.tariff, clause, readings, on).reprice(
            self.history.place, base_price=self.base_price, old=old
        )
        change = waived_alike(change, general.change, clause.rounding.round_to)
        if change.sets_price:
            self.anchor = None
        if readings == general.readings and _is_the_same(change, general.change):
            return general
        return RowRound(on=on, readings=readings, change=replace(change, base_note=self.base_note))

    def _solve(
        self,
        anchor: _Anchor,
        clause: Clause,
        on: date,
        *,
        general: Mapping[str, Figure],
        own: Mapping[str, Figure],
        by_formula: bool = True,
    ) -> None:
        """Find the base price behind an anchor, given the `general` and the `own` base values."""
        if self.terms.agreed and self.terms.base_price and not anchor.is_start:
            self.base_price, self.base_note = self.terms.base_price.price, ""
            return
        price = anchor.price.price
        if not by_formula or lacks_values(anchor.price.behind, clause):
            self._solve_by_proportion(anchor, clause)
            return
        values = _with_all_values(anchor.price, clause, on, general).index_values
        found = base_price_giving(
            price, clause, values=values, bases=values if anchor.is_start else own
        )
        self.base_price = anchor.fallback if found is None else found
        if self.base_price is None:
            raise unsolvable(self.history, price)
        self.base_note = "" if self.base_price == price else self._origin_of_base(anchor)

    def _solve_by_proportion(self, anchor: _Anchor, clause: Clause) -> None:
        """Without index values, a price stands to its base as the general one of its day does."""
        base, general = self.history.base_price, anchor.general
        if self.bases or base is None or general is None:
            raise values_needed(clause, anchor.price.behind)
        proportion = _ratio(anchor.price.price, general.price)
        self.base_price = as_figure(Fraction(base) * proportion, at_least=places_of(base))
        unit = self.history.place.unit
        self.base_note = (
            "Ihr Basispreis verhält sich zum allgemeinen wie Ihr Preis ab "
            f"{format_date(anchor.price.since)} ({format_amount(anchor.price.price, unit)}) "
            f"zum damaligen allgemeinen ({format_amount(general.price, unit)})."
        )

    def _origin_of_base(self, anchor: _Anchor) -> str:
        price = format_amount(anchor.price.price, self.history.place.unit)
        if anchor.is_start:
            origin = f"Ihren Preis bei Vertragsbeginn ({price})"
        else:
            origin = f"den ab {format_date(anchor.price.since)} vereinbarten Preis ({price})"
        return f"Basispreis ist der Betrag, der mit den damaligen Indexwerten {origin} ergibt."

    def _charge(self, price: RowPrice) -> None:
        self.price, self.is_general, self.base_note = price, False, ""
        self.stretches.append(Stretch(since=price.since, price=price, is_own=True))

    def _values_in_force(
        self, symbols: list[Symbol], clause: Clause, day: date
    ) -> dict[str, Figure]:
        values = {}
        for symbol in (symbol for symbol in symbols if symbol.window.kind is WindowKind.VALID):
            try:
                values[symbol.name] = value_of(clause, symbol, self.indices, on=day)
            except MissingValues as missing:
                # Before a dated series' first value, the base value is the one in force.
                if missing.needs[0].period.frequency is not Frequency.DATED:
                    self.lacking = missing
        return values


def _with_all_values(
    price: RowPrice, clause: Clause, on: date, bases: Mapping[str, Figure]
) -> RowPrice:
    """Spell out the values behind a price: the general base values, where no round has set it."""
    absent: dict[str, Figure] = {s.name: Decimal(0) for s in (*clause.indices, *clause.counters)}
    values = absent | dict(bases) | price.behind.on(on, clause)
    return replace(price, since=on, index_values=values)


def _ratio(own: Figure | None, general: Figure | None) -> Fraction:
    if own == general:
        return Fraction(1)
    if own is None or not general:
        raise Refusal("Ohne allgemeinen Preis lässt sich ein eigener nicht fortschreiben.")
    return Fraction(own) / Fraction(general)


def _is_the_same(own: RowChange, general: RowChange | None) -> bool:
    if general is None:
        return False
    return (own.working.values, own.old_price) == (general.working.values, general.old_price)
