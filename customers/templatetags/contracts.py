"""Two calculations side by side, for `customers/contracts/_old_and_new.html`."""

from django import template

from pricing.common.filters import NOTHING
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import LinePair, paired_lines
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.tables import PRICING_LABELS

register = template.Library()


@register.filter
def beside(after: Calculation, before: Calculation | str | None) -> list[LinePair]:
    return paired_lines(before if isinstance(before, Calculation) else None, after)


@register.filter
def line_price(line: Line | None) -> str:
    """A line's net unit price; a discount's share or sum."""
    if line is None:
        return NOTHING
    if line.unit_price:
        return format_amount(line.unit_price.net, line.unit)
    if line.percent is not None:
        return format_amount(-line.percent, "%")
    return PRICING_LABELS[line.pricing] if line.amount is None else format_amount(line.amount)
