"""Which inputs a tariff's components really depend on."""

from collections.abc import Iterable
from dataclasses import replace

from pricing.engine.formula import names_in, parse
from pricing.engine.tariff import Tariff


def without_unused_inputs(tariff: Tariff) -> Tariff:
    """Return the tariff without inputs that no component reads, and without their rules.

    A customer who checks a yearly cost is then not asked for the length of a new connection.
    """
    used = _names(
        formula
        for c in tariff.components
        for formula in (c.condition, c.quantity, c.amount, c.by, *(f.by for f in c.factors))
    )
    inputs = [item for item in tariff.inputs if item.name in used]
    while more := _names(text for i in inputs for text in (i.ask_when, i.formula)) - used:
        used |= more
        inputs = [item for item in tariff.inputs if item.name in used]
    rules = (rule for rule in tariff.rules if {rule.input, *_names([rule.condition])} <= used)
    return replace(tariff, inputs=tuple(inputs), rules=tuple(rules))


def _names(formulas: Iterable[str]) -> set[str]:
    return {name for formula in formulas if formula for name in names_in(parse(formula))}
