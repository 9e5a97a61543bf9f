"""What a contract's sentences say about dates, windows and base values."""

import re
from decimal import Decimal
from textwrap import shorten

from pricing.common.spreadsheets.columns import month_named
from pricing.engine.clauses import Count
from pricing.engine.errors import Refusal
from pricing.engine.numbers import parse_number
from pricing.engine.periods import MONTH_NAMES
from pricing.tariffs.suggestions import is_short_for

_MONTH = "|".join(MONTH_NAMES)
_COUNTS = {
    "ein": 1,
    "einem": 1,
    "zwei": 2,
    "drei": 3,
    "vier": 4,
    "sechs": 6,
    "neun": 9,
    "zwölf": 12,
}
_PRICE_NAME = re.compile(r"\b([A-ZÄÖÜ]\w+?)(?:preis|-(?= und| bzw|,))")
_COUNT = rf"\b(\d\d?|{'|'.join(_COUNTS)})"
_FIRST_OF = re.compile(rf"\b0?1\.\s?(?:(0?[1-9]|1[0-2])\.|({_MONTH})\b)(?!\s?\d{{2,4}}\b(?!\.))")
_NUMBER = r"\d+(?:[.,]\d+)*"
_YEAR = r"(?:19|20)\d\d"
_LONE_YEAR = rf"(?<![\w.,]){_YEAR}\b(?![.,]\d)"
_BASE_YEAR = re.compile(rf"({_YEAR})\s*[=≙]\s*100\b|Basis(?:jahr)?:?\s+({_YEAR})\b")
_TIME = rf"(?:{_MONTH}|Q[1-4]|[1-4]\. Quartal)"
_PERIOD = re.compile(rf"{_TIME}(?: {_YEAR})?(?: bis | ?– ?| - ){_TIME} {_YEAR}|{_TIME} {_YEAR}")
_YEARS_BACK = [
    (r"vorvor|vorletzt", 2),
    (r"vorjahr|vorher|voran|voraus|letzt|vergangen|abgelaufen", 1),
    (r"laufend|aktuell|selben|anpassungsjahr", 0),
]
# What changes a price, and is never read into a field. Each sentence about it is shown.
_PROVISIONS = {
    "Zur Rundung": r"rundet|runden|Rundung|kommastellen|Dezimalstellen",
    "Zu einer Schwelle": r"(?:mehr|weniger) als [\d,]+ ?(?:%|Prozent|v\. ?H)|unterbleibt|Schwelle",
    "Zu einer Grenze": r"[hH]öchstens|[mM]indestens|maximal|begrenzt|gedeckelt|Mindestpreis",
    "Zu Beginn oder Ende": r"[eE]rstmal|befristet|frühestens",
    "Zur Basis": r"(?:Basis|Ausgangs|[iI]ndex|[wW]ert).*Vertrags(?:beginn|schluss|abschluss)",
    "Zur Gewichtung": r"gewichtet|Gradtag",
}
_LONGEST_QUOTE = 240


def sentences(text: str) -> list[str]:
    """Cut running text at its full stops and line ends."""
    return re.split(r"(?<=[^\W\d]{3}\.)\s+(?=[A-ZÄÖÜ])|\n", text)


def provisions_in(text: str) -> list[str]:
    """Return a remark for each sentence that says something which the user has to enter."""
    remarks = []
    for sentence in map(str.strip, sentences(text)):
        topics = (topic for topic, words in _PROVISIONS.items() if re.search(words, sentence))
        if topic := next(topics, ""):
            shown = shorten(sentence, _LONGEST_QUOTE, placeholder=" …")
            remarks.append(f"{topic} sagt der Text: „{shown}“ Das ist nicht übernommen.")
    return remarks


def months_in(text: str, *, symbol: str, title: str) -> list[int]:
    """Return the months on whose first day the price of this symbol and title is changed.

    A sentence that names this price decides, or else what those agree on that name none.
    """
    prices = set(_PRICE_NAME.findall(title))
    own, general = set(), set()
    for sentence in sentences(text):
        if months := _months_of(sentence):
            named = set(_PRICE_NAME.findall(sentence))
            if named & prices or any(is_short_for(symbol, f"{name}preis") for name in named):
                own.add(months)
            elif not named:
                general.add(months)
    said = own or general
    return list(said.pop()) if len(said) == 1 else []


def _months_of(sentence: str) -> tuple[int, ...]:
    """Dates with a year, and examples in brackets, do not count."""
    if not re.search(r"anpass|angepasst|änder|in Kraft|jeweils|jährlich", sentence, re.IGNORECASE):
        return ()
    days = _FIRST_OF.findall(re.sub(r"\([^()]*\)", "", sentence))
    months = {int(number) if number else month_named(name) or 0 for number, name in days}
    if re.search(r"vierteljährlich (?:an|neu|zu)|quartalsweise|Quartalsbeginn", sentence):
        first = min(months, default=1)
        months = {month for month in range(1, 13) if (month - first) % 3 == 0}
    is_incomplete = "halbjährlich" in sentence and len(months) != 2
    return () if is_incomplete else tuple(sorted(months))


