"""The price tables of a sheet, as `quotes/sheets/_prices.html` prints them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from pricing.engine.formula import names_in, parse
from pricing.engine.levels import ListedPrice, PriceLevel
from pricing.engine.sum_rows import members_by_sum_row, obstacle_to_adding, summed_prices
from pricing.engine.tables import PRICING_LABELS, Factor, Table
from pricing.engine.tariff import Billing, Component, Tariff
from pricing.engine.units import Time, in_ct_per_kwh, read_price_unit
from pricing.engine.vat import Percent, vat_label
from pricing.engine.wording import formula_in_words, listed_in_words
from quotes.sheets.excluded_rows import is_excluded
from quotes.sheets.rules import rules_of
from quotes.sheets.term import Span, vat_spans

SHORT_TABLE = 14
PER_PERIOD = {Billing.YEARLY: "Jahr", Billing.MONTHLY: "Monat"}


@dataclass(frozen=True, kw_only=True)
class GrossColumn:
    """A column holds the gross prices at one VAT rate. Beside another, it says for how long."""

    vat: str
    first: date | None = None
    last: date | None = None


@dataclass(frozen=True, kw_only=True)
class GrossCell:
    """A cell holds one gross price, and what is printed small beneath it."""

    amount: Decimal
    monthly: Decimal | None
    ct_per_kwh: Decimal | None  # § 14 PAngV wants it where the tariff counts in MWh or GJ
    other_vat: str  # where the row's rate is not its column's
    other_net: Decimal | None  # where the gross price stays while the rate changes


@dataclass(frozen=True, kw_only=True)
class PrintedRow:
    """A row prints one price, net and in each gross column, or says why there is none."""

    label: str
    unit: str = ""
    is_lump_sum: bool = False
    net: Decimal | None = None
    gross: tuple[GrossCell, ...] = ()
    instead: str = ""  # of a price


@dataclass(frozen=True, kw_only=True)
class FactorTable:
    """A factor is printed beneath its component, as a formula in words or as rows."""

    label: str
    formula: str
    note: str
    rows: tuple[tuple[str, Decimal | None], ...]  # None: on request


@dataclass(frozen=True, kw_only=True)
class PrintedComponent:
    """An item of a table is a component, or the sum of several, with all that decides its price."""

    label: str
    note: str
    rows: tuple[PrintedRow, ...]  # none where the amount is a formula over other components
    factors: tuple[FactorTable, ...] = ()
    is_sum: bool = False


@dataclass(frozen=True, kw_only=True)
class PriceTable:
    """A table holds the components of one group."""

    title: str
    columns: tuple[GrossColumn, ...]
    items: tuple[PrintedComponent, ...]
    has_monthly_column: bool  # two gross columns leave no room; the rates then stand beneath

    @property
    def figure_columns(self) -> int:
        """Unit, net, each gross, and the monthly rate."""
        return 2 + len(self.columns) + self.has_monthly_column

    @property
    def is_short(self) -> bool:
        """Short enough to move to the next page whole, without leaving a hole."""
        lines = (len(item.rows) + len(item.factors) + bool(item.note) for item in self.items)
        return sum(lines) <= SHORT_TABLE


def price_tables(level: PriceLevel, term: Span) -> tuple[PriceTable, ...]:
    """Return a table for each group of the components in force."""
    by_group: dict[str, list[Component]] = {}
    for component in level.components:
        untitled = "Sonstige Entgelte" if component.billing is Billing.FEE else "Preise"
        by_group.setdefault(component.group or untitled, []).append(component)
    return tuple(_table(title, members, level, term) for title, members in by_group.items())


def _table(title: str, components: list[Component], level: PriceLevel, term: Span) -> PriceTable:
    classes = [level.vat_classes[component.vat_class] for component in components]
    spans = vat_spans(classes, term, on=level.on)
    levels = [replace(level, on=span.first) for span in spans]
    usual = [_usual_vat(each, components) for each in levels]
    columns = [
        GrossColumn(
            vat=_vat(percent), first=span.first if span.first > term.first else None, last=span.last
        )
        for span, percent in zip(spans, usual, strict=True)
    ]
    is_single = len(columns) == 1
    return PriceTable(
        title=title,
        columns=(GrossColumn(vat=columns[0].vat),) if is_single else tuple(columns),
        items=tuple(_items(components, level, levels, usual)),
        has_monthly_column=is_single and any(c.shows_monthly for c in components),
    )


def _usual_vat(level: PriceLevel, components: list[Component]) -> Percent:
    """The commonest rate heads a column. „Ohne USt.“ may do so only over prices without any."""
    priced = [c for c in components if any(row.price for row in c.rows)] or components
    rates = Counter(map(level.vat_percent, priced))
    return max(rates, key=lambda percent: (bool(percent), rates[percent]))


def _items(
    components: list[Component],
    level: PriceLevel,
    by_column: Sequence[PriceLevel],
    usual: Sequence[Percent],
) -> Iterator[PrintedComponent]:
    """Each component, and after the last member of a sum row that row."""
    tariff, sums = level.tariff, members_by_sum_row(level.components)
    for component in map(tariff.with_open_rows, components):
        positions = [
            at for at in range(len(component.rows)) if not is_excluded(tariff, component, at)
        ]
        listed = [[each.listed(component, at) for at in positions] for each in by_column]
        yield PrintedComponent(
            label=component.label,
            note=" ".join(rules_of(tariff, component)),
            rows=_rows(listed, usual),
            factors=tuple(_factor(tariff, factor) for factor in component.factors),
        )
        members = sums.get(component.sum_row, [])
        if members[1:] and members[-1].code == component.code and not obstacle_to_adding(members):
            yield PrintedComponent(
                label=component.sum_row,
                note=f"Summe aus {listed_in_words([f'„{member.label}“' for member in members])}.",
                rows=_rows([summed_prices(each, members) for each in by_column], usual),
                is_sum=True,
            )


def _rows(by_column: list[list[ListedPrice]], usual: Sequence[Percent]) -> tuple[PrintedRow, ...]:
    return tuple(_row(across, usual) for across in zip(*by_column, strict=True))


def _row(across: Sequence[ListedPrice], usual: Sequence[Percent]) -> PrintedRow:
    first = across[0]
    if first.price is None:
        return PrintedRow(label=first.detail, instead=PRICING_LABELS[first.pricing])
    if not first.price.gross and first.component.billing is Billing.FEE:
        return PrintedRow(label=first.detail, instead="kostenfrei")
    is_per_kwh = read_price_unit(first.unit).per == "kWh"
    cells = (
        GrossCell(
            amount=listed.price.gross,
            monthly=listed.monthly.gross if listed.monthly else None,
            ct_per_kwh=None if is_per_kwh else in_ct_per_kwh(listed.price.gross, listed.unit),
            other_vat="" if listed.vat_percent == percent else _vat(listed.vat_percent),
            other_net=None if listed.price.net == first.price.net else listed.price.net,
        )
        for listed, percent in zip(across, usual, strict=True)
        if listed.price
    )
    return PrintedRow(
        label=first.detail,
        unit=_unit(first),
        is_lump_sum=first.is_lump_sum,
        net=first.price.net,
        gross=tuple(cells),
    )


def _vat(percent: Percent) -> str:
    return "ohne USt." if percent is None else vat_label(percent)


def _unit(listed: ListedPrice) -> str:
    """A yearly price of `€` is one of `€/Jahr`. What is consumed in a year needs no period."""
    period = PER_PERIOD.get(listed.component.billing)
    names_period = read_price_unit(listed.unit).time is not Time.NONE
    if period is None or names_period or in_ct_per_kwh(Decimal(1), listed.unit):
        return listed.unit
    return f"{listed.unit}/{period}"


def _factor(tariff: Tariff, factor: Factor) -> FactorTable:
    rows: list[tuple[str, Decimal | None]] = [
        (tariff.row_label(factor, at), row.value) for at, row in enumerate(factor.rows)
    ]
    if factor.table is Table.BAND and factor.rows and factor.rows[-1].up_to is not None:
        rows.append((tariff.row_label(factor, len(factor.rows)), None))
    root, is_formula = parse(factor.by), factor.table is Table.FLAT
    used = map(tariff.input, names_in(root)) if is_formula else ()
    return FactorTable(
        note=" ".join(source.help for source in used if source),
        label=factor.label,
        formula=formula_in_words(tariff, root) if is_formula else "",
        rows=tuple(rows),
    )
