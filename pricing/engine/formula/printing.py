"""From tree to text that reads back as the same formula."""

from collections.abc import Mapping

from pricing.engine.formula import nodes
from pricing.engine.formula.nodes import Node
from pricing.engine.numbers import format_number
from pricing.engine.rounding import Figure


def as_text(node: Node, values: Mapping[str, Figure] | None = None) -> str:
    """Print a formula; names found in `values` give way to their figures."""
    parts = [as_text(part, values) for part in node.parts]
    match node:
        case nodes.Number():
            return format_number(node.value, grouped=False) + (" %" if node.is_percent else "")
        case nodes.Text():
            return f'"{node.value}"'
        case nodes.Name() | nodes.Named() | nodes.Reference() if values and node.name in values:
            figure = format_number(values[node.name])
            return f"({figure})" if values[node.name] < 0 else figure
        case nodes.Name() | nodes.Named() | nodes.Reference():
            return node.name
        case nodes.Bracket():
            return node.pair[0] + parts[0] + node.pair[1]
        case nodes.Negative():
            return f"−{parts[0]}"
        case nodes.Power():
            return "^".join(parts)
        case nodes.Sum():
            rest = zip(node.signs, parts[1:], strict=True)
            return parts[0] + "".join(f" {sign} {part}" for sign, part in rest)
        case nodes.Logic(operator="nicht"):
            return f"nicht {parts[0]}"
        case nodes.Logic() | nodes.Comparison():
            return f" {node.operator} ".join(parts)
        case nodes.Call():
            return f"{node.function}({'; '.join(parts)})"
    return (" / " if isinstance(node, nodes.Quotient) else " × ").join(parts)
