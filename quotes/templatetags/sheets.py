"""Tags for price sheets and determinations."""

from django import template
from django.template.loader import render_to_string

from quotes.sheets.clauses import shared_legend

register = template.Library()
register.filter(shared_legend)


@register.simple_tag
def include_once(name: str, **context: object) -> str:
    """Render a template for one frozen object, once, however many letters show that object."""
    (subject,) = context.values()
    kept = vars(subject)  # where `cached_property` would keep it, so it goes with the object
    if name not in kept:
        kept[name] = render_to_string(name, context)
    return kept[name]
