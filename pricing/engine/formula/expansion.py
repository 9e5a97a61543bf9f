"""Sub-formulas, put into the tree wherever their names stand."""

from collections.abc import Mapping
from dataclasses import replace

from pricing.engine.formula import nodes
from pricing.engine.formula.nodes import Node

MOST_LEVELS = 3
MOST_USES = 40


def expanded(root: Node, sub_formulas: Mapping[str, Node]) -> Node:
    """Return the tree with each sub-formula under its name.

    A name stays bare where it would lead in a circle or past the limits, so that a draft can still
    be shown. The tariff check reports it.
    """
    uses = 0

    def expand(node: Node, within: tuple[str, ...]) -> Node:
        nonlocal uses
        if not (isinstance(node, nodes.Name) and node.name in sub_formulas):
            return replace(node, parts=tuple(expand(part, within) for part in node.parts))
        if node.name in within or len(within) == MOST_LEVELS or uses == MOST_USES:
            return node
        uses += 1
        inner = expand(sub_formulas[node.name], (*within, node.name))
        return nodes.Named((inner,), name=node.name)

    return expand(root, ()) if sub_formulas else root
