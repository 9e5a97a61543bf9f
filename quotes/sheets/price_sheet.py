"""The price sheet of a day, as the PDF and the public page print it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.formula import as_text, nodes, parse
from pricing.engine.indices import Indices
from pricing.engine.levels import ListedPrice, PriceLevel
from pricing.engine.numbers import format_date
from pricing.engine.tables import PRICING_LABELS, Factor, Pricing, Table
from pricing.engine.tariff import Billing, Component, Tariff
from pricing.engine.vat import Percent, vat_label
from quotes.sheets.clauses import ClauseText, describe_clauses
from quotes.sheets.term import DAY, Span, price_term, vat_spans

ON_REQUEST = PRICING_LABELS[Pricing.ON_REQUEST]
TABLE_RULES = {
    Table.BAND: "Es gilt der Preis der erreichten Stufe.",
    Table.GRADUATED: "Jeder Teil der Menge kostet den Preis seiner Zone.",
}
SHORT_TABLE = 14
PER_PERIOD = {Billing.YEARLY: "Jahr", Billing.MONTHLY: "Monat"}


@dataclass(frozen=True)
class GrossColumn:
    vat: str
    span: Span | None  # None: the only one


@dataclass(frozen=True)
class Gross:
    amount: Decimal
    monthly: Decimal | None
    ct_per_kwh: Decimal | None  # § 14 PAngV wants it where the tariff counts in MWh
    other_vat: str  # where the row's rate is not its column's


@dataclass(frozen=True, kw_only=True)
class PrintedRow:
    label: str
    unit: str = ""
    net: Decimal | None = None
    gross: tuple[Gross, ...] = ()
    instead: str = ""  # of a price


@dataclass(frozen=True, kw_only=True)
class FactorTable:
    label: str
    formula: str
    note: str
    rows: tuple[tuple[str, Decimal | None], ...]  # None: on request


@dataclass(frozen=True, kw_only=True)
class PrintedComponent:
    label: str
    note: str
    rows: tuple[PrintedRow, ...]
    factors: tuple[FactorTable, ...]


@dataclass(frozen=True, kw_only=True)
class Group:
    title: str
    columns: tuple[GrossColumn, ...]
    items: tuple[PrintedComponent, ...]
    shows_monthly: bool

    @property
    def figure_columns(self) -> int:
        """Unit, net, and each gross with its monthly rate."""
        return 2 + len(self.columns) * (2 if self.shows_monthly else 1)

    @property
    def is_short(self) -> bool:
        """Short enough to move to the next page whole, without leaving a hole."""
        return sum(len(item.rows) + len(item.factors) for item in self.items) <= SHORT_TABLE


@dataclass(frozen=True, kw_only=True)
class PriceSheet:
    tariff_name: str
    on: date
    term: Span
    is_provisional: bool
    groups: tuple[Group, ...]
    clauses: tuple[ClauseText, ...]
    notes: tuple[str, ...]
    source: str


def price_sheet(
    book: PriceBook, indices: Indices, *, on: date, succeeded_on: date | None = None
) -> PriceSheet:
    tariff = book.tariff
    if on < tariff.starts_on:
        raise Refusal(f"„{tariff.name}“ gilt erst ab dem {format_date(tariff.starts_on)}.")
    level, term = book.level(on), price_term(book, indices, on=on, succeeded_on=succeeded_on)
    levels = {span: replace(level, on=span.first) for span in vat_spans(book, term, on=on)}
    by_group: dict[str, list[Component]] = {}
    for component in level.components:
        untitled = "Sonstige Entgelte" if component.billing is Billing.FEE else "Preise"
        by_group.setdefault(component.group or untitled, []).append(component)
    rounds_in_force = map(book.adjustment_on, {price.since for price in level.prices.values()})
    return PriceSheet(
        tariff_name=tariff.name,
        on=on,
        term=term,
        is_provisional=any(found and found.is_provisional for found in rounds_in_force),
        groups=tuple(_group(title, members, levels) for title, members in by_group.items()),
        clauses=describe_clauses(tariff, indices, on=on),
        notes=tuple(filter(str.strip, tariff.notes.splitlines())),
        source=tariff.source,
    )


def _group(title: str, components: list[Component], levels: dict[Span, PriceLevel]) -> Group:
    rates = {span: [level.vat_percent(c) for c in components] for span, level in levels.items()}
    changes = len(set(map(tuple, rates.values()))) > 1
    spans = list(levels) if changes else list(levels)[:1]
    usual = [(levels[span], Counter(rates[span]).most_common(1)[0][0]) for span in spans]
    return Group(
        title=title,
        columns=tuple(
            GrossColumn(_vat(percent), span if changes else None)
            for span, (_, percent) in zip(spans, usual, strict=True)
        ),
        items=tuple(_item(component, usual) for component in components),
        shows_monthly=any(component.shows_monthly for component in components),
    )


def _item(component: Component, columns: Sequence[tuple[PriceLevel, Percent]]) -> PrintedComponent:
    tariff = columns[0][0].tariff
    rows = [
        _row([(level.listed(component, position), usual) for level, usual in columns])
        for position in range(len(component.rows))
    ]
    notes = [component.note]
    if component.table in TABLE_RULES and len(rows) > 1:
        measure = tariff.input(component.by or component.quantity)
        notes[:0] = [f"Nach {measure.label}." if measure else "", TABLE_RULES[component.table]]
    if component.ends_on:
        notes.append(f"Wird bis zum {format_date(component.ends_on - DAY)} erhoben.")
    return PrintedComponent(
        label=component.label,
        note=" ".join(filter(None, notes)),
        rows=(
            *rows,
            *(PrintedRow(label=text, instead=ON_REQUEST) for text in _beyond(tariff, component)),
        ),
        factors=tuple(_factor(tariff, factor) for factor in component.factors),
    )


def _row(cells: Sequence[tuple[ListedPrice, Percent]]) -> PrintedRow:
    first = cells[0][0]
    if first.price is None:
        return PrintedRow(label=first.detail, instead=PRICING_LABELS[first.pricing])
    if not first.price.gross and first.component.billing is Billing.FEE:
        return PrintedRow(label=first.detail, instead="kostenfrei")
    return PrintedRow(
        label=first.detail,
        unit=_unit(first.component),
        net=first.price.net,
        gross=tuple(
            Gross(
                listed.price.gross,
                listed.monthly.gross if listed.monthly else None,
                listed.price.gross.scaleb(-1) if listed.component.unit == "€/MWh" else None,
                "" if listed.vat_percent == usual else _vat(listed.vat_percent),
            )
            for listed, usual in cells
            if listed.price
        ),
    )


def _vat(percent: Percent) -> str:
    return "ohne USt." if percent is None else vat_label(percent)


def _unit(component: Component) -> str:
    """A yearly price of `€` is one of `€/Jahr`."""
    period = PER_PERIOD.get(component.billing)
    if period is None or component.unit.endswith((period, "/a")):
        return component.unit
    return f"{component.unit}/{period}"


def _factor(tariff: Tariff, factor: Factor) -> FactorTable:
    rows = ((tariff.row_label(factor, at), row.value) for at, row in enumerate(factor.rows))
    is_formula = factor.table is Table.FLAT
    used = map(tariff.input, nodes.names_in(parse(factor.by))) if is_formula else ()
    return FactorTable(
        note=" ".join(source.help for source in used if source),
        label=factor.label,
        formula=as_text(_in_words(tariff, parse(factor.by))) if is_formula else "",
        rows=(*rows, *((text, None) for text in _beyond(tariff, factor))),
    )


def _beyond(tariff: Tariff, owner: Component | Factor) -> Iterator[str]:
    """The label of what lies past a table's last bound, if it has one."""
    if owner.table in TABLE_RULES and owner.rows and owner.rows[-1].up_to is not None:
        yield tariff.row_label(owner, len(owner.rows))


def _in_words(tariff: Tariff, node: nodes.Node) -> nodes.Node:
    """A formula with its inputs called as a customer knows them."""
    if isinstance(node, nodes.Name) and (source := tariff.input(node.name)):
        return replace(node, name=source.label)
    return replace(node, parts=tuple(_in_words(tariff, part) for part in node.parts))
