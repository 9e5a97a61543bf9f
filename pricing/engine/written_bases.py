"""Base values that a contract prints as numbers: `L/112,2` for `L/L0`."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.formula import Node, names_in, nodes, number_of, parse_clause
from pricing.engine.rounding import Figure, round_half_up

_TRIAL_PRICE = Decimal(100)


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
