"""What sets one state of a tariff apart from another."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from pricing import catalogue
from pricing.common.history import FieldChange, field_text
from pricing.engine.indices import base_periods
from pricing.engine.levels import PriceLevel, RowPrice, full_label
from pricing.engine.numbers import format_amount
from pricing.engine.periods import MONTH_NAMES
from pricing.engine.rounding import percent_change
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.tariff import Component
from pricing.engine.windows import describe_periods
from pricing.models import TariffVersion

# Price rows are compared as prices, and control figures change nothing that is charged.
_CHILDREN = {
    "tariffversion": ["inputs", "components", "clauses"],
    "input": ["options", "rules"],
    "component": ["factors"],
    "factor": ["rows"],
    "clause": ["symbols"],
    "symbol": ["takeovers"],
}
# Every copy differs from its original in `continues`, which changes no term.
_NOT_COMPARED = {"tariff", "version", "input", "component", "factor", "symbol", "continues"}


class RowId(NamedTuple):
    """This identity finds a row again in another version, where its position may differ."""

    component: str
    up_to: Decimal | None
    option: str


@dataclass(frozen=True)
class StatedRow:
    """A stated row is a price as the sheet words it, such as "41,20 €/kW netto"."""

    component: Component
    label: str
    price: RowPrice | None
    text: str
    own_label: str
    unit: str
    is_adjusted: bool  # rounds have moved the price away from the row's own figure


@dataclass(frozen=True)
class PriceDifference:
    """A difference pairs a row's two states; one is None where the row came or went."""

    old: StatedRow | None
    new: StatedRow | None

    @property
    def is_real(self) -> bool:
        """Whether the row came, went, or has another price or a label of its own."""
        if self.old is None or self.new is None:
            return True
        return (self.old.text, self.old.own_label) != (self.new.text, self.new.own_label)

    @property
    def label(self) -> str:
        return next(row.label for row in (self.new, self.old) if row)

    @property
    def percent(self) -> Decimal | None:
        old, new = self.old, self.new
        if not (old and new and old.price and new.price and old.price.price):
            return None
        if (old.unit, old.component.stated) != (new.unit, new.component.stated):
            return None
        return percent_change(old.price.price, new.price.price)


@dataclass(frozen=True)
class PartChange:
    """A part change says that an input, component or clause is new, changed or gone."""

    part: str
    action: str
    changes: list[FieldChange]


def stated_rows(level: PriceLevel) -> dict[RowId, StatedRow]:
    """Return every price row of a level, by an identity that holds across versions."""
    rows = {}
    for component in level.components:
        for position, row in enumerate(component.rows):
            price = level.prices.get(component.row_key(position))
            unit, lump_sum = component.unit_of(row), " pauschal" if row.lump_sum else ""
            text = (
                f"{format_amount(price.price, unit)} {component.stated.label}{lump_sum}"
                if price
                else PRICING_LABELS[row.pricing]
            )
            label = full_label(component.label, level.tariff.row_label(component, position))
            identity = RowId(component.code, row.up_to, row.option)
            is_adjusted = price is not None and price.price != row.price
            rows[identity] = StatedRow(component, label, price, text, row.label, unit, is_adjusted)
    return rows


def opening_level(version: TariffVersion) -> PriceLevel:
    """Return the prices that a version has on its first day."""
    return catalogue.price_book(version).level(version.starts_on)


def price_changes(old: PriceLevel, new: PriceLevel) -> list[PriceDifference]:
    """Return the rows that differ between two price levels."""
    before, after = stated_rows(old), stated_rows(new)
    pairs = (PriceDifference(before.get(row), after.get(row)) for row in after | before)
    return [pair for pair in pairs if pair.is_real]


def price_changes_since(earlier: TariffVersion, version: TariffVersion) -> list[PriceDifference]:
    """Compare a version with what `earlier`, rounds included, charges on its first day."""
    return price_changes(
        catalogue.price_book(earlier).level(version.starts_on), opening_level(version)
    )


def part_changes(old: TariffVersion, new: TariffVersion) -> list[PartChange]:
    """Return what differs between two versions, apart from their prices."""
    return list(_differences(old, new, "Version"))


def _differences(old: Any, new: Any, title: str) -> Iterator[PartChange]:
    if changes := list(_field_changes(old, new)):
        yield PartChange(title, "geändert", changes)
    for children in _CHILDREN.get(new._meta.model_name, []):
        before, after = (
            {_identity(child): child for child in getattr(record, children).all()}
            for record in (old, new)
        )
        for key, child in (before | after).items():
            name = f"{child._meta.verbose_name} „{child}“"
            name = name if isinstance(new, TariffVersion) else f"{title}, {name}"
            if key in before and key in after:
                yield from _differences(before[key], child, name)
            else:
                yield PartChange(name, "neu" if key in after else "entfernt", [])


def _field_changes(old: Any, new: Any) -> Iterator[FieldChange]:
    for field in new._meta.concrete_fields:
        if not field.editable or field.primary_key or field.name in _NOT_COMPARED:
            continue
        before, after = _text(old, field), _text(new, field)
        if before != after:
            yield FieldChange(str(field.verbose_name), before, after)


def _text(record: Any, field: Any) -> str:
    value = getattr(record, field.attname)
    if field.name == "base_period":
        value = describe_periods(base_periods(value))
    elif field.name == "months":
        value = [MONTH_NAMES[month - 1] for month in value]
    return field_text(field, value)


def _identity(part: Any) -> str:
    return getattr(part, "code", "") or getattr(part, "name", "") or str(part)
