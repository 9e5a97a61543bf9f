"""A version as its page shows it: the records to edit, beside what the engine makes of them."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from django.db.models import Q

from pricing import catalogue, models
from pricing.engine import clauses, tables, tariff
from pricing.engine.checks import Finding
from pricing.engine.errors import Refusal
from pricing.engine.indices import base_periods, edition_name
from pricing.engine.levels import ListedPrice
from pricing.engine.numbers import format_date
from pricing.engine.periods import Frequency
from pricing.engine.schedule import describe_rhythm, due_dates, played_through, readings_on
from pricing.engine.windows import describe_periods
from pricing.models.clauses import ELEMENTS
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.cells import price_text
from pricing.tariffs.comparison import opening_level, stated_rows
from pricing.tariffs.publishing import findings_of


@dataclass(frozen=True)
class SheetRow:
    """A sheet row is one price on the version's page, net and gross."""

    detail: str
    row: tables.PriceRow
    unit: str  # a lump sum's differs from its component's
    listed: ListedPrice | None  # None where VAT has no rate for the day
    base_price: Decimal | None  # where rounds have moved the price away from it
    round_id: int | None = None  # of the round that set the price

    @property
    def text(self) -> str:
        """Stands in place of net and gross where the row has none."""
        return price_text(self.row.pricing, self.row.price)


@dataclass(frozen=True)
class SheetFactor:
    """A sheet factor holds the multiplier of each row by its label. A formula has no rows."""

    record: models.Factor
    rows: list[tuple[str, Decimal]]


@dataclass(frozen=True)
class SheetComponent:
    """A sheet component is a stored component with its prices of the day."""

    record: models.Component
    rows: list[SheetRow]
    factors: list[SheetFactor]
    has_ended: bool


@dataclass(frozen=True)
class SheetSymbol:
    """A sheet symbol is one line of a clause's legend. Only an index has more than two."""

    symbol: clauses.Symbol
    record: models.Symbol
    series: str = ""
    element: str = ""
    window: str = ""
    base_span: str = ""


@dataclass(frozen=True)
class SheetClause:
    """A sheet clause is a stored clause with its dates and its legend in words."""

    record: models.Clause
    clause: clauses.Clause
    rhythm: str
    symbols: list[SheetSymbol]


class VersionSheet:
    """The sheet shows a version's prices on one day.

    A draft has no rounds yet, so its clauses are worked out ahead.
    """

    def __init__(self, version: models.TariffVersion, on: date) -> None:
        self.version, self.on = version, max(on, version.starts_on)
        self.book = catalogue.price_book(version)
        self.tariff = self.book.tariff
        self.remark = (
            overdue_warning(self.book, self.on) if version.is_published else self._work_ahead()
        )
        self.level = self.book.level(self.on)

    @cached_property
    def findings(self) -> list[Finding]:
        return findings_of(self.version)

    @property
    def continues_prices(self) -> bool:
        """Whether the version starts with prices that rounds of an earlier one have adjusted."""
        opening = stated_rows(opening_level(self.version))
        return any(row.is_adjusted for row in opening.values())

    @cached_property
    def inputs(self) -> list[tuple[models.Input, tariff.Input]]:
        records = self.version.inputs.prefetch_related("rules")
        return list(zip(records, self.tariff.inputs, strict=True))

    @cached_property
    def components(self) -> list[SheetComponent]:
        records = self.version.components.select_related("vat_class", "clause")
        pairs = zip(records.prefetch_related("factors"), self.tariff.components, strict=True)
        return [self._component(*pair) for pair in pairs]

    @property
    def groups(self) -> list[tuple[str, list[SheetComponent]]]:
        return [(name, list(its)) for name, its in groupby(self.components, _group)]

    @cached_property
    def clauses(self) -> list[SheetClause]:
        records = self.version.clauses.prefetch_related("symbols__series", "components")
        return [_clause(*pair) for pair in zip(records, self.tariff.clauses, strict=True)]

    @cached_property
    def _rounds(self) -> dict[date, int]:
        """The approved rounds by their day. A copy's prices may come from an earlier version's."""
        approved = models.PriceRound.objects.filter(
            Q(version=self.version)
            | Q(version__tariff=self.version.tariff, effective_on__lt=self.version.starts_on),
            status=models.PriceRound.Status.APPROVED,
        )
        return dict(approved.order_by("version__starts_on").values_list("effective_on", "pk"))

    def _work_ahead(self) -> str:
        """Add the rounds due by `on` to `book`, and return a remark on how far that went."""
        indices = catalogue.indices_for(self.tariff)
        self.book = played_through(self.book, indices, until=self.on)
        dates = due_dates(self.tariff, indices, until=self.on)
        due = [day for day in dates if day > self.book.recorded_until]
        if unplayed := [day for day in due if not self.book.adjustment_on(day)]:
            cause = "Bitte die Prüfung beachten."
            try:
                readings_on(self.tariff, indices, unplayed[-1])
            except Refusal as refusal:
                cause = str(refusal)
            return f"Die Anpassung zum {format_date(unplayed[-1])} ist nicht eingerechnet. {cause}"
        return f"Vorausgerechnet mit der Anpassung zum {format_date(due[-1])}." if due else ""

    def _component(self, record: models.Component, component: tariff.Component) -> SheetComponent:
        factors = zip(record.factors.all(), component.factors, strict=True)
        return SheetComponent(
            record=record,
            rows=[self._row(component, position) for position in range(len(component.rows))],
            factors=[self._factor(*pair) for pair in factors],
            has_ended=not component.applies_on(self.on),
        )

    def _row(self, component: tariff.Component, position: int) -> SheetRow:
        row, listed = component.rows[position], None
        with suppress(Refusal):  # the tariff check says what is wrong
            listed = self.level.listed(component, position)
        in_force = self.level.prices.get(component.row_key(position))
        has_moved = in_force is not None and in_force.price != row.price
        return SheetRow(
            detail=self.tariff.row_label(component, position),
            row=row,
            unit=component.unit_of(row),
            listed=listed,
            base_price=row.price if has_moved else None,
            round_id=self._rounds.get(in_force.since)
            if in_force and in_force.is_adjusted
            else None,
        )

    def _factor(self, record: models.Factor, factor: tables.Factor) -> SheetFactor:
        rows = [
            (self.tariff.row_label(factor, position), row.value)
            for position, row in enumerate(factor.rows)
        ]
        return SheetFactor(record, rows)


def _group(component: SheetComponent) -> str:
    return component.record.group


def _clause(record: models.Clause, clause: clauses.Clause) -> SheetClause:
    pairs = zip(clause.symbols, record.symbols.all(), strict=True)
    symbols = [_symbol(clause, *pair) for pair in pairs]
    return SheetClause(record, clause, describe_rhythm(clause), symbols)


def _symbol(clause: clauses.Clause, symbol: clauses.Symbol, record: models.Symbol) -> SheetSymbol:
    if record.series is None:
        return SheetSymbol(symbol, record)
    base_span = describe_periods(base_periods(symbol.base_period))
    if symbol.base_value is None and clause.uses(symbol.base_name):
        base_span = "Wert zum Beginn der Version"
    return SheetSymbol(
        symbol,
        record,
        series=edition_name(record.series.name, symbol.base_year),
        element=ELEMENTS[symbol.element],
        window=symbol.window.rule(Frequency(record.series.frequency)),
        base_span=base_span,
    )