def count_in(text: str) -> Count:
    """Return what a symbol counts by its explanation, such as "Anzahl der Jahre seit …"."""
    if not re.search(r"\b(?:An)?[zZ]ahl\b", text):
        return Count.NOTHING
    if re.search("npassung|nderung", text):
        return Count.ADJUSTMENTS
    return Count.YEARS if re.search("[jJ]ahre", text) else Count.NOTHING


def window_in(text: str, *, months: list[int]) -> str:
    """Return the key of the window that a text describes, or nothing if it does not plainly."""
    short = re.search(r"\b([1-9]\d?)\s?[/-]\s?(\d\d?)\s?[/-]\s?(?:1|3|6|12)\b(?![/.]\d)", text)
    if short and int(short[1]) % 3 == 0:  # 6/3/3, but not the number of a table such as 1/1/3
        return f"mean-{int(short[1])}-{int(short[2])}"
    length = re.search(rf"{_COUNT} (Monat|Quartal)(?!\w* (?:Zeitv|Verz|Nachl|Vorl))", text)
    lag = re.search(
        rf"{_COUNT} Monat\w* (?:Zeitv|Verz|Nachl|Vorl)|(?:[vV]erzug|versatz) von {_COUNT} Monat",
        text,
    )
    if length and lag:
        count = _count(length[1]) * (3 if length[2] == "Quartal" else 1)
        return f"mean-{count}-{_count(lag[1] or lag[2])}"
    if span := re.search(rf"({_MONTH})(\D{{0,45}}?) bis (?:\w+ )?({_MONTH}) (\D{{0,45}})", text):
        return _relative_span(span, months)
    if found := re.search(rf"({_MONTH}) des (\w+(?: \w*[jJ]ahres)?)", text):
        back = _years_back(found[2])
        return "" if back is None else f"month-{month_named(found[1])}-{back}"
    if found := re.search(r"Jahres(?:durchschnitt|mittel)\w* (?:\w+ ){0,4}?des (\w+)", text):
        back = _years_back(found[1])
        return "" if back is None else f"year-{back}"
    return ""


def figures_in(text: str, *, is_equation: bool) -> tuple[Decimal | None, bool]:
    """Return the one figure that an explanation gives, and whether it stands right at its start."""
    bare = _BASE_YEAR.sub("", text)
    bare = re.sub(rf"\d\d?\.\d\d?\.\d{{2,4}}|\b\d\d?/{_YEAR}|{_LONE_YEAR}", "", bare)
    leading = re.match(rf"\s*({_NUMBER})(?!\.? (?:{_MONTH}|Monat|Quartal)|\s*%|[-/]?\d)", bare)
    if leading and (is_equation or "," in leading[1]):
        return _number(leading[1]), True
    named = re.findall(rf"(?:=|:|Höhe von|beträgt)\s*({_NUMBER})(?![-/]?\d|\s*%)", bare)
    found = set(named or re.findall(r"\d[\d.]*,\d+(?!\d|\s*%)", bare))
    return (_number(found.pop()) if len(found) == 1 else None), False


def base_year_in(text: str) -> int | None:
    """Return 2021 for "2021=100", unless the text names several."""
    years = {int(first or second) for first, second in _BASE_YEAR.findall(text)}
    return years.pop() if len(years) == 1 else None


def period_in(text: str) -> str:
    """Return a span such as "Oktober 2022 bis September 2023"."""
    bare = re.sub(r"des Jahres ", "", text.translate(str.maketrans("₁₂₃₄", "1234")))
    found = _PERIOD.search(bare)
    return found[0] if found else ""


def _relative_span(span: re.Match[str], months: list[int]) -> str:
    """As in "Oktober des Vorvorjahres bis September des Vorjahres", for one date a year."""
    first, last = month_named(span[1]) or 0, month_named(span[3]) or 0
    last_back = _years_back(" ".join(span[4].split()[:2]))
    if len(months) != 1 or last_back is None:
        return ""
    first_back = _years_back(span[2])
    first_back = last_back + (first > last) if first_back is None else first_back
    length = (first_back - last_back) * 12 + last - first + 1
    lag = last_back * 12 + months[0] - last - 1
    return f"mean-{length}-{lag}" if length > 0 and lag >= 0 else ""


def _years_back(words: str) -> int | None:
    return next((back for said, back in _YEARS_BACK if re.search(said, words.lower())), None)


def _count(word: str) -> int:
    return _COUNTS.get(word) or int(word)


def _number(text: str) -> Decimal | None:
    try:
        return parse_number(text)
    except Refusal:
        return None
