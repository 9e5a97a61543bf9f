"""From text to tree."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from lark import Lark, Token, Transformer, Tree, UnexpectedCharacters, UnexpectedToken, v_args
from lark.exceptions import VisitError

from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import nodes
from pricing.engine.formula.nodes import FormulaError, Node
from pricing.engine.numbers import decimal_mark, parse_number

MAX_LENGTH = 1000
MAX_DEPTH = 40

# The fewest and the most arguments of each function.
FUNCTIONS = {
    "min": (2, MAX_LENGTH),
    "max": (2, MAX_LENGTH),
    "runden": (1, 2),
    "aufrunden": (1, 2),
    "abrunden": (1, 2),
    "wenn": (3, 3),
}
_ENGLISH = {"round": "runden", "ceil": "aufrunden", "floor": "abrunden", "if": "wenn"}
_COMPARISONS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠", "<>": "≠"}
_CLOSERS = {"(": ")", "[": "]"}
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_NUMBER = r"[0-9]+([.,][0-9]+)*"
TIMES_X = r"(?<=[0-9₀)\]])x(?=[A-ZÄÖÜ0-9(\[])"
NAME = rf"[^\W\d_₀-₉²³¹](?:(?!{TIMES_X})[^\W²³¹ⁿ])*"
KEYWORDS = {"und", "oder", "nicht", "and", "or", "not", "x", *FUNCTIONS, *_ENGLISH}

_GRAMMAR = rf"""
?start: either
?either: both (_OR both)*
?both: negation (_AND negation)*
?negation: comparison | _NOT negation -> denial
?comparison: sum (COMPARE sum)?
?sum: product (SIGN product)*
// Only a name or bracket may follow without a sign: "1 000" is never 1 times 0.
?product: quotient (_TIMES quotient | unsigned)*
?quotient: signed | quotient _OVER signed
?unsigned: named_power | unsigned _OVER signed -> quotient
?signed: named_power | power | SIGN signed
?named_power: named | named (_POWER signed | raised_n) -> power
?power: literal (_POWER signed | raised_n)?
?literal: NUMBER PERCENT? -> number | TEXT -> text
raised_n: RAISED_N
?named: NAME -> name
      | OPEN either _CLOSE -> bracket
      | FUNCTION OPEN either (";" either)* _CLOSE -> call
      | REFERENCE OPEN TEXT _CLOSE -> reference

