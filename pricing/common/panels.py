"""How a higher app gets a place on a lower app's page, which must not know of it.

The page names the place and what it is about:

    {% panels "customer.records" customer %}

The higher app registers a function that returns the context of its own template:

    @panel("customer.records", template=OWN_TEMPLATE, permission="quotes.view_offer")
    def offers_of_customer(customer): ...

Each app's `panels` module is imported when the first page asks, so commands never load them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from django import template
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.html import format_html_join
from django.utils.module_loading import autodiscover_modules
from django.utils.safestring import SafeString

register = template.Library()

ContextFunction = TypeVar("ContextFunction", bound=Callable[[Any], dict[str, Any]])


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A panel is a template that one app shows at a named place of another app's page."""

    place: str
    template: str
    context_for: Callable[[Any], dict[str, Any]]
    permission: str
    order: int

    def is_shown_to(self, request: HttpRequest | None) -> bool:
        return not self.permission or bool(request and request.user.has_perm(self.permission))


_registered: list[Panel] = []


def panel(
    place: str, *, template: str, permission: str = "", order: int = 0
) -> Callable[[ContextFunction], ContextFunction]:
    """Register a panel for those who hold `permission`. A lower `order` comes first."""

    def add(function: ContextFunction) -> ContextFunction:
        _registered.append(
            Panel(
                place=place,
                template=template,
                context_for=function,
                permission=permission,
                order=order,
            )
        )
        return function

    return add


@cache
def all_panels() -> tuple[Panel, ...]:
    """Return the panels of all apps, in the order in which they are shown."""
    autodiscover_modules("panels")
    return tuple(sorted(_registered, key=lambda each: each.order))


def render_panels(place: str, subject: object, request: HttpRequest | None = None) -> SafeString:
    """Return the HTML of all panels at `place`. Without a request, none that needs a permission."""
    shown = [each for each in all_panels() if each.place == place and each.is_shown_to(request)]
    parts = [render_to_string(each.template, each.context_for(subject), request) for each in shown]
    return format_html_join("", "{}", ((part,) for part in parts))


@register.simple_tag(takes_context=True)
def panels(context: template.Context, place: str, subject: object) -> SafeString:
    return render_panels(place, subject, context.get("request"))
