"""The ways in which contracts tell an index from its base, turned into ours: `L` and `L0`."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from itertools import pairwise

from pricing.engine.formula.nodes import FormulaError
from pricing.engine.formula.parsing import KEYWORDS, NAME, TIMES_X, normal_name, without_unit


class Time(Enum):
    """The ending of a name says for which time it stands. The value is that ending's pattern."""

    NOW = "neu|Neu|NEU|aktuell|Aktuell|akt|1|t|n"
    BASE = "0|o|Basis|basis|BASIS"
    BEFORE = "alt|Alt|ALT|bisher"


_WORD = re.compile(rf"{TIMES_X}|(?P<name>{NAME})")
_STEP = r"[tn] ?[-−–] ?1(?![.,]?\d)"
_AFTER_STEM = r"(?:(?<=[^\W\d_])|(?<=[^\W\d_][2-9₂]))(?<!\bx)(?<!\bund)(?<!\boder)(?<!\bnicht)"
_DETACHED_ENDINGS = [
    (rf"{_AFTER_STEM}(?:_{_STEP}|[_ ]?\({_STEP}\)|(?<![a-zäöü]){_STEP})", "_alt"),
    (rf"{_AFTER_STEM}_?\([tn]\)", "_neu"),
    (rf"{_AFTER_STEM}(?:[_ ]?\((neu|alt|aktuell)\)| (neu|alt|aktuell)\b)", r"_\1\2"),
    (rf"{_AFTER_STEM} ([01₀₁])(?![.,]?\d|\w| ?%)", r"\1"),
]


def with_attached_endings(text: str) -> str:
    """Make one word of a name and its ending.

    >>> with_attached_endings("AP(t) = AP(t-1) × L neu/L 0")
    'AP_neu = AP_alt × L_neu/L0'
    """
    for pattern, attached in _DETACHED_ENDINGS:
        text = re.sub(pattern, attached, text)
    return text


def words_in(formula: str) -> list[re.Match[str]]:
    """Find the names in a formula's text, whether or not the formula is sound."""
    found = (word for word in _WORD.finditer(formula) if word["name"])
    return [word for word in found if word[0].lower() not in KEYWORDS]


def stem_of(name: str, time: Time) -> str:
    """Return `L` for `L_neu` and `Time.NOW`, or nothing where the name has no such ending."""
    found = re.fullmatch(rf"(.+?)_?(?:{time.value})", name)
    return found[1] if found else ""


def usual_names(names: Collection[str], *, base: Time = Time.BASE) -> dict[str, str]:
    """Return our spelling of the names that come as a pair of a value and its base.

    An ending alone says nothing: `Gehalt` is no old `Geh`, and `G1` and `G2` are two indices.

    >>> usual_names(["AP1", "AP0", "Ineu", "I0", "L", "L_Basis"])
    {'AP1': 'AP', 'Ineu': 'I', 'L_Basis': 'L0'}
    """
    ours: dict[str, str] = {}
    names = list(dict.fromkeys(names))
    for name in names:
        stem = stem_of(name, base)
        is_taken = f"{stem}0" in names and base is not Time.BASE
        if not stem or is_taken or f"{name}0" in names:
            continue
        values = [n for n in names if stem_of(n, Time.NOW) == stem and f"{n}0" not in names]
        values = [stem] if stem in names else values
        is_numbered = f"{stem}2" in names and values == [f"{stem}1"]
        if len(values) == 1 and not is_numbered:
            ours |= {values[0]: stem, name: f"{stem}0"}
    return {printed: name for printed, name in ours.items() if printed != name}


def price_names(target: str, names: Sequence[str]) -> tuple[str, str]:
    """Return which of a formula's names most likely are the base price and the price so far.

    >>> price_names("AP", ["AP0", "G", "G0", "AP_alt"])
    ('AP0', 'AP_alt')
    """
    prices = {target, stem_of(target, Time.NOW)} - {""}
    lone_bases = [name for name in names if name.endswith("0") and name[:-1] not in names]
    base = next((name for name in names if name.endswith("0") and name[:-1] in prices), "")
    worded = [name for name in names if re.fullmatch(r"(?:Basis|Ausgangs)\w*preis", name)]
    base = base or next(iter([*worded, *lone_bases]), "")
    stems = {*prices, base[:-1]} - {""}
    previous = (name for name in names if name in prices or stem_of(name, Time.BEFORE) in stems)
    return base, next(previous, "")


def renamed(formula: str, names: Mapping[str, str]) -> str:
    """Give some names of a formula's text another spelling, and leave all else as it is."""
    for word in reversed(words_in(formula)):
        if name := names.get(normal_name(word[0])):
            # `CO2_0` is the same name as `CO20`, and easier to read.
            formula = (
                formula[: word.start()] + re.sub(r"(?<=\d)0$", "_0", name) + formula[word.end() :]
            )
    return formula


def with_joined_names(formula: str, *, explained: Collection[str] = ()) -> str:
    """Read `HEL V / HEL V0` as `HEL_V / HEL_V0`, and refuse a space that may mean either.

    Two names in a row are one where they come with their base, or are `explained` as one. They
    are a product where both are explained, or where the first is a base price.
    """
    words = words_in(without_unit(formula))
    pairs = [
        (first, second)
        for first, second in pairwise(words)
        if formula[first.end() : second.start()] == " " and second.end() > formula.find("=")
    ]
    wholes = [normal_name(f"{first[0]}_{second[0]}") for first, second in pairs]
    for (first, second), whole in zip(pairs, wholes, strict=True):
        left, right = normal_name(first[0]), normal_name(second[0])
        is_paired = f"{whole}0" in wholes or (whole.endswith("0") and whole[:-1] in wholes)
        is_paired |= stem_of(whole, Time.BASE) == left or whole in usual_names(wholes)
        if is_paired or whole in explained:
            formula = f"{formula[: first.end()]}_{formula[second.start() :]}"
        elif not (left.endswith("0") or {left, right} <= set(explained)):
            raise FormulaError(
                f"Ist „{first[0]} {second[0]}“ ein Name, oder sind es zwei? Bitte "
                f"{first[0]}_{second[0]} oder {first[0]} × {second[0]} schreiben.",
                first.end(),
            )
    return formula


def in_our_spelling(formula: str) -> str:
    """Respell a formula that was typed as its contract prints it.

    >>> in_our_spelling("APneu = AP0 × (0,5 L1/L0 + 0,5 HEL V/HEL V0)")
    'AP = AP0 × (0,5 L/L0 + 0,5 HEL_V/HEL_V0)'
    """
    formula = with_joined_names(with_attached_endings(formula))
    return renamed(formula, usual_names([normal_name(word[0]) for word in words_in(formula)]))
