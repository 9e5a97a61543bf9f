"""Conditions, quantities and amount formulas in the words of a price sheet.

The usual shapes get a sentence of their own. Any other is spelled out as a formula, with inputs
and components called as a customer knows them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from pricing.engine.formula import Node, as_text, names_in, nodes, number_of, parse
from pricing.engine.levels import full_label
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import as_figure, places_of, round_half_up
from pricing.engine.tariff import Component, Input, Tariff
from pricing.engine.units import measure_of, measures_kept, read_price_unit

_RELATIONS = {
    "<": "unter {} liegt",
    "≤": "höchstens {} beträgt",
    ">": "über {} liegt",
    "≥": "mindestens {} beträgt",
    "=": "genau {} beträgt",
    "≠": "nicht {} beträgt",
}
_MIRRORED = {"<": ">", "≤": "≥", ">": "<", "≥": "≤", "=": "=", "≠": "≠"}
_OPPOSITE = {"<": "≥", "≤": ">", ">": "≤", "≥": "<", "=": "≠", "≠": "="}
_ROUNDED = {"runden": "gerundet", "aufrunden": "aufgerundet", "abrunden": "abgerundet"}

_Terms = list[tuple[int, Node]]  # the summands of a formula, each with its sign


def listed_in_words(names: Sequence[str]) -> str:
    """Join names as a sentence does: "A, B und C"."""
    return " und ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def formula_in_words(tariff: Tariff, node: Node) -> str:
    """Spell any formula out, such as "Anschlussleistung × 1,2"."""
    return as_text(_spelled_out(tariff, nodes.unbracketed(node), is_whole=True))


def reference_in_words(tariff: Tariff, reference: nodes.Reference) -> str:
    """Name what a `betrag(…)` or a `preis(…)` stands for."""
    other = tariff.component(reference.code)
    label = other.label if other else reference.target
    for position in range(len(other.rows) if other else 0):
        if other and other.row_key(position) == reference.target != other.code:
            label = full_label(label, tariff.row_label(other, position))
    return f"{'Preis' if reference.is_price else 'Betrag'} für „{label}“"


def derived_in_words(tariff: Tariff, root: Node) -> Iterator[str]:
    """Yield a sentence for each derived value that a formula uses, also through another."""
    for item in tariff.inputs_behind(root):
        if item.is_derived:
            yield f"{item.label} = {formula_in_words(tariff, parse(item.formula))}."


def condition_in_words(tariff: Tariff, node: Node, *, is_denied: bool = False) -> str:
    """Return what follows "wenn", such as "Anschlussleistung über 20 kW liegt"."""
    match nodes.unbracketed(node):
        case nodes.Logic(operator="nicht", parts=(inner,)):
            return condition_in_words(tariff, inner, is_denied=not is_denied)
        case nodes.Logic(operator=operator, parts=parts):
            if is_denied:
                operator = "und" if operator == "oder" else "oder"
            return f" {operator} ".join(_side_in_words(tariff, part, is_denied) for part in parts)
        case nodes.Comparison(operator=operator, parts=(left, right)):
            return _comparison(tariff, left, _OPPOSITE[operator] if is_denied else operator, right)
    return f"„{formula_in_words(tariff, node)}“ {'nicht ' if is_denied else ''}zutrifft"


def quantity_in_words(tariff: Tariff, component: Component) -> list[str]:
    """Return a sentence for each thing that the quantity does to an answer, such as a minimum."""
    if not component.quantity:
        return []
    root = parse(component.quantity)
    sentences = _quantity_rules(tariff, root, component.quantity_unit, seen=())
    if sentences is not None:
        return sentences
    unit = "" if names_in(root) else f" {component.quantity_unit}".rstrip()
    return [f"Menge: {formula_in_words(tariff, root)}{unit}.", *derived_in_words(tariff, root)]


def amount_in_words(tariff: Tariff, component: Component) -> str:
    """Return a sentence that says what an amount formula does: cap, minimum, best-of or share."""
    root = nodes.unbracketed(parse(component.amount))
    sentence = (
        _limit_in_words(tariff, component, root)
        or _best_of_in_words(tariff, root)
        or _share_in_words(tariff, root)
    )
    period = " im Jahr" if component.is_recurring else ""
    return sentence or (
        f"Betrag in Euro {component.stated.label}{period}: {formula_in_words(tariff, root)}."
    )


def _spelled_out(tariff: Tariff, node: Node, *, is_whole: bool = False) -> Node:
    """The same tree, with words in the place of each name and function."""
    if isinstance(node, nodes.Name):
        item = tariff.input(node.name)
        return replace(node, name=item.label) if item else node
    if isinstance(node, nodes.Number):
        return nodes.Name(name=format_amount(node.value, "%" if node.is_percent else ""))
    if isinstance(node, nodes.Reference):
        return nodes.Name(name=reference_in_words(tariff, node))
    if isinstance(node, nodes.Call):
        words = _call_in_words(tariff, node)
        return nodes.Name(name=words if is_whole else f"({words})")
    is_bracket = isinstance(node, nodes.Bracket)
    parts = (_spelled_out(tariff, part, is_whole=is_bracket) for part in node.parts)
    return replace(node, parts=tuple(parts))


def _call_in_words(tariff: Tariff, call: nodes.Call) -> str:
    if call.function == "wenn":
        then, otherwise = (as_text(_spelled_out(tariff, part)) for part in call.parts[1:])
        return f"{then}, wenn {condition_in_words(tariff, call.parts[0])}, sonst {otherwise}"
    ordered = call.parts
    if call.function not in _ROUNDED:
        ordered = tuple(sorted(ordered, key=lambda part: isinstance(part, nodes.Number)))
    first, *rest = (as_text(_spelled_out(tariff, part)) for part in ordered)
    if call.function in _ROUNDED:
        places = f"auf {rest[0]} Stellen " if rest and rest[0] != "0" else ""
        return f"{first}, {places}{_ROUNDED[call.function]}"
    limit = "höchstens" if call.function == "min" else "mindestens"
    return f"{first}, {limit} aber {f' und {limit} '.join(rest)}"


def _side_in_words(tariff: Tariff, side: Node, is_denied: bool) -> str:
    words = condition_in_words(tariff, side, is_denied=is_denied)
    joins = (n for n in nodes.walk(side) if isinstance(n, nodes.Logic) and n.operator != "nicht")
    return f"({words})" if any(joins) else words


def _comparison(tariff: Tariff, left: Node, operator: str, right: Node) -> str:
    if isinstance(left, nodes.Number | nodes.Text):
        left, operator, right = right, _MIRRORED[operator], left
    item, subject = _input_at(tariff, left), formula_in_words(tariff, left)
    if isinstance(right, nodes.Text):
        option = item.option_label(right.value) if item else right.value
        return f"als {subject} {'nicht ' if operator == '≠' else ''}„{option}“ gewählt ist"
    value = formula_in_words(tariff, right)
    if item and isinstance(right, nodes.Number) and not right.is_percent:
        value = format_amount(right.value, item.unit)
    return f"{f'„{subject}“' if item else subject} {_RELATIONS[operator].format(value)}"


def _input_at(tariff: Tariff, node: Node) -> Input | None:
    return tariff.input(node.name) if isinstance(node, nodes.Name) else None


def _quantity_rules(
    tariff: Tariff, node: Node, unit: str, *, seen: tuple[str, ...]
) -> list[str] | None:
    """The sentences from the answer outwards, or None where the shape is no usual one."""
    node = nodes.unbracketed(node)
    if item := _input_at(tariff, node):
        if not item.is_derived:
            return []
        if item.name in seen:
            return None
        return _quantity_rules(tariff, parse(item.formula), item.unit, seen=(*seen, item.name))
    if kept := measures_kept(node, tariff.measures):
        unit = kept[0].name
    peeled = _outermost_rule(tariff, node, unit)
    if peeled is None:
        return None
    inner, sentence = peeled
    earlier = _quantity_rules(tariff, inner, unit, seen=seen)
    # After a free share, "at least 5" could be read as of the answer or of what is left of it.
    if earlier is None or (sentence and any("hinausgeht" in said for said in earlier)):
        return None
    return [*earlier, sentence] if sentence else earlier


def _outermost_rule(tariff: Tariff, node: Node, unit: str) -> tuple[Node, str] | None:
    match node:
        case nodes.Quotient(parts=(inner, nodes.Number(value=divisor))):
            kept, priced = measures_kept(inner, tariff.measures), measure_of(unit)
            converts = kept and priced and priced.in_units_of(kept[0]) == divisor
            return (inner, "") if converts else None
        case nodes.Call(function="aufrunden", parts=(inner,)):
            return inner, f"Angefangene {unit or 'Einheiten'} zählen voll."
        case nodes.Call(function="abrunden", parts=(inner,)):
            return inner, f"Nur volle {unit or 'Einheiten'} zählen."
        case nodes.Call(function="runden", parts=(inner,)):
            return inner, f"Die Menge wird auf volle {unit or 'Einheiten'} gerundet."
        case nodes.Call(
            function="min" | "max" as function,
            parts=(inner, nodes.Number(value=limit)) | (nodes.Number(value=limit), inner),
        ):
            return _limited(function, nodes.unbracketed(inner), limit, unit)
    return None


def _limited(function: str, inner: Node, limit: Decimal, unit: str) -> tuple[Node, str]:
    match inner:
        case nodes.Sum(signs=("−",), parts=(counted, nodes.Number(value=free))) if (
            function == "max" and not limit
        ):
            return counted, f"Berechnet wird nur, was über {format_amount(free, unit)} hinausgeht."
    word = "mindestens" if function == "max" else "höchstens"
    return inner, f"Berechnet werden {word} {format_amount(limit, unit)}."


def _terms(node: Node, sign: int = 1) -> _Terms:
    match nodes.unbracketed(node):
        case nodes.Negative(parts=(inner,)):
            return _terms(inner, -sign)
        case nodes.Sum(parts=parts, signs=signs):
            signed = zip(("+", *signs), parts, strict=True)
            return [t for s, part in signed for t in _terms(part, sign if s == "+" else -sign)]
        case nodes.Number(value=value) if not value:
            return []
    return [(sign, nodes.unbracketed(node))]


def _amounts_named(tariff: Tariff, terms: _Terms, sign: int) -> str:
    """Such as "„Grundpreis“ und „Arbeitspreis“ zusammen", if the terms are just those amounts."""
    labels = []
    for own_sign, node in terms:
        is_amount = isinstance(node, nodes.Reference) and not node.is_price and own_sign == sign
        other = tariff.component(node.code) if isinstance(node, nodes.Reference) else None
        if not (is_amount and other):
            return ""
        labels.append(f"„{other.label}“")
    return listed_in_words(labels) + (" zusammen" if labels[1:] else "")


def _limit_in_words(tariff: Tariff, component: Component, root: Node) -> str:
    """`min(0; limit − amounts)` is a cap and `max(0; …)` a minimum, however it is arranged."""
    terms = _terms(root)
    calls = [(s, n) for s, n in terms if isinstance(n, nodes.Call) and n.function in ("min", "max")]
    if len(calls) != 1 or len(calls[0][1].parts) != 2:
        return ""
    sign, call = calls[0]
    outside = [term for term in terms if term != calls[0]]
    one, other = (_cancelled(_terms(part, sign) + outside) for part in call.parts)
    if one and other:
        return ""
    difference = one or other
    covered = _amounts_named(tariff, [term for term in difference if term[0] < 0], -1)
    limit = [node for own_sign, node in difference if own_sign > 0]
    if not (covered and limit):
        return ""
    word = "höchstens" if (call.function == "min") == (sign > 0) else "mindestens"
    figure = " plus ".join(_euros_in_words(tariff, component, node) for node in limit)
    period = "im Jahr " if component.is_recurring else ""
    return f"Für {covered} werden {period}{word} {figure} berechnet."


def _cancelled(terms: _Terms) -> _Terms:
    left: _Terms = []
    for sign, node in terms:
        if (-sign, node) in left:
            left.remove((-sign, node))
        else:
            left.append((sign, node))
    return left


def _euros_in_words(tariff: Tariff, component: Component, node: Node) -> str:
    side = component.stated.label
    if not (names_in(node) or nodes.references_in(node)):
        return f"{format_amount(as_figure(number_of(node, {}), at_least=2))} {side}"
    match node:
        case nodes.Reference(function="betrag"):
            return f"so viel wie für {_amounts_named(tariff, [(1, node)], 1)}"
        case nodes.Product(
            parts=(nodes.Number(value=rate, is_percent=False), nodes.Name(name=name))
            | (nodes.Name(name=name), nodes.Number(value=rate, is_percent=False))
        ) if (item := tariff.input(name)) and item.unit:
            rate = round_half_up(rate, max(2, places_of(rate)))
            return f"{format_amount(rate)} {side} je {item.unit} {item.label}"
    reads_own_price = {each.target for each in nodes.references_in(node)} == {component.code}
    if reads_own_price and _is_own_price_times_quantity(tariff, component, node):
        return f"die hier genannten {component.unit}"
    return f"({formula_in_words(tariff, node)}) Euro {side}"


def _is_own_price_times_quantity(tariff: Tariff, component: Component, node: Node) -> bool:
    """Whether a term only does what the unit of the component's own price says."""
    unit, items = read_price_unit(component.unit), [tariff.input(name) for name in names_in(node)]
    parts = (
        nodes.Product,
        nodes.Quotient,
        nodes.Bracket,
        nodes.Number,
        nodes.Name,
        nodes.Reference,
    )
    if not all(isinstance(part, parts) for part in nodes.walk(node)) or len(items) != bool(
        unit.per
    ):
        return False
    if not all(item and item.unit == unit.per for item in items):
        return False
    ones = {name: Decimal(1) for name in (*names_in(node), f'preis("{component.code}")')}
    return (
        all(r.is_price for r in nodes.references_in(node)) and number_of(node, ones) == unit.euros
    )


