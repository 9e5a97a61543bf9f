"""Tags for price sheets and determinations."""

from weakref import WeakKeyDictionary

from django import template
from django.template.loader import render_to_string

from quotes.sheets.clauses import shared_legend

register = template.Library()
register.filter(shared_legend)

_rendered: WeakKeyDictionary[object, str] = WeakKeyDictionary()


@register.simple_tag
def include_once(name: str, **context: object) -> str:
    """Render a template for one frozen object, once, however many letters show that object."""
    (subject,) = context.values()
    if subject not in _rendered:
        _rendered[subject] = render_to_string(name, context)
    return _rendered[subject]
