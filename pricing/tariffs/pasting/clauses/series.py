"""Which of our series an explanation means. A symbol's letter is never evidence."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.units import same_unit
from pricing.engine.clauses import Element
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses import figures
from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.words import Kind, words_in

_FUELS = re.compile(r"gas(?!speicher)|heizoel|holz|biomasse|pellet|hackschnitzel|kohle(?!ndi)")
_NO_TIME = {Kind.OTHER, Kind.FILLER, Kind.PUBLISHED}
_SENTENCE_WORDS = re.compile(r"er|sie|wir|man|ihn|ab|maßgeblich|abrufbar|zu|ohne|oder|seit")
_STRETCH_OF_TIME = re.compile(r"(?:jahr|quartal|zeitraum|periode)(?:e?s|en?)?$", re.IGNORECASE)


class Evidence(NamedTuple):
    """This is a series, and the passages that name it."""

    series: IndexSeries
    passages: list[Passage]


def series_meant(
    said: Sequence[Passage], *, said_of_base: Sequence[Passage], known: Sequence[IndexSeries]
) -> Evidence | None:
    """Return the one series that is named by its code, its table or its whole name.

    It must be of the kind that is described: an index, or a price in that very unit.
    """
    description = _Description(said, said_of_base)
    possible = [series for series in known if description.allows(series)]
    by_code = [series for series in possible if description.has_code_of(series)]
    fitting = [series for series in possible if description.has_only_words_of(series)]
    by_name = [series for series in fitting if description.has_name_of(series)]
    tables = [series.genesis_table for series in known]
    by_table = [
        series
        for series in fitting
        if series.genesis_table in description.tables and tables.count(series.genesis_table) == 1
    ]
    found = by_code or by_name or by_table
    return Evidence(found[0], description.passages_for(found[0])) if len(found) == 1 else None


def element_of(series: IndexSeries) -> Element:
    """Return whether a series usually counts as fuel, as other costs or as the market."""
    if shipped := _vocabulary()["series"].get(series.code):
        return Element(shipped["element"])
    name = plain(series.name)
    if re.search("waerme(?:preis|markt)", name):
        return Element.MARKET
    return Element.FUEL if _FUELS.search(name) else Element.COST


class _Description:
    def __init__(self, said: Sequence[Passage], said_of_base: Sequence[Passage]) -> None:
        whole = [*said, *said_of_base]
        self.said, self.whole = said, whole
        text = " ".join(passage.text for passage in whole)
        self.plain_text = plain(figures.LINK.sub("", " ".join(each.text for each in said)))
        self.tables = {table.replace(" ", "") for table in figures.TABLE.findall(text)}
        self.codes = {plain(code) for code in figures.CODE.findall(text)}
        self.units = figures.units_in(whole)
        self.has_base_year = bool(figures.base_years_in(whole))
        self.stems = {stem for passage in said for stem in _stems(passage.text)}

    def allows(self, series: IndexSeries) -> bool:
        """Whether nothing speaks against the series: no other code, table or kind."""
        against = _shipped(series).get("against", "").split()
        if any(plain(word) in self.plain_text for word in against):
            return False
        if self.codes - _codes_of(series) or self.tables - _tables_of(series):
            return False
        if self.units:
            return all(_is_unit_of(unit, series) for unit in self.units)
        is_index = self.has_base_year or "index" in self.plain_text
        return not (is_index and series.unit)

    def has_code_of(self, series: IndexSeries) -> bool:
        codes = [plain(code) for code in series.genesis_codes[:1]]
        is_named_with_table = self.tables and codes and _stem(codes[0]) in self.stems
        return bool(self.codes or is_named_with_table)

    def has_name_of(self, series: IndexSeries) -> bool:
        if names := _shipped(series).get("names"):
            return all(self.stems & _stems(spellings) for spellings in names)
        name = _stems(series.name) - _general_stems()
        return bool(name) and name <= self.stems

    def has_only_words_of(self, series: IndexSeries) -> bool:
        return not any(_foreign_words(passage, series) for passage in self.said)

    def passages_for(self, series: IndexSeries) -> list[Passage]:
        """Its codes, and the phrases that say nothing else than what holds for the series."""
        passages: list[Passage] = []
        own = _own_stems(series)
        for said in self.whole:
            for pattern in (figures.CODE, figures.TABLE):
                passages += map(said.at, pattern.finditer(said.text))
            for phrase in said.split(r"[,;](?!\d)|[()]|:(?!/)"):
                words = words_in(figures.without_references(phrase))
                named = [
                    w.passage
                    for w in words
                    if w.kind is Kind.OTHER and _stems(w.passage.text) <= own
                ]
                is_plain = all(word.kind in _NO_TIME for word in words)
                is_plain &= not (_foreign_words(phrase, series) or figures.figures_in([phrase]))
                passages += [phrase] if is_plain and words else named
        return passages


def _foreign_words(passage: Passage, series: IndexSeries) -> list[str]:
    """The nouns that do not belong to a series, and a "schweres" before one that does."""
    bare = figures.without_units(figures.without_references(passage)).without(r"\(\w{1,8}\)")
    words, own = words_in(bare), _own_stems(series)
    known = own | _general_stems()
    foreign = []
    for word, following in zip(words, [*words[1:], None], strict=False):
        text = word.passage.text
        qualifies = following is not None and bool(_stems(following.passage.text) & own)
        qualifies &= following is not None and following.passage.start == word.passage.end + 1
        counts = text[0].isupper() or (qualifies and text.isalpha())
        is_known = _stems(text) <= known or _SENTENCE_WORDS.fullmatch(text.lower())
        if word.kind is Kind.OTHER and counts and not (is_known or _STRETCH_OF_TIME.search(text)):
            foreign.append(text)
    return foreign


def _is_unit_of(unit: str, series: IndexSeries) -> bool:
    return same_unit(unit, series.unit) or same_unit(unit, series.unit.partition("/")[0])


def _codes_of(series: IndexSeries) -> set[str]:
    former = [*figures.CODE.findall(series.source), *_shipped(series).get("former_codes", ())]
    return {plain(code) for code in (*series.genesis_codes, *former)}


def _tables_of(series: IndexSeries) -> set[str]:
    return {series.genesis_table, *figures.TABLE.findall(series.source)}


def _own_stems(series: IndexSeries) -> set[str]:
    shipped = _shipped(series)
    texts: Iterable[str] = (*shipped.get("names", ()), shipped.get("other_words", ""))
    return _stems(" ".join([series.name, "" if shipped else series.source, *texts]))


def _shipped(series: IndexSeries) -> dict[str, Any]:
    return _vocabulary()["series"].get(series.code, {})


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def _general_stems() -> set[str]:
    return _stems(f"{_vocabulary()['general_words']} der die das des für bei an auf und von in")


def _stems(text: str) -> set[str]:
    return {_stem(plain(word)) for word in re.findall(r"[^\W_]+", text)}


def _stem(word: str) -> str:
    return re.sub(r"(?<=...)(?:es|en|er|em|e|s|n)$", "", re.sub(r"(?<=...e[rs])[ens]s?$", "", word))