def _best_of_in_words(tariff: Tariff, root: Node) -> str:
    """`min(a; b)` charges the cheaper of two fees, and `−max(a; b)` takes the dearer line back."""
    match _terms(root):
        case [(sign, nodes.Call(function="min" | "max" as function, parts=(one, other)))]:
            names = [_amounts_named(tariff, _terms(part), 1) for part in (one, other)]
            which = "niedrigere" if (function == "min") == (sign > 0) else "höhere"
            if all(names):
                return f"Berechnet wird der {which} Betrag: der für {names[0]} oder für {names[1]}."
    return ""


def _share_in_words(tariff: Tariff, root: Node) -> str:
    """`5 % × betrag(…)` is a surcharge, and with a minus a discount."""
    terms = _terms(root)
    if len(terms) != 1 or not isinstance(product := terms[0][1], nodes.Product):
        return ""
    numbers = [part for part in product.parts if not (names_in(part) or nodes.references_in(part))]
    if len(numbers) != 1 or len(product.parts) != 2:
        return ""
    (base,) = (part for part in product.parts if part is not numbers[0])
    if not (covered := _amounts_named(tariff, _terms(base), 1)):
        return ""
    percent = terms[0][0] * 100 * number_of(numbers[0], {})
    what = "Aufschlag" if percent > 0 else "Nachlass"
    return f"{format_amount(as_figure(abs(percent)), '%')} {what} auf {covered}."
