"""Formulas as contracts print them: a grammar of their own, evaluated in exact fractions.

Start at `parsing.parse`, which gives a tree of `nodes`. `evaluation` works it out.
"""

from pricing.engine.formula.evaluation import Value, holds, number_of
from pricing.engine.formula.nodes import FormulaError, Node, names_in
from pricing.engine.formula.parsing import Formula, normal_name, parse, parse_clause
from pricing.engine.formula.printing import as_text

__all__ = [
    "Formula", "FormulaError", "Node", "Value", "as_text", "holds", "names_in", "normal_name",
    "number_of", "parse", "parse_clause",
]  # fmt: skip
