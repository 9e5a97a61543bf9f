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
_OWNERS = {"tariff", "version", "input", "component", "factor", "symbol"}


class RowId(NamedTuple):
    """Finds a row again in another version, where its position may differ."""

    component: str
    up_to: Decimal | None
    option: str


@dataclass(frozen=True)
class StatedRow:
    component: Component
    label: str
    price: RowPrice | None
    text: str
    own_label: str

    @property
    def says(self) -> tuple[str, str]:
        return self.text, self.own_label


@dataclass(frozen=True)
class PriceDifference:
    old: StatedRow | None
    new: StatedRow | None

    @property
    def label(self) -> str:
        return next(row.label for row in (self.new, self.old) if row)

    @property
    def percent(self) -> Decimal | None:
        old, new = self.old, self.new
        if not (old and new and old.price and new.price and old.price.price):
            return None
        if (old.component.unit, old.component.stated) != (new.component.unit, new.component.stated):
            return None
        return percent_change(old.price.price, new.price.price)


@dataclass(frozen=True)
class PartChange:
    part: str
    action: str
    changes: list[FieldChange]


def stated_rows(level: PriceLevel) -> dict[RowId, StatedRow]:
    rows = {}
    for component in level.components:
        for position, row in enumerate(component.rows):
            price = level.prices.get(component.row_key(position))
            text = (
                f"{format_amount(price.price, component.unit)} {component.stated.label}"
                if price
                else PRICING_LABELS[row.pricing]
            )
            label = full_label(component.label, level.tariff.row_label(component, position))
            identity = RowId(component.code, row.up_to, row.option)
            rows[identity] = StatedRow(component, label, price, text, row.label)
    return rows


def opening_level(version: TariffVersion) -> PriceLevel:
    return catalogue.price_book(version).level(version.starts_on)


def price_changes(old: PriceLevel, new: PriceLevel) -> list[PriceDifference]:
    before, after = stated_rows(old), stated_rows(new)
    pairs = (PriceDifference(before.get(row), after.get(row)) for row in after | before)
    return [pair for pair in pairs if not (pair.old and pair.new) or pair.old.says != pair.new.says]


def price_changes_since(earlier: TariffVersion, version: TariffVersion) -> list[PriceDifference]:
    """Against what `earlier` charges on the day that `version` starts, its rounds included."""
    return price_changes(
        catalogue.price_book(earlier).level(version.starts_on), opening_level(version)
    )


def part_changes(old: TariffVersion, new: TariffVersion) -> list[PartChange]:
    return list(_differences(old, new, "Version"))


def _differences(old: Any, new: Any, title: str) -> Iterator[PartChange]:
    changes = [
        FieldChange(str(field.verbose_name), *texts)
        for field in new._meta.concrete_fields
        if field.editable and not field.primary_key and field.name not in _OWNERS
        if len(set(texts := [_text(old, field), _text(new, field)])) > 1
    ]
    if changes:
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


def _text(record: Any, field: Any) -> str:
    value = getattr(record, field.attname)
    if field.name == "base_period":
        value = describe_periods(base_periods(value))
    elif field.name == "months":
        value = [MONTH_NAMES[month - 1] for month in value]
    return field_text(field, value)


def _identity(part: Any) -> str:
    return getattr(part, "code", "") or getattr(part, "name", "") or str(part)
