"""Formulas set as fractions with subscripts, on screen and on paper."""

import html
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from django import template
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString, mark_safe

from pricing.engine.clauses import Clause
from pricing.engine.formula import FormulaError, Node, as_text, nodes
from pricing.engine.rounding import Figure

register = template.Library()

Values = Mapping[str, Figure]

_SUBSCRIPT = re.compile(r"(.+?)(?:_(.+)|(\d+))")
_SLOT = nodes.Name(name="\0")


@register.filter
def typeset(clause: Clause, values: Values | None = None) -> SafeString:
    """`{{ clause|typeset }}`, or with figures put in: `{{ clause|typeset:row.working.values }}`."""
    try:
        formula = clause.parsed
    except FormulaError:
        return escape(clause.formula)
    head = format_html("{} = ", symbol(formula.target)) if formula.target else ""
    return format_html('<span class="formula">{}{}</span>', head, _set(formula.root, values or {}))


@register.filter
def sub_formulas(clause: Clause, values: Values | None = None) -> list[SafeString]:
    """`{% for line in clause|sub_formulas %}` gives "F = …" for each one that the formula uses."""
    try:
        used = {name: root for name, root in clause.sub_formulas.items() if clause.uses(name)}
    except FormulaError:
        return []
    return [
        format_html('<span class="formula">{} = {}</span>', symbol(name), _set(root, values or {}))
        for name, root in used.items()
    ]


@register.filter
@lru_cache(maxsize=512)
def symbol(name: str) -> SafeString:
    """`GP0` with its 0 lowered."""
    if match := _SUBSCRIPT.fullmatch(name):
        return format_html("<var>{}<sub>{}</sub></var>", match[1], match[2] or match[3])
    return format_html("<var>{}</var>", name)


def _set(node: Node, values: Values) -> SafeString:
    return mark_safe(_html(node, values))


def _html(node: Node, values: Values) -> str:
    """Each text is escaped here. `format_html` would be slow for a formula in every letter."""
    if isinstance(node, nodes.Quotient):
        above, below = (_html(nodes.unbracketed(part), values) for part in node.parts)
        return (
            f'<span class="fraction"><span>{above}</span>'
            f'<span class="over"> / </span><span>{below}</span></span>'
        )
    if isinstance(node, nodes.Power):
        base, exponent = node.parts
        return f"{_html(base, values)}<sup>{_html(nodes.unbracketed(exponent), values)}</sup>"
    if isinstance(node, nodes.Name | nodes.Named):
        return html.escape(as_text(node, values)) if node.name in values else symbol(node.name)
    # The text printer places the signs; its parts are set here and put into their slots.
    slotted = replace(node, parts=(_SLOT,) * len(node.parts)) if node.parts else node
    signs = html.escape(as_text(slotted, values)).split(_SLOT.name)
    parts = [*(_html(part, values) for part in node.parts), ""]
    return "".join(sign + str(part) for sign, part in zip(signs, parts, strict=False))
