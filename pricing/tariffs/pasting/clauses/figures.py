"""The figure, the base year and the unit that an explanation gives."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pricing.common.spreadsheets.units import is_unit
from pricing.engine.errors import Refusal
from pricing.engine.numbers import parse_number
from pricing.tariffs.pasting.clauses.text import Passage

_YEAR = r"(?:19|20)\d\d"
_BASE_YEAR = re.compile(
    rf"(?:Basis(?:jahr)?:? )?({_YEAR}) ?[=≙] ?100(?:,0+)?(?![,.]?\d)"
    rf"|(?:Basisjahr:?|Indexbasis:?|auf Basis|(?<=\()Basis:?) ({_YEAR})\b(?![./]\d)"
)
LINK = re.compile(r"<?(?:https?://|www[.-])\S*[^\s.,;)]")
TABLE = re.compile(r"(?<![\d-])\d{5} ?- ?\d{4}(?![\d-])")
CODE = re.compile(
    r"\b(?:GP|CC|WZ|VST) ?(?:\d\d)?(?: ?- ?|(?<=VST))[A-Z]?\d*(?: \d{2,3}\b(?![,.]\d))*(?<![- ])\b"
)
_CITATION = re.compile(
    r"(?:\b(?:Fachserie|Reihe|Nr\.|Nummer|Ziffer|Anlage|Abs\.|Satz|Stufe|\w*[gG]ruppe|EG|Tabelle)|§)"
    r" ?(?:\d+[a-z]?(?:\.\d+)*(?!\d|,\d)|[IVX]+\b)"
)
_DAY = re.compile(r"\b\d\d?\. ?\d\d?\.(?: ?\d{2,4}\b(?!,\d))?|\b\d\d?/\d{4}\b")
_NUMBER = re.compile(
    r"(?<![\w.,/-])(?P<sign>[-−–] ?)?\d+(?:[.,]\d+)*(?![\w/]|-\w| ?%|\. ?[A-ZÄÖÜ])"
)
_UNIT = re.compile(
    r"(?:€|\b(?:EUR|Euro|ct|Cent)\b)(?: ?(?:/|je |pro ) ?[\w³₂]+){0,2}", re.IGNORECASE
)
_ANNOUNCES_FIGURE = re.compile(r"(?:^|[=:]|\b(?:von|beträgt))\s*$")
_COUNTS_SOMETHING = re.compile(r" ?(?:Monat|Quartal|Jahr|Woche|Tag|Prozent|v\. ?H|bis\b)")


class Figure(NamedTuple):
    """A figure is a number, with the passage that holds it and its unit."""

    value: Decimal
    passage: Passage
    is_announced: bool  # it stands first, or after "=" or "beträgt"


@lru_cache(maxsize=1024)
def without_references(passage: Passage) -> Passage:
    """Blank out base years, links, codes and citations, whose numbers are no times or values."""
    for pattern in (_BASE_YEAR, LINK, TABLE, CODE, _CITATION):
        passage = passage.without(pattern)
    return passage


def figures_in(passages: Iterable[Passage]) -> list[Figure]:
    """Return the numbers that could be a value. A whole number must be announced as one.

    >>> [str(f.value) for f in figures_in([Passage("Stand 01.01.2017: 102,6 (2015=100)")])]
    ['102.6']
    """
    return [figure for passage in passages for figure in _figures(passage)]


def _figures(passage: Passage) -> Iterator[Figure]:
    bare = without_references(passage).without(_DAY)
    for found in _NUMBER.finditer(bare.text):
        rest = bare.text[found.end() :]
        unit = _UNIT.match(rest.lstrip())
        is_announced = bool(_ANNOUNCES_FIGURE.search(bare.text, 0, found.start()))
        is_year = re.fullmatch(_YEAR, found[0]) and not unit
        is_value = "," in found[0] or ((is_announced or unit) and not is_year)
        if not is_value or _COUNTS_SOMETHING.match(rest) or (found["sign"] and not is_announced):
            continue
        end = len(bare.text) - len(rest.lstrip()) + unit.end() if unit else found.end()
        with suppress(Refusal):  # "1.234" has two readings
            value = parse_number(found[0].replace(" ", ""))
            yield Figure(value, passage[found.start() : end], is_announced)


def base_years_in(passages: Iterable[Passage]) -> dict[int, list[Passage]]:
    """Return each base year, such as 2021 for "2021=100", with the passages that name it."""
    years: dict[int, list[Passage]] = {}
    for passage in passages:
        for found in _BASE_YEAR.finditer(passage.text):
            years.setdefault(int(found[1] or found[2]), []).append(passage.at(found))
    return years


def units_in(passages: Iterable[Passage]) -> list[str]:
    """Return the units of money that are named, such as "€/hl"."""
    found = (unit[0] for passage in passages for unit in _UNIT.finditer(passage.text))
    return [unit if is_unit(unit) else re.split(r"\W", unit)[0] or "€" for unit in found]


def without_units(passage: Passage) -> Passage:
    return passage.without(_UNIT)
