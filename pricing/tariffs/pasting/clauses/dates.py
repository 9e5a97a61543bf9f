"""On which days a price changes, by the sentences that say so."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.words import PRICE, Kind, Word, words_in

_CHANGES = re.compile(r"an(?:ge|zu)?pass|änder|in Kraft|neu (?:fest|ber|geb|erm|best)", re.I)
_OF_ANOTHER_DAY = re.compile(r"mitgeteilt|mitteil|bekannt|abschl[aä]g|kündig|abgerechnet", re.I)
# A denial, a deadline, or a day that is not the first of its month.
_UNCLEAR = re.compile(
    r"\b(?:nicht|keine?|spätestens|oder)\b|\b(?:0?[2-9]|[123]\d)\.(?: ?\d\d?\.(?!\d)| [A-Z])"
)
_ALL_PRICES = re.compile(r"\b(?:Fernwärme|Wärme|Netto)?(?:[pP]reis|Entgelt)")
_ONE_PRICE = re.compile(
    rf"{PRICE}|\b(?!Wärmep|Fernwärmep|Nettop)[A-ZÄÖÜ][\w-]+[pP]reis(?:e[sn]?)?\b"
)
_NEXT_PRICE = re.compile(rf"(?:;|,| und| sowie) (?=(?:de[rn]|die) (?:{PRICE}))")
_MONTHS_APART = {
    r"\b[hH]albjährlich\b": 6,
    r"\b(?:[vV]ierteljährlich|[qQ]uartalsweise|Quartalsbeginn|Beginn \w* ?jede[ns] Quartals)": 3,
    r"\b[mM]onatlich\b": 1,
}
_NEW_YEAR = re.compile(r"Jahresbeginn|Beginn (?:eines jeden|jede[ns]|eines|des) Kalenderjahres")
_FIRST_TIME = re.compile(
    r"\b(?:erstmal(?:s|ig)|ab|vom|beginnend)(?: zum| am|(?: mit)? dem)? $", re.I
)
_SAYS_NOTHING_MORE = re.compile(r"(?i:erstmal(?:s|ig)|ab|einmal)|[A-Z]{1,3}P")


@dataclass(frozen=True)
class Dates:
    """These are the months on whose first day a price changes, and perhaps the first such day."""

    months: tuple[int, ...] = ()
    first_on: date | None = None
    passages: list[Passage] = field(default_factory=list)


def dates_of(
    sentences: Sequence[Passage], *, targets: Collection[str], is_ours: Callable[[str], bool]
) -> Dates:
    """Return the dates of one clause. `is_ours` tells whether a word or a target is its price.

    What is said of this price decides, or else what is said of all. It must be clear, and agree.
    """
    own: list[Dates | None] = []
    general: list[Dates | None] = []
    for part in (part for sentence in sentences for part in _parts(sentence)):
        named = _ONE_PRICE.findall(part.text) + [
            w for w in re.findall(r"\w+", part.text) if w in targets
        ]
        if (said := _dates_in(part)) == Dates():
            continue
        if any(map(is_ours, named)):
            own.append(said)
        elif not named and (_ALL_PRICES.search(part.text) or not _has_other_nouns(part)):
            general.append(said)
    counting = own if any(said is None or said.months for said in own) else own + general
    clear = [said for said in counting if said]
    months = {said.months for said in clear if said.months}
    if len(months) != 1 or len(clear) < len(counting):
        return Dates()
    due, firsts = months.pop(), {said.first_on for said in clear if said.first_on}
    first_on = firsts.pop() if len(firsts) == 1 and min(firsts).month in due else None
    taken = (said for said in clear if said.first_on in (None, first_on))
    return Dates(due, first_on, [passage for said in taken for passage in said.passages])


def _parts(sentence: Passage) -> list[Passage]:
    """One sentence may give each price its own dates."""
    if not _CHANGES.search(sentence.text) or _OF_ANOTHER_DAY.search(sentence.text):
        return []
    parts = sentence.split(_NEXT_PRICE)
    has_days = (any(word.kind is Kind.DAY for word in words_in(part)) for part in parts)
    return parts if all(has_days) else [sentence]


def _has_other_nouns(part: Passage) -> bool:
    others = (word.passage.text for word in words_in(part)[1:] if word.kind is Kind.OTHER)
    return any(text[0].isupper() for text in others)


def _dates_in(part: Passage) -> Dates | None:
    """What a sentence says of dates, which may be nothing. None where it is not clear."""
    words = words_in(part.without(r"\([^()]*\)"))
    days = [word for word in words if word.kind is Kind.DAY]
    yearly = [day for day in days if not day.value[1]]
    first = next((d for d in days if d.value[1] and _FIRST_TIME.search(_before(d, part))), None)
    first_on = date(first.value[1], first.value[0], 1) if first else None
    months = {day.value[0] for day in yearly}
    rhythm = next(filter(None, (re.search(words, part.text) for words in _MONTHS_APART)), None)
    if rhythm:
        step = _MONTHS_APART[rhythm.re.pattern]
        start = min(months, default=first_on.month if first_on else 1 if step < 6 else 0)
        in_step = {month for month in range(1, 13) if start and (month - start) % step == 0}
        if not months <= in_step:
            return None
        months = in_step
    elif not months and (rhythm := _NEW_YEAR.search(part.text)):
        months = {1}
    if not (months or first_on) or _names_their_windows(words):
        return Dates()
    rest = part
    for day in days:
        rest = rest.without(re.escape(day.passage.text))
    if _UNCLEAR.search(rest.text) or _count_lists(words) > 1:
        return None
    taken = [word.passage for word in (*yearly, *filter(None, [first]))]
    taken += [part.at(rhythm)] if rhythm else []
    return Dates(tuple(sorted(months)), first_on, [part] if _says_only(part, taken) else taken)


def _before(word: Word, part: Passage) -> str:
    return part.text[: word.passage.start - part.start]


def _names_their_windows(words: list[Word]) -> bool:
    """A sentence such as "Für die Anpassung zum 1. Juli zählt …" need not name every date."""
    kinds = [word.kind for word in words]
    has_window = Kind.MONTHS in kinds and not {Kind.YEARS_BACK, Kind.BILLING_YEARS_BACK}.isdisjoint(
        kinds
    )
    is_about_window = any(
        re.fullmatch("gilt|gelten|zählt|zählen|maßge.*|heran.*|zugrunde", w.passage.text)
        for w in words
    )
    return has_window and (is_about_window or _count_lists(words) > 1)


def _count_lists(words: list[Word]) -> int:
    """Days with something between them are not simply the dates."""
    said = (
        w for w in words if w.kind is not Kind.FILLER and not (w.kind is Kind.DAY and w.value[1])
    )
    return sum(is_day for is_day, _ in groupby(said, lambda word: word.kind is Kind.DAY))


def _says_only(part: Passage, taken: list[Passage]) -> bool:
    rest = (
        word.passage.text
        for word in words_in(part)
        if word.kind is not Kind.FILLER and not any(word.passage in each for each in taken)
    )
    return all(map(_SAYS_NOTHING_MORE.fullmatch, rest))
