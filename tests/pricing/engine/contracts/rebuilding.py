"""A billing program that knows no tariff: only rows with a formula, a VAT rate and a component."""

import re
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor


def rounded(value, places=0):
    units = floor(abs(value) * 10 ** int(places) + Fraction(1, 2))
    return Fraction(units if value >= 0 else -units, 10 ** int(places))


FUNCTIONS = {
    "F": Fraction,
    "runden": rounded,
    "aufrunden": lambda value, places=0: Fraction(ceil(value * 10**places), 10**places),
    "abrunden": lambda value, places=0: Fraction(floor(value * 10**places), 10**places),
    "wenn": lambda condition, then, otherwise: then() if condition() else otherwise(),
    "min": min,
    "max": max,
}
SIGNS = {
    "×": "*",
    "−": "-",
    "≤": "<=",
    "≥": ">=",
    " = ": " == ",
    " und ": " and ",
    " oder ": " or ",
}


def as_python(formula):
    """Every argument of `wenn` becomes a function, so that only the branch taken is worked out."""
    text = re.sub(r'(?<![\w".])(\d+)(?:,(\d+))?( %)?', _as_fraction, formula)
    for sign, python in (SIGNS | {"nicht ": "not "}).items():
        text = text.replace(sign, python)
    pieces, is_lazy = [], []
    for piece in re.split(r"(wenn\(|[();])", text):
        if piece.endswith("("):
            is_lazy.append(piece == "wenn(")
        elif piece == ")":
            is_lazy.pop()
        starts_argument = piece in ("wenn(", ";") and is_lazy[-1]
        pieces.append(piece.replace(";", ",") + ("lambda: " if starts_argument else ""))
    return "".join(pieces)


def _as_fraction(found):
    return f'F("{found[1]}.{found[2] or 0}{"e-2" if found[3] else ""}")'


def bill(rows, basis, **consumption):
    """The yearly gross total, or None where a row on request is reached."""
    rows = [row for row in rows if row["formula"]]

    def result(row):
        names = FUNCTIONS | {name: Fraction(value) for name, value in consumption.items()}
        return eval(as_python(row["formula"]), names | {"betrag": total_of})

    def total_of(component):
        own = (row for row in rows if row["component"] == component and not row["on_request"])
        return sum((rounded(result(row), 2) for row in own), Fraction())

    if any(result(row) for row in rows if row["on_request"]):
        return None
    by_rate = defaultdict(Fraction)
    for row in (row for row in rows if not row["on_request"]):
        by_rate[Fraction(row["vat_percent"] or 0)] += rounded(result(row), 2)
    gross = sum(
        total if basis == "gross" else rounded(total * (1 + percent / 100), 2)
        for percent, total in by_rate.items()
    )
    return Decimal(int(gross * 100)).scaleb(-2)


def engines_bill(cost):
    return None if cost.on_request else cost.yearly.gross
