"""Which index series a contract most likely means by a symbol."""

import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from pricing.common.spreadsheets.columns import plain
from pricing.engine.clauses import Element
from pricing.models import IndexSeries

_FUELS = re.compile(r"gas(?!speicher)|heizoel|holz|biomasse|pellet|hackschnitzel|kohle(?!ndi)")


@cache
def _hints() -> dict[str, dict[str, Any]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


def series_by_symbol(name: str, known: Sequence[IndexSeries]) -> IndexSeries | None:
    """Return the series for which this symbol usually stands."""
    for series in known:
        usual = _hints().get(series.code, {}).get("symbols", [])
        if name.casefold() in map(str.casefold, usual):
            return series
    return None


def likely_series(name: str, wording: str, known: Sequence[IndexSeries]) -> IndexSeries | None:
    """Return the series that a symbol's explanation names, or at least does not speak against."""
    text, by_code = plain(wording), {series.code: series for series in known}
    for series in known:
        if series.genesis_code and plain(series.genesis_code) in text:
            return series
    for code, hint in _hints().items():
        if code in by_code and any(plain(word) in text for word in hint["words"]):
            return by_code[code]
    if named := [series for series in known if series.name.casefold() in wording.casefold()]:
        return max(named, key=lambda series: len(series.name))
    usual = series_by_symbol(name, known)
    return usual if usual and plain(_hints()[usual.code]["vaguely"]) in text else None


def element_of(series: IndexSeries) -> Element:
    """Return whether a series usually counts as fuel, as other costs or as the market."""
    if hint := _hints().get(series.code):
        return Element(hint["element"])
    name = plain(series.name)
    if re.search("waerme(?:preis|markt)", name):
        return Element.MARKET
    return Element.FUEL if _FUELS.search(name) else Element.COST
