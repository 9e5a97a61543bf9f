"""Whether a formula over a tariff's inputs can be worked out."""

from collections.abc import Callable, Iterator
from decimal import Decimal

from pricing.engine.errors import Refusal
from pricing.engine.formula import Value, holds, names_in, nodes, parse
from pricing.engine.formula.evaluation import DivisionByZero
from pricing.engine.tariff import InputKind, Tariff

_STAND_INS: dict[InputKind, Value] = {InputKind.FLAG: True, InputKind.CHOICE: ""}

Evaluate = Callable[[nodes.Node, dict[str, Value]], object]


def formula_faults(
    tariff: Tariff, text: str, evaluate: Evaluate, *, is_amount: bool = False
) -> Iterator[str]:
    """Try a formula with stand-in answers. Only an amount may read other components."""
    if not text:
        return
    root = parse(text)
    values = {item.name: _STAND_INS.get(item.kind, Decimal(1)) for item in tariff.inputs}
    if unknown := [name for name in names_in(root) if name not in values]:
        yield from (f"„{name}“ in „{text}“ ist keine Eingabe dieses Tarifs." for name in unknown)
        return
    references = nodes.references_in(root)
    if references and not is_amount:
        yield f"{references[0].name} kann nur in der Formel eines Betrags stehen."
        return
    values |= {reference.name: Decimal(1) for reference in references}
    options = {option.value for item in tariff.inputs for option in item.options}
    for node in nodes.walk(root):
        if isinstance(node, nodes.Text) and node.value not in options:
            yield f"„{node.value}“ steht bei keiner Eingabe zur Wahl."
    # Each side of "und" and "oder" is tried alone, since one may hide the other.
    sides = [
        part for node in nodes.walk(root) if isinstance(node, nodes.Logic) for part in node.parts
    ]
    try:
        evaluate(root, values)
        for side in sides:
            holds(side, values)
    except DivisionByZero:
        return  # the stand-in values are to blame
    except Refusal as refusal:
        yield str(refusal)
