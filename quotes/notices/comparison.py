"""One contract's prices and yearly cost before and after a change."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import ContractChange, RowPair, paired_lines, paired_rows
from pricing.engine.contracts.instalments import Proposal
from pricing.engine.contracts.price_list import PriceList, PriceListRow, RowKind
from pricing.engine.extras import Discount
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.tariff import split_unit
from pricing.engine.vat import Basis, Percent, UnitPrice, vat_label


@dataclass(frozen=True)
class Charge:
    """A charge is one side, old or new, of a compared price."""

    price: UnitPrice | None  # a discount has none
    counted: Decimal | None  # the side of the price, net or gross, that the amount comes from
    amount: Decimal
    vat_percent: Percent


@dataclass(frozen=True, kw_only=True)
class ComparedPrice:
    """A compared price is one line of a contract before and after a change."""

    key: str
    label: str
    unit: str
    working: str  # how the price becomes the yearly amount
    old: Charge | None
    new: Charge | None


@dataclass(frozen=True)
class PrintedPrice:
    """This is one side, old or new, of a row on page one. `instead` says why it has no figure."""

    net: Decimal | None = None
    gross: Decimal | None = None
    instead: str = ""


@dataclass(frozen=True, kw_only=True)
class ComparedRow:
    """A compared row is one row of the contract's price list before and after a change."""

    label: str
    unit: str
    old: PrintedPrice
    new: PrintedPrice


@dataclass(frozen=True)
class OldAndNew:
    """This is one figure before and after a change."""

    old: Decimal | None
    new: Decimal | None
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    """A cost comparison holds all the figures that a notice sets side by side."""

    basis: Basis
    old_basis: Basis  # another only after a move to a version that totals the other way
    rows: tuple[ComparedRow, ...]  # all that the contract may pay
    items: tuple[ComparedPrice, ...]  # what it is expected to
    unpriced: tuple[str, ...]
    net: OldAndNew
    vat: tuple[OldAndNew, ...]
    gross: OldAndNew
    change: Decimal
    change_percent: Decimal | None
    ct_per_kwh: OldAndNew | None  # gross, unless one price already says it
    instalment: Proposal

    @property
    def rises(self) -> bool:
        return self.change > 0


def compare(change: ContractChange) -> CostComparison:
    """Lay a change out for its letter, old beside new."""
    before, after = change.before, change.after
    items = tuple(_items(before, after))
    per_kwh = _with_equal_places(before.gross_ct_per_kwh, after.gross_ct_per_kwh)
    is_listed = any(
        OldAndNew(item.old.price.gross, item.new.price.gross) == per_kwh
        for item in items
        if item.old and item.old.price and item.new and item.new.price and item.unit == "ct/kWh"
    )
    return CostComparison(
        basis=after.basis,
        old_basis=before.basis,
        rows=tuple(_rows(change)),
        items=items,
        unpriced=tuple(line.full_label for line in after.lines if line.amount is None),
        net=OldAndNew(before.yearly.net, after.yearly.net),
        vat=tuple(_vat(before, after)),
        gross=OldAndNew(before.yearly.gross, after.yearly.gross),
        change=change.difference,
        change_percent=change.percent,
        ct_per_kwh=None if per_kwh.new is None or is_listed else per_kwh,
        instalment=change.instalment,
    )


def _with_equal_places(old: Decimal | None, new: Decimal | None) -> OldAndNew:
    if old is None or new is None:
        return OldAndNew(old, new)
    places = max(places_of(old), places_of(new))
    return OldAndNew(round_half_up(old, places), round_half_up(new, places))


def _rows(change: ContractChange) -> Iterator[ComparedRow]:
    """A rule has no price, so it stands there with its yearly amount once it has one."""
    sides = (change.old_prices, change.new_prices)
    for pair in paired_rows(*sides):
        row, rows = pair.row, (pair.old, pair.new)
        has_amount = any(
            each and side.line_of(each) for side, each in zip(sides, rows, strict=True)
        )
        if row.rule and not has_amount:
            continue
        as_amount = has_amount and (bool(row.rule) or row.kind is RowKind.DISCOUNT)
        printed = _yearly_amount if as_amount else _unit_price
        yield ComparedRow(
            label=_label(pair),
            unit="€/Jahr" if as_amount else row.unit,
            old=printed(change.old_prices, pair.old) if pair.old else PrintedPrice(),
            new=printed(change.new_prices, pair.new)
            if pair.new
            else PrintedPrice(instead="entfällt"),
        )


def _label(pair: RowPair) -> str:
    discount = pair.row.extra
    is_share = isinstance(discount, Discount) and discount.is_percent
    share = f" ({format_amount(discount.size, '%')})" if isinstance(discount, Discount) else ""
    return pair.row.full_label + (share if is_share else "")


def _unit_price(prices: PriceList, row: PriceListRow) -> PrintedPrice:
    if row.price is None:
        return PrintedPrice(instead=PRICING_LABELS[row.pricing] if row.lacks_price else "")
    return PrintedPrice(row.price.net, row.price.gross)


def _yearly_amount(prices: PriceList, row: PriceListRow) -> PrintedPrice:
    line = prices.line_of(row)
    amount = line.amount if line else Decimal("0.00")
    return (
        PrintedPrice(net=amount) if prices.cost.basis is Basis.NET else PrintedPrice(gross=amount)
    )


def _items(before: Calculation, after: Calculation) -> Iterator[ComparedPrice]:
    has_several_rates = len(before.yearly.by_rate) > 1 or len(after.yearly.by_rate) > 1
    for pair in paired_lines(before, after):
        old, new, line = _charge(pair.old, before.basis), _charge(pair.new, after.basis), pair.line
        if not (old or new):
            continue
        rates = dict.fromkeys(side.vat_percent for side in (old, new) if side)
        vat = f" ({', jetzt '.join(map(vat_label, rates))})" if has_several_rates else ""
        share = "" if line.percent is None else f" ({format_amount(line.percent, '%')})"
        yield ComparedPrice(
            key=line.key,
            label=pair.label + share,
            unit=line.unit,
            working=_working(line) + vat,
            old=old,
            new=new,
        )


def _charge(line: Line | None, basis: Basis) -> Charge | None:
    if line is None or line.amount is None:
        return None
    price = line.unit_price
    return Charge(price, price.on(basis) if price else None, line.amount, line.vat_percent)


def _working(line: Line) -> str:
    """`27.000 kWh × Preis in ct/kWh ÷ 100`"""
    if line.is_discount:
        share = "fester Betrag" if line.percent is None else format_amount(line.percent, "%")
        return f"{share}, von den Posten darüber abgezogen"
    if line.rule:
        return line.rule
    terms = [format_amount(line.quantity, line.quantity_unit), f"Preis in {line.unit}"]
    if line.is_lump_sum:
        terms = [f"pauschal, {terms[1]}"]
    terms += [f"{format_number(factor.value)} ({factor.label})" for factor in line.factors]
    terms += line.time_terms
    return " × ".join(terms) + ("" if split_unit(line.unit)[0] == 1 else " ÷ 100")


def _vat(before: Calculation, after: Calculation) -> Iterator[OldAndNew]:
    old, new = ({r.percent: r.vat for r in c.yearly.by_rate} for c in (before, after))
    for percent in old | new:
        if percent is not None:
            yield OldAndNew(old.get(percent), new.get(percent), format_amount(percent, "%"))
