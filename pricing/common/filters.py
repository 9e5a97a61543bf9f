"""Figures, dates and names as staff read them. Every template has these without `{% load %}`."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from django import template
from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString
from djmoney.money import Money

from pricing.engine.numbers import format_amount, format_date

register = template.Library()

NOTHING = "–"

# A string is a decimal as JSON holds it, or the empty one of a missing variable.
Figure = Decimal | Fraction | Money | int | str | None


def _show(value: Figure, unit: str, *, signed: bool = False) -> str:
    if value is None or value == "":
        return NOTHING
    if isinstance(value, float):
        raise TypeError("Figures are never floats.")
    if isinstance(value, Money):
        return format_amount(value.amount, unit, signed=signed)
    exact = value if isinstance(value, Fraction) else Decimal(value)
    return format_amount(exact, unit, signed=signed)


@register.filter
def number(value: Figure) -> str:
    return _show(value, "")


@register.filter
def amount(value: Figure, unit: str = "€") -> str:
    return _show(value, unit)


@register.filter
def signed(value: Figure, unit: str = "€") -> str:
    return _show(value, unit, signed=True)


@register.filter
def day(value: date | str | None) -> str:
    if not value:
        return NOTHING
    if isinstance(value, datetime):
        return format_date(timezone.localdate(value))
    return format_date(date.fromisoformat(value) if isinstance(value, str) else value)


@register.filter
def moment(value: datetime | None) -> str:
    return f"{day(value)}, {timezone.localtime(value):%H:%M}" if value else NOTHING


@register.simple_tag
def icon(name: str) -> SafeString:
    """A Material Symbol, which screen readers pass over."""
    return format_html('<span class="material-symbols-outlined" aria-hidden="true">{}</span>', name)


@register.filter
def user_name(user: User | None) -> str:
    """The full name, or else the login."""
    return (user.get_full_name() or user.get_username()) if user else ""
