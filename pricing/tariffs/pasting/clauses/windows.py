"""Which window some sentences mean, if every word that speaks of time is understood."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import groupby

from pricing.engine.windows import Window, WindowKind
from pricing.tariffs.pasting.clauses.figures import without_references
from pricing.tariffs.pasting.clauses.spans import MEANS, Rule, Span, months_between
from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.words import Kind, Word, words_in
from pricing.tariffs.windows import MOST_MONTHS, MOST_YEARS

ANY_YEAR = 2000
MOST_RULES = 24
_SILENT = {Kind.FILLER, Kind.OTHER, Kind.PUBLISHED}
_NO_WINDOW_ALONE = {*_SILENT, *MEANS, Kind.DAY, Kind.TO, Kind.LAST, Kind.ENDING, Kind.BEGINNING}
# These find words that we do not know, and that speak of time, or make a window something else.
_OF_TIME = re.compile(
    r"jahr|quartal|periode|zeitraum|saison|stichtag"
    r"|monat(?!lich|s(?:verdien|entgelt|lohn|tabellen|vergütung|gehalt))",
    re.IGNORECASE,
)
_QUALIFYING = re.compile(
    r"gradtag|gewichte|höchst|niedrigst|summe|abweichend|abzüglich|versetzt|verschoben|erstmal"
    r"|^(?:nicht|außer|ausgenommen|ausnahme|soweit|sofern|falls|zuletzt|letzte?r?|vor|davor|zuvor"
    r"|vorher|früher|später|erste[nr]?|gleitende?[nr]?)$",
    re.IGNORECASE,
)
_NAMES_AN_INDEX = re.compile(
    r"ind(?:ex|izes)|preis|lohn|entgelt|verdienst|vergütung|notierung|kosten|umlage", re.IGNORECASE
)
_EXAMPLE = re.compile(r"\((?:Bsp\.|Beispiel|z\. ?B\.)[^()]*\)")
# The brackets of "Oktober (x-2)" end no phrase.
_PHRASE_END = re.compile(r"[,;:](?!\d)|\((?![xnt] ?[-−–)])|(?<!\([xnt])(?<!\b[xnt][-−–]\d)\)")


@dataclass(frozen=True)
class TimeWording:
    """This is all that some sentences say about which months count."""

    rules: list[Rule] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    is_understood: bool = True

    def __bool__(self) -> bool:
        return bool(self.rules)

    def __add__(self, other: "TimeWording") -> "TimeWording":
        is_understood = self.is_understood and other.is_understood
        return TimeWording(self.rules + other.rules, self.passages + other.passages, is_understood)

    @property
    def months_named(self) -> set[int]:
        """The months of the dates that the rules are worded for."""
        return {month for rule in self.rules for month in rule.days}

    def window(self, months: Sequence[int]) -> Window | None:
        """Return the one window that gives, on each date, the months that are named for it.

        It counts in months. Without dates, only a window that needs none can be told.
        """
        if not (self.is_understood and 0 < len(self.rules) <= MOST_RULES):
            return None
        if all(rule.kinds == [Kind.IN_FORCE] for rule in self.rules):
            return Window(kind=WindowKind.VALID)
        months = months or sorted(self.months_named)
        days = [date(ANY_YEAR, month, 1) for month in months or range(1, 13)]
        spans = [self.span_on(day, is_only_date=len(months) < 2) for day in days]
        possible = _windows_giving(spans[0], days[0]) if spans[0] else ()
        return next((w for w in possible if [Span.of(w, day) for day in days] == spans), None)

    def span_on(self, day: date, *, is_only_date: bool) -> Span | None:
        """Return the months that count on a day, if all rules for it agree."""
        rules = [rule for rule in self.rules if not rule.days or day.month in rule.days]
        spans = {rule.span_on(day, is_only_date=is_only_date) for rule in rules}
        return spans.pop() if self.is_understood and len(spans) == 1 else None


def time_wording(sentences: Iterable[Passage], *, of_one_index: bool) -> TimeWording:
    """Read the sentences that speak of a window, and pass over the others.

    Those `of_one_index` may also describe that index, in words that we need not know.
    """
    return sum((_wording_of(sentence, of_one_index) for sentence in sentences), TimeWording())


@lru_cache(maxsize=1024)
def _wording_of(sentence: Passage, of_one_index: bool) -> TimeWording:
    bare = without_references(sentence).without(_EXAMPLE)
    phrases = map(words_in, bare.split(_PHRASE_END) if of_one_index else [bare])
    timed = list(filter(_speaks_of_time, phrases))
    words = [word for phrase in timed for word in phrase]
    if all(word.kind in _NO_WINDOW_ALONE and not _is(_OF_TIME, word) for word in words):
        return TimeWording()
    unknown = [[word for word in phrase if word.kind is Kind.OTHER] for phrase in timed]
    return TimeWording(
        list(_rules(words)),
        [passage for phrase in timed for passage in _known_runs(phrase, bare)],
        all(of_one_index and _is_a_name(each) for each in unknown if each),
    )


def base_span(passage: Passage) -> tuple[Span, Passage] | None:
    """Return the months that a base value stems from: "(Oktober 2022 bis September 2023)"."""
    for words in map(words_in, without_references(passage).split(_PHRASE_END)):
        if any(word.kind is Kind.YEAR for word in words):
            rule = Rule([word for word in words if word.kind not in _SILENT], {})
            span = None if any(map(_may_matter, words)) else rule.span_on(None)
            known = [word for word in words if word.kind is not Kind.OTHER]
            return (span, _from_to(known, passage)) if span else None
    return None


def _rules(words: list[Word]) -> Iterator[Rule]:
    """Dates either each lead the words of their window, or each follow them."""
    says_published = any(word.kind is Kind.PUBLISHED for word in words)
    said = [word for word in words if word.kind not in _SILENT]
    runs = [list(run) for _, run in groupby(said, lambda word: word.kind is Kind.DAY)]
    if len(runs) > 2 and len(runs) % 2 and all(word.kind in MEANS for word in runs[0]):
        runs.pop(0)  # "Es zählt das Mittel: zum 1. Januar …, zum 1. Juli …"
    if len(runs) % 2 or not runs:
        yield Rule(said, {}, says_published)
        return
    for one, other in zip(runs[::2], runs[1::2], strict=True):
        days, window = (one, other) if one[0].kind is Kind.DAY else (other, one)
        yield Rule(window, dict(day.value for day in days), says_published)


def _is(pattern: re.Pattern[str], word: Word) -> bool:
    return word.kind is Kind.OTHER and bool(pattern.search(word.passage.text))


def _may_matter(word: Word) -> bool:
    return _is(_OF_TIME, word) or _is(_QUALIFYING, word)


def _speaks_of_time(phrase: list[Word]) -> bool:
    """Months with their year in figures tell where a value stems from, and are no rule."""
    kinds = {word.kind for word in phrase} - _SILENT - {Kind.TO}
    if Kind.YEAR in kinds and kinds <= {Kind.YEAR, Kind.MONTHS, Kind.COUNT, *MEANS}:
        return False
    return bool(kinds) or any(map(_may_matter, phrase))


def _is_a_name(unknown: list[Word]) -> bool:
    has_number = any(word.passage.text.isdecimal() for word in unknown)
    is_harmless = not (has_number or any(map(_may_matter, unknown)))
    return is_harmless and any(_is(_NAMES_AN_INDEX, word) for word in unknown)


def _known_runs(phrase: list[Word], sentence: Passage) -> Iterator[Passage]:
    for is_unknown, run in groupby(phrase, lambda word: word.kind is Kind.OTHER):
        if not is_unknown:
            yield _from_to(list(run), sentence)


def _from_to(words: list[Word], sentence: Passage) -> Passage:
    return sentence[
        words[0].passage.start - sentence.start : words[-1].passage.end - sentence.start
    ]


def _windows_giving(span: Span, day: date) -> Iterator[Window]:
    years_back, lag = day.year - span.first.year, months_between(span.last, day) - 1
    if span.length == 1 and 0 <= years_back <= MOST_YEARS:
        yield Window(kind=WindowKind.MONTH, month=span.first.month, years_back=years_back)
    if (span.length, span.first.month) == (12, 1) and 0 <= years_back <= MOST_YEARS:
        yield Window(kind=WindowKind.YEAR, years_back=years_back)
    if 0 <= lag <= MOST_MONTHS:
        yield Window(kind=WindowKind.MEAN, length=span.length, lag=lag)
