"""The price determination (Preisermittlung), as `quotes/sheets/_determination.html` prints it.

It holds all that a customer needs to reach the same cents with a calculator.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from pricing.engine.adjustment import ClauseChange, RowChange
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import (
    Figure,
    as_figure,
    percent_change,
    places_of,
    round_half_up,
    round_up,
)
from pricing.engine.tariff import Component
from pricing.engine.vat import Basis, Percent, UnitPrice, vat_label
from pricing.engine.working import Step
from quotes.sheets.clauses import (
    BASE_PRICE,
    LegendEntry,
    constant_legend,
    price_legend,
    special_terms,
)
from quotes.sheets.history import PriceHistory, price_history
from quotes.sheets.index_tables import IndexTable, WindowTable, index_table, window_tables
from quotes.sheets.sharing import SharedParts

SHORT_FACTOR_PLACES = 4
CALCULATOR_PLACES = range(6, 13)


@dataclass(frozen=True, kw_only=True)
class Derivation:
    """A derivation puts the values into the formula, for one row or all that share a factor."""

    label: str
    values: dict[str, Figure]
    steps: tuple[Step, ...]
    factor: Decimal | None = None  # as applied, or else shortened for reading
    calculator_factor: Decimal | None = None  # where it runs on: enough places for every row
    result: Figure | None = None  # without a factor
    unit: str = ""


@dataclass(frozen=True)
class BasePrice:
    """A base price has two sides, unless it follows from an agreed price and so runs on."""

    net: Figure | None
    gross: Figure | None


@dataclass(frozen=True, kw_only=True)
class PriceLine:
    """A line takes one row from its base price to its new price."""

    label: str
    unit: str
    base: BasePrice | None
    exact: Figure
    old: Decimal | None  # as stated
    new: UnitPrice
    vat_percent: Percent
    change_percent: Decimal | None


@dataclass(frozen=True, kw_only=True)
class ClauseWorking:
    """A working shows one clause with its values put in, and the prices that it gives."""

    label: str
    definition: Clause
    legend: tuple[LegendEntry, ...]
    derivations: tuple[Derivation, ...]
    unit: str  # empty where the lines differ
    stated: str
    lines: tuple[PriceLine, ...]
    notes: tuple[str, ...]
    has_base_prices: bool
    example: RowChange | None  # the row whose change is split up by cause


@dataclass(frozen=True, kw_only=True)
class Determination:
    """A determination explains one round, from the index values to the new prices."""

    tariff_name: str
    effective_on: date
    is_provisional: bool
    has_own_bases: bool
    indices: IndexTable
    windows: tuple[WindowTable, ...]
    clauses: tuple[ClauseWorking, ...]
    history: tuple[PriceHistory, ...]


def determine(book: PriceBook, *, on: date, shared: SharedParts | None = None) -> Determination:
    """Explain the book's round of a date. A contract's book gives that contract's figures."""
    adjustment = book.adjustment_on(on)
    if adjustment is None:
        raise Refusal(f"Zum {format_date(on)} gibt es keine Preisanpassung.")
    if adjustment.record:
        raise Refusal(f"Die Preise ab {format_date(on)} sind übernommen, und nicht errechnet.")
    level, shared = book.level(on), shared or SharedParts()
    observations = [r.observations for change in adjustment.clauses for r in change.readings]
    return Determination(
        tariff_name=book.tariff.name,
        effective_on=on,
        is_provisional=adjustment.is_provisional,
        has_own_bases=book.has_own_bases,
        indices=index_table(book, adjustment),
        windows=shared.get("windows", observations, partial(window_tables, adjustment)),
        clauses=tuple(
            shared.get("clause", [book.tariff, *change.rows], partial(_working, change, level))
            for change in adjustment.clauses
            if change.rows
        ),
        history=price_history(book, until=on, shared=shared),
    )


def _working(change: ClauseChange, level: PriceLevel) -> ClauseWorking:
    clause = level.tariff.clause(change.code)
    heading_says_all = {row.label for row in change.rows} == {clause.label}
    lines = tuple(
        _line(row, (row.detail or row.label) if heading_says_all else row.full_label, level)
        for row in change.rows
    )
    stated = {c.stated.label for c in level.tariff.components_under(clause, level.on)}
    units = {line.unit for line in lines}
    return ClauseWorking(
        label=clause.label,
        definition=clause,
        legend=tuple(
            entry
            for entry in (*price_legend(clause), *constant_legend(clause))
            if entry.label not in (BASE_PRICE, entry.symbol)
        ),
        derivations=tuple(_derivations(clause, change.rows)),
        unit=units.pop() if len(units) == 1 else "",
        stated=" bzw. ".join(sorted(stated, reverse=True)),
        lines=lines,
        notes=(
            str(clause.rounding),
            _vat_note(change.rows, lines),
            *special_terms(clause),
            *(text for reading in change.readings for text in reading.takeovers if text),
            *_exceptions(change.rows),
            *_base_notes(change.rows),
            *_earlier_vat_note(change.rows, level),
        ),
        has_base_prices=any(line.base for line in lines),
        example=next((r for r in change.rows if any(c.amount for c in r.contributions)), None),
    )


