"""Formulas set as fractions with subscripts, on screen and on paper."""

import re
from collections.abc import Mapping
from dataclasses import replace

from django import template
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString

from pricing.engine.clauses import Clause
from pricing.engine.formula import FormulaError, Node, as_text, nodes
from pricing.engine.rounding import Figure

register = template.Library()

Values = Mapping[str, Figure]

_SUBSCRIPT = re.compile(r"(.+?)(?:_(.+)|(\d+))")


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
def symbol(name: str) -> SafeString:
    """`GP0` with its 0 lowered."""
    if match := _SUBSCRIPT.fullmatch(name):
        return format_html("<var>{}<sub>{}</sub></var>", match[1], match[2] or match[3])
    return format_html("<var>{}</var>", name)


def _set(node: Node, values: Values) -> SafeString:
    if isinstance(node, nodes.Quotient):
        return format_html(
            '<span class="fraction"><span>{}</span>'
            '<span class="over"> / </span><span>{}</span></span>',
            *(_set(nodes.unbracketed(part), values) for part in node.parts),
        )
    if isinstance(node, nodes.Power):
        base, exponent = node.parts
        raised = _set(nodes.unbracketed(exponent), values)
        return format_html("{}<sup>{}</sup>", _set(base, values), raised)
    if isinstance(node, nodes.Name | nodes.Named):
        return escape(as_text(node, values)) if node.name in values else symbol(node.name)
    # The text printer places the signs; its parts are set here and put into their slots.
    slots = tuple(nodes.Name(name="\0") for _ in node.parts)
    signs = as_text(replace(node, parts=slots), values).split("\0")
    parts = [*(_set(part, values) for part in node.parts), ""]
    return format_html_join("", "{}{}", zip(signs, parts, strict=False))
