"""Base values that are given as numbers: `L/112,2`, or `Lneu/L0` with a constant `L0`."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.formula import Node, names_in, nodes, number_of, parse_clause
from pricing.engine.formula.spellings import renamed, usual_names
from pricing.engine.numbers import format_number
from pricing.engine.rounding import Figure, round_half_up

_TRIAL_PRICE = Decimal(100)


def with_constant_bases(clause: Clause, *, renames: bool = True) -> Clause:
    """Return the clause with a base value in place of each constant that is one.

    That is a constant named as an index's base, as in `Lneu/L0`, or one that only ever divides
    one index, as in `L/LB`, if `with_written_bases` takes its number for a base value.
    With `renames`, the former becomes `L/L0`, and else `Lneu/Lneu0`.
    """
    for constant, value in clause.constants.items():
        assert isinstance(value, Decimal)
        named = _named_as_base(clause, constant, value) if renames else None
        clause = named or _as_divisor(clause, constant, value)
    return clause


def _named_as_base(clause: Clause, constant: str, value: Decimal) -> Clause | None:
    taken = [symbol.name for symbol in clause.symbols]
    names = usual_names([constant, *(name for name in taken if name != constant)])
    base = names.get(constant, constant)
    index = next((s for s in clause.indices if f"{names.get(s.name, s.name)}0" == base), None)
    if index is None or index.base_value not in (None, value):
        return None
    clause = _without(clause, constant, {constant: base, index.name: base[:-1]})
    based = replace(index, name=base[:-1], base_value=value)
    return replace(clause, symbols=tuple(based if s == index else s for s in clause.symbols))


def _as_divisor(clause: Clause, constant: str, value: Decimal) -> Clause:
    number = f"({format_number(value, grouped=False)})"
    uses = sum(node == nodes.Name(name=constant) for node in nodes.walk(clause.parsed.root))
    written = _without(clause, constant, {constant: number})
    for symbol in with_written_bases(written).indices:
        is_new = symbol.base_value == value and not clause.uses(symbol.base_name)
        if is_new and len(_divisors(written.parsed.root, symbol.name)) == uses:
            clause = _without(clause, constant, {constant: symbol.base_name})
            symbols = (
                replace(s, base_value=value) if s.name == symbol.name else s for s in clause.symbols
            )
            return replace(clause, symbols=tuple(symbols))
    return clause


def _without(clause: Clause, constant: str, spellings: Mapping[str, str]) -> Clause:
    """The clause without a constant, and with some names spelled otherwise in its formulas."""
    changed = {name: spelled for name, spelled in spellings.items() if name != spelled}
    symbols = (
        replace(symbol, formula=renamed(symbol.formula, changed))
        for symbol in clause.symbols
        if symbol.name != constant
    )
    return replace(clause, formula=renamed(clause.formula, changed), symbols=tuple(symbols))


def with_written_bases(clause: Clause) -> Clause:
    """Return the clause with `L0` and its base value wherever the formula has `L/112,2`.

    Not every such number is a base value: `+ CO2/10` converts a unit, and `1 + Z/100` takes a
    percentage. So the reading is chosen under which the formula gives the base price.
    """
    if not clause.builds_on_a_price:
        return clause
    unstated = {symbol.name for symbol in clause.indices if symbol.base_value is None}
    written = {name: base for name, base in _written_bases(clause).items() if name in unstated}
    multiplying = {name: written[name] for name in written if _multiplies_price(clause, name)}
    readings: list[dict[str, Decimal]] = [{}, multiplying, written]
    # Where none gives it, the weights are wrong, and the tariff check will say so.
    bases = next((bases for bases in readings if _gives_base_price(clause, bases)), multiplying)
    symbols = (
        replace(
            symbol,
            base_value=bases.get(symbol.name, symbol.base_value),
            formula=symbol.formula and _rewritten(symbol.formula, clause, bases),
        )
        for symbol in clause.symbols
    )
    return replace(
        clause, formula=_rewritten(clause.formula, clause, bases), symbols=tuple(symbols)
    )


def _written_bases(clause: Clause) -> dict[str, Decimal]:
    """Return, by symbol, the one number that an index without its `L0` is divided by."""
    found = {}
    for symbol in (symbol for symbol in clause.indices if not clause.uses(symbol.base_name)):
        divisors = {number.value for number in _divisors(clause.parsed.root, symbol.name)}
        if len(divisors) == 1 and all(divisors):
            found[symbol.name] = divisors.pop()
    return found


def _divisors(root: Node, name: str) -> list[nodes.Number]:
    """Each 112,2 of `L/112,2`, `(0,6 × L)/112,2` and `(L − 112,2)/112,2`."""
    found = []
    for node in (node for node in nodes.walk(root) if isinstance(node, nodes.Quotient)):
        above, below = map(nodes.unbracketed, node.parts)
        if list(names_in(above)) != [name] or not isinstance(below, nodes.Number):
            continue
        match above:
            case nodes.Name() | nodes.Product() if not below.is_percent:
                found.append(below)
            case nodes.Sum(signs=("−",), parts=(nodes.Name(), nodes.Number() as taken_off)):
                found += [below, taken_off] if taken_off == below else []
    return found


def _multiplies_price(clause: Clause, name: str) -> bool:
    prices = {clause.price_symbol, clause.previous_price_symbol}
    products = (n for n in nodes.walk(clause.parsed.root) if isinstance(n, nodes.Product))
    return any(name in names and prices & names.keys() for names in map(names_in, products))


def _gives_base_price(clause: Clause, bases: Mapping[str, Decimal]) -> bool:
    """The whole formula may give it, or the term to which others are added."""
    values: dict[str, Figure] = {
        symbol.name: bases.get(symbol.name) or clause.trial_base(symbol)
        for symbol in clause.indices
    }
    values = clause.formula_values(values, values)
    values |= {clause.price_symbol: _TRIAL_PRICE, clause.previous_price_symbol: _TRIAL_PRICE}
    root = nodes.unbracketed(clause.parsed.root)
    try:
        results = [number_of(root, values)]
        terms = root.parts if isinstance(root, nodes.Sum) else ()
        # The bare price as a term gives it under any reading, and so tells nothing. Where bases
        # move, a wrong guess would change prices, and there the formula then stays as written.
        bases_move = clause.is_chained or clause.base_at_contract_start
        results += [number_of(term, values) for term in terms if term.parts or bases_move]
    except Refusal:
        return False
    return any(round_half_up(result) == _TRIAL_PRICE for result in results)


def _rewritten(text: str, clause: Clause, bases: Mapping[str, Decimal]) -> str:
    root = parse_clause(text, clause.known_names).root
    spans = {number.span: name for name in bases for number in _divisors(root, name)}
    for (start, end), name in sorted(spans.items(), reverse=True):
        text = unicodedata.normalize("NFC", text)
        text = f"{text[:start]}{name}0{text[end:]}"
    return text