def _line(row: RowChange, label: str, level: PriceLevel) -> PriceLine:
    component = next(c for c in level.components if c.code == row.component)
    percent, old = level.vat_percent(component), row.old_price
    return PriceLine(
        label=label,
        unit=row.unit,
        base=_base_price(row, component, level),
        exact=as_figure(row.working.exact, at_least=places_of(row.working.price)),
        old=old,
        new=level.unit_price(component, row.new_price, level.prices[row.key].vat_day),
        vat_percent=percent,
        change_percent=percent_change(old, row.new_price) if old else None,
    )


def _base_price(row: RowChange, component: Component, level: PriceLevel) -> BasePrice | None:
    price = row.base_price
    if price is None:
        return None
    if isinstance(price, Decimal) and not _has_other_vat(row, component, level):
        both = level.unit_price(component, price)
        return BasePrice(both.net, both.gross)
    return BasePrice(price, None) if component.stated is Basis.NET else BasePrice(None, price)


def _has_other_vat(row: RowChange, component: Component, level: PriceLevel) -> bool:
    """Whether the formula works on a gross price that holds the VAT of an earlier day."""
    charged = level.unit_price(component, row.new_price, level.prices[row.key].vat_day)
    return charged.on(component.stated) != row.new_price


def _derivations(clause: Clause, rows: Sequence[RowChange]) -> Iterator[Derivation]:
    def index_values(row: RowChange) -> dict[str, Figure]:
        return {k: v for k, v in row.working.values.items() if k != clause.price_symbol}

    first = rows[0].working
    if first.factor is not None and all(index_values(row) == index_values(rows[0]) for row in rows):
        runs_on = isinstance(first.factor, Fraction)
        yield Derivation(
            label="",
            values=index_values(rows[0]),
            steps=first.steps,
            factor=first.factor
            if isinstance(first.factor, Decimal)
            else round_half_up(first.factor, SHORT_FACTOR_PLACES),
            calculator_factor=_calculator_factor(first.factor, clause, rows) if runs_on else None,
        )
        return
    for row in rows:
        yield Derivation(
            label=row.full_label if len(rows) > 1 else "",
            values=row.working.values,
            steps=row.working.steps,
            result=as_figure(row.working.exact, at_least=places_of(row.working.price)),
            unit=row.unit,
        )


def _calculator_factor(factor: Figure, clause: Clause, rows: Sequence[RowChange]) -> Decimal:
    """The shortest decimal that gives every row's price when typed in for the endless factor.

    A price that is an exact tie needs the last digit rounded up: 49,50 × 1,00111… is 49,555.
    """

    def price(row: RowChange, typed: Decimal) -> Decimal:
        return clause.rounding.price(Fraction(row.base_price or 0) * Fraction(typed))

    candidates = [
        rounded(factor, places)
        for rounded in (round_half_up, round_up)
        for places in CALCULATOR_PLACES
    ]
    fitting = (c for c in candidates if all(price(row, c) == row.working.price for row in rows))
    return next(fitting, candidates[-1])


def _vat_note(rows: Sequence[RowChange], lines: Sequence[PriceLine]) -> str:
    percents = dict.fromkeys(line.vat_percent for line in lines)
    if list(percents) == [None]:
        return "Die Preise unterliegen nicht der Umsatzsteuer."
    if len(percents) == 1:
        return f"Die Bruttopreise enthalten {vat_label(lines[0].vat_percent)}"
    rates = (
        f"{row.label}: {vat_label(line.vat_percent)}" for row, line in zip(rows, lines, strict=True)
    )
    return "; ".join(dict.fromkeys(rates))


def _exceptions(rows: Sequence[RowChange]) -> Iterator[str]:
    for row in rows:
        by_formula = (
            f"{row.full_label}: Die Formel ergibt {format_amount(row.working.price, row.unit)}"
        )
        if row.waiver:
            yield (
                f"{by_formula}; wir verlangen nur {format_number(row.new_price)}. "
                f"Grund: {row.waiver.reason}"
            )
        elif row.is_below_threshold:
            yield f"{by_formula}; das liegt unter der Schwelle, der Preis bleibt."


def _base_notes(rows: Sequence[RowChange]) -> Iterator[str]:
    for row in (row for row in rows if row.base_note):
        yield f"{row.full_label}: {row.base_note}" if rows[1:] else row.base_note


def _earlier_vat_note(rows: Sequence[RowChange], level: PriceLevel) -> Iterator[str]:
    components = {component.code: component for component in level.components}
    if any(_has_other_vat(row, components[row.component], level) for row in rows):
        yield (
            "Die Formel rechnet mit Bruttopreisen zum früheren Steuersatz. Aus ihrem Ergebnis "
            "folgt der Nettopreis, und aus diesem der Bruttopreis zum heutigen Satz."
        )