_OR.2: /(oder|or)\b/i
_AND.2: /(und|and)\b/i
_NOT.2: /(nicht|not)\b/i
FUNCTION.2: /({"|".join([*FUNCTIONS, *_ENGLISH])})(?=\s*[(\[])/i
REFERENCE.2: /(betrag|preis)(?=\s*\(\s*["„“'])/i
RAISED_N.2: "ⁿ"
_POWER: "^"
_TIMES.2: /[*·×⋅∙•∗]|x\b|{TIMES_X}/
_OVER: /[\/÷:⁄∕]/
SIGN: /[-+−–—‐‑‒]/
COMPARE: /<=|>=|==|!=|<>|[<>=≤≥≠]/
OPEN: /[(\[]/
_CLOSE: /[)\]]/
PERCENT: "%"
NUMBER: /{_NUMBER}/
TEXT: /["„“'][^"„“”']*["“”']/
NAME: /{NAME}/
%ignore /[\s\u200b\ufeff]+/
"""

# "AP =" or "Arbeitspreis (AP) =" before a clause, and "[€/MWh]" after it.
_HEAD = re.compile(r"\s*(?:[\w ]+\((?P<short>\w+)\)|(?P<name>\w[\w ]*?))\s*=(?!=)")
_TRAILING_UNIT = re.compile(r"\[\s*(?:€|EUR\b|Euro\b|[cC]t\b)[^\[\]]*\]\s*$")


@dataclass(frozen=True)
class Formula:
    """This is a price formula, with the name that it gives its result."""

    root: Node
    target: str = ""  # the "AP" of "AP = …"


def normal_name(name: str) -> str:
    """Return the one spelling of a name: `L₀` and `L_0` are `L0`."""
    composed = unicodedata.normalize("NFC", name.strip())
    return re.sub(r"_(?=\d+$)", "", composed.translate(_SUBSCRIPTS))


def without_unit(formula: str) -> str:
    """Return a clause's formula without the `[€/MWh]` after it."""
    return _TRAILING_UNIT.sub("", formula)


@lru_cache(maxsize=2048)
def parse(text: str) -> Node:
    """Read a quantity or a condition."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(f"Die Formel ist länger als {MAX_LENGTH} Zeichen.")
    if not text.strip():
        raise FormulaError("Die Formel ist leer.")
    text = unicodedata.normalize("NFC", text)
    _check_brackets(text)
    try:
        tree = _parser().parse(text)
    except UnexpectedCharacters as error:
        hint = " Argumente trennt ein Semikolon." if error.char == "," else ""
        message = f"Das Zeichen {quoted(error.char)} gehört hier nicht hin.{hint}"
        raise FormulaError(message, error.pos_in_stream) from None
    except UnexpectedToken as error:
        raise _misplaced(error.token, text) from None
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for branch in level for child in getattr(branch, "children", ())]
    if level:
        raise FormulaError(f"Die Formel ist tiefer als {MAX_DEPTH} Ebenen verschachtelt.")
    return _Builder(text).build(tree)


@lru_cache(maxsize=512)
def parse_clause(text: str, known: frozenset[str] = frozenset()) -> Formula:
    """Read a price formula, which may start with `AP =` and write `Lo` for `L0`."""
    target = ""
    if len(text) <= MAX_LENGTH:
        text = without_unit(unicodedata.normalize("NFC", text))
        if head := _HEAD.match(text):
            target = normal_name(head["short"] or head["name"])
            text = " " * head.end() + text[head.end() :]  # blanked, to keep positions
    root = parse(text)
    stems = {target, *known, *nodes.names_in(root)}

    def with_zeros(node: Node) -> Node:
        if isinstance(node, nodes.Name) and node.name.endswith("o") and node.name not in known:
            stem = node.name[:-1].removesuffix("_")
            if stem and (stem in stems or f"{stem}0" in stems):
                return replace(node, name=f"{stem}0")
        return replace(node, parts=tuple(map(with_zeros, node.parts)))

    return Formula(with_zeros(root), target)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


def _check_brackets(text: str) -> None:
    opened: list[int] = []
    for position, char in enumerate(text):
        if char in _CLOSERS:
            opened.append(position)
        elif char in _CLOSERS.values():
            if not opened:
                raise FormulaError(f"Die Klammer „{char}“ wurde nie geöffnet.", position)
            if char != _CLOSERS[opener := text[opened.pop()]]:
                raise FormulaError(f"Die Klammer „{char}“ passt nicht zu „{opener}“.", position)
    if opened:
        raise FormulaError(f"Die Klammer „{text[opened[-1]]}“ wird nicht geschlossen.", opened[-1])


def _misplaced(token: Token, text: str) -> FormulaError:
    if token.type == "$END":
        return FormulaError("Am Ende der Formel fehlt ein Wert.", len(text.rstrip()) - 1)
    if token.type == "NUMBER":
        return FormulaError(f"Vor {quoted(token)} fehlt ein Rechenzeichen.", token.start_pos)
    if token.type == "_CLOSE":
        return FormulaError(f"Vor der Klammer {quoted(token)} fehlt ein Wert.", token.start_pos)
    return FormulaError(f"{quoted(token)} kann hier nicht stehen.", token.start_pos)


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.mark = decimal_mark(match[0] for match in re.finditer(_NUMBER, text))

    def build(self, tree: Tree[Token]) -> Node:
        try:
            return self.transform(tree)
        except VisitError as error:
            raise error.orig_exc from None

    def number(self, digits: Token, percent: Token | None = None) -> Node:
        try:
            value = parse_number(digits, mark=None if "," in digits else self.mark)
        except Refusal as refusal:
            raise FormulaError(str(refusal), digits.start_pos) from None
        span = (digits.start_pos or 0, digits.end_pos or 0)
        return nodes.Number(value=value, is_percent=percent is not None, span=span)

    def text(self, token: Token) -> Node:
        return nodes.Text(value=token[1:-1])

    def name(self, token: Token) -> Node:
        return nodes.Name(name=normal_name(token), position=token.start_pos or 0)

    def bracket(self, opener: Token, inner: Node) -> Node:
        return nodes.Bracket((inner,), pair=opener + _CLOSERS[opener])

    def call(self, token: Token, _opener: Token, *arguments: Node) -> Node:
        function = _ENGLISH.get(token.lower(), token.lower())
        fewest, most = FUNCTIONS.get(function, (0, -1))
        if not fewest <= len(arguments) <= most:
            wanted = f"mindestens {fewest}" if len(arguments) < fewest else f"höchstens {most}"
            raise FormulaError(
                f"„{function}“ nimmt {wanted} Argumente, getrennt durch Semikolon.", token.start_pos
            )
        return nodes.Call(arguments, function=function)

    def reference(self, function: Token, _opener: Token, target: Token) -> Node:
        return nodes.Reference(function=function.lower(), target=target[1:-1].strip())

    def raised_n(self, token: Token) -> Node:
        return nodes.Name(name="n", position=token.start_pos or 0)

    def power(self, *parts: Node) -> Node:
        return nodes.Power(parts)

    def signed(self, sign: Token, operand: Node) -> Node:
        return operand if sign == "+" else nodes.Negative((operand,))

    def quotient(self, *parts: Node) -> Node:
        return nodes.Quotient(parts)

    def product(self, *parts: Node) -> Node:
        return nodes.Product(parts)

    def sum(self, *items: Node) -> Node:
        signs = tuple("+" if str(sign) == "+" else "−" for sign in items[1::2])
        return nodes.Sum(items[::2], signs=signs)

    def comparison(self, left: Node, sign: Token, right: Node) -> Node:
        return nodes.Comparison((left, right), operator=_COMPARISONS.get(sign, str(sign)))

    def denial(self, operand: Node) -> Node:
        return nodes.Logic((operand,), operator="nicht")

    def both(self, *parts: Node) -> Node:
        return nodes.Logic(parts, operator="und")

    def either(self, *parts: Node) -> Node:
        return nodes.Logic(parts, operator="oder")
