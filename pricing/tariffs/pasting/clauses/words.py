"""The words in which contracts speak of time. Any other word is `OTHER`, and so not understood."""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import lru_cache
from typing import Any, NamedTuple

from pricing.common.spreadsheets.columns import month_named
from pricing.engine.periods import MONTH_NAMES
from pricing.tariffs.pasting.clauses.text import Passage


class Kind(Enum):
    """Each kind of word, with the value that it carries."""

    DAY = auto()  # "zum 1. Juli 2026": (7, 2026), and 0 for a year that is not named
    MONTHS = auto()  # "Juli", "3. Quartal": the first and the last month, (7, 9)
    YEAR = auto()  # "2023"
    YEARS_BACK = auto()  # "des Vorjahres": 1
    BILLING_YEARS_BACK = auto()  # "des Abrechnungsjahres": 0, and perhaps no calendar year
    SAME_YEAR = auto()
    QUARTERS_BACK = auto()  # "des vorletzten Quartals": 2
    COUNT = auto()  # "zwölf Monate", "vier Quartale": 12
    SHORTHAND = auto()  # "6/3/3": (6, 3, 3)
    TO = auto()
    MEAN = auto()
    YEARLY_MEAN = auto()
    LAG = auto()
    BEFORE_THE_DAY = auto()
    ENDING = auto()
    BEGINNING = auto()
    LAST = auto()
    IN_FORCE = auto()
    PUBLISHED = auto()
    FILLER = auto()  # changes no meaning
    OTHER = auto()


class Word(NamedTuple):
    """A word may be several in print, as "1. Quartal" is."""

    kind: Kind
    value: Any
    passage: Passage


PRICE = (
    r"(?:Jahres|Basis-?|Netto-?)?(?:Wärme)?(?:Arbeits|Grund|Leistungs|Mess|Verrechnungs|Emissions"
    r"|Mengen|Verbrauchs|Bereitstellungs|Service|Zähler)(?:preis(?:e[sn]?)?|-(?=,| und| bzw))"
)
_MONTH = rf"(?:{'|'.join(MONTH_NAMES)}|(?:Jan|Feb|Mrz|Apr|Jun|Jul|Aug|Sept?|Okt|Nov|Dez)\b\.?)"
_YEAR = r"(?:19|20)\d\d"
_NUMBERS = "ein zwei drei vier fünf sechs sieben acht neun zehn elf zwölf".split()  # noqa: SIM905
_NUMBER_WORDS = dict(enumerate(_NUMBERS, start=1)) | {15: "fünfzehn", 18: "achtzehn"}
_ORDINALS = {"erst": 1, "zweit": 2, "dritt": 3, "viert": 4, "i": 1, "ii": 2, "iii": 3, "iv": 4}
_ADJUSTMENT = r"(?:Preis)?(?:anpassung|änderung)(?:s(?:termin|zeitpunkt|stichtag|datum|tag)e?s?)?"
_THE_DAY = rf"(?:jeweiligen )?(?:(?:Zeitpunkt|Tag) der )?(?:{_ADJUSTMENT}|Stichtag)"
_THAT_YEAR = r"(?:jeweiligen )?(?:Abrechnungs|Anpassungs|Liefer)jahr"
_PREVIOUS = (
    r"(?:vor(?:an|aus|her)(?:gegangen|gehend)|vorherig|vorig|vergangen|abgelaufen|zurückliegend)"
)
_BEFORE_PREVIOUS = r"(?:vorletzt|vorvergangen|vorvorig|vorvor(?:an|aus|her)(?:gegangen|gehend|ig))"
_SEEN_FROM_THE_DAY = rf"(?:de[mr] (?:{_THE_DAY}|{_THAT_YEAR}) (?:jeweils |unmittelbar )?)?"
_CALENDAR_YEAR = r"(?:Kalender)?jahr(?:es|s)?"
_QUARTER = r"(?:Kalender)?(?:quartal|vierteljahr)"
_FILLERS = """
    der die das des dem den ein eine einem einen eines einer es sich sie dies dieser diese dieses
    von vom aus für im in zum zur zu am an bei beim auf über mit als nach per und sowie bzw je
    jeweils jeweilige jeweiligen jeweiliger jedes jeden jeder alle allen aller beide beiden übrigen
    dabei hierbei hierfür dafür stets einschließlich einschl inklusive welche welcher d h gilt
    gelten zählt zählen ist sind wird werden maßgeblich maßgebliche maßgeblicher maßgebend
    herangezogen heranzuziehen verwendet zugrunde grunde gelegt liegt liegen gebildet ermittelt
    berechnet errechnet angesetzt eingesetzt angewendet angewandt berücksichtigt bilden bildet
    dient dienen ergibt ergeben entspricht erfolgt erfolgen anhand unter angepasst geändert ändert
    ändern anzupassen neu neue neuen neuer festgesetzt festgelegt bestimmt treten tritt kraft
    wirkung folgender folgenden folgendem nachfolgender nachstehender folgt nachfolgenden
    nachstehenden wie gemäß formel formeln preisformel preisformeln preisänderungsformel
    preisgleitklausel klausel arithmetisch arithmetische arithmetischen arithmetisches
    arithmetischer ungewichtete ungewichteten monatlichen monatliche einzelnen aktuelle aktueller
    aktuellen stand wert werte werten wertes monat monate monaten monats monatswert monatswerte
    monatswerten monatswertes quartalswertes monatsindizes kalendermonate quartale quartalen
    quartalswerte quartalswerten index indizes indices indexes indexwert indexwerte indexwerten
    indexstand indexstände indexziffern zeitraum zeitraums zeitraumes bezugszeitraum
    referenzzeitraum betrachtungszeitraum berechnungszeitraum grundlage berechnung ermittlung
    anpassung anpassungen preisanpassung preisanpassungen preisänderung preisänderungen preis
    preise preises wärmepreis wärmepreise regel regelung verfahren statistischen statistisches
    bundesamt bundesamtes bundesamts destatis netto
"""


def _number(word: str) -> int:
    spelled = re.sub(r"(?<=^ein)e[mnr]?$", "", word.lower())
    return next((n for n, name in _NUMBER_WORDS.items() if name == spelled), 0) or int(word)


def _month(word: str) -> int:
    return month_named(word) or int(word)


def _day(found: re.Match[str]) -> tuple[int, int]:
    return _month(found[1] or found[2]), int(found[3] or 0)


def _one_month(found: re.Match[str]) -> tuple[int, int]:
    return (month := _month(next(filter(None, found.groups())))), month


def _part_of_year(length: int) -> Callable[[re.Match[str]], tuple[int, int]]:
    def months(found: re.Match[str]) -> tuple[int, int]:
        word = next(filter(None, found.groups())).lower()
        last = length * (_ORDINALS.get(word) or int(word.translate(str.maketrans("₁₂₃₄", "1234"))))
        return last - length + 1, last

    return months


def _shorthand(found: re.Match[str]) -> tuple[int, ...]:
    return tuple(map(int, found.groups()))


def _count(found: re.Match[str]) -> int:
    return _number(found[1]) * (3 if re.match(_QUARTER, found[2], re.IGNORECASE) else 1)


# The first pattern that fits counts. Beside it stands the word's value, or how to get that.
_VOCABULARY: list[tuple[Kind, str, Any]] = [
    (Kind.FILLER, rf"(?:auf (?:der )?Basis|(?:eines )?jede[ns] {_CALENDAR_YEAR})", None),
    (Kind.FILLER, r"eines (?:Kalender)?jahres|(?:(?:halb|viertel)?jährlich|quartalsweise)", None),
    (Kind.MONTHS, rf"vom 0?1\. ?({_MONTH})(?=[^.;]* bis )", _one_month),
    (Kind.MONTHS, rf"(?:28|29|30|31)\. ?({_MONTH})|(0?[1-9]|1[0-2])/(?={_YEAR})", _one_month),
    (Kind.DAY, rf"0?1\. ?(?:(0?[1-9]|1[0-2])(?:\.|\b)|({_MONTH}))(?: ?({_YEAR}))?", _day),
    (Kind.SHORTHAND, r"([1-9]\d?) ?[/-] ?(\d\d?) ?[/-] ?(1|3|6|12)(?![/.-]\d)", _shorthand),
    (Kind.MONTHS, rf"({_MONTH})", _one_month),
    (
        Kind.MONTHS,
        rf"(?:([1-3])\.|(erst|zweit|dritt)e[nms]?)(?=(?:, ?[23]\.)?(?: bis| und| ?[-–,]) ?"
        rf"(?:[2-4]\.|(?:zweit|dritt|viert)e[nms]?) ?{_QUARTER})",
        _part_of_year(3),
    ),
    (
        Kind.MONTHS,
        rf"(?:([1-4]|I{{1,3}}|IV)\. ?|(erst|zweit|dritt|viert)e[nms]? ){_QUARTER}(?:es|s)?"
        r"|Q([1-4₁₂₃₄])",
        _part_of_year(3),
    ),
    (
        Kind.MONTHS,
        r"(?:([12]|II?)\. ?|(erst|zweit)e[nms]? )(?:Kalender)?halbjahr(?:es|s)?",
        _part_of_year(6),
    ),
    (
        Kind.COUNT,
        rf"(\d\d?|eine[mnr]?|{'|'.join(_NUMBER_WORDS.values())})[ -]?"
        rf"((?:Kalender)?monat|{_QUARTER})(?:en?|s|ige[mnr]?|s-?wert(?:en?)?|sindizes)?",
        _count,
    ),
    (Kind.YEAR, rf"(?:{_CALENDAR_YEAR} )?({_YEAR})(?![.,]\d)", lambda found: int(found[1])),
    (Kind.YEARS_BACK, rf"(?:{_CALENDAR_YEAR} )?\(?[xnt] ?[-−–] ?([123])\)?", lambda f: int(f[1])),
    (Kind.YEARS_BACK, rf"{_CALENDAR_YEAR} \(?[xnt]\)?", 0),
    # "Oktober des vorletzten bis September des letzten Jahres"
    (Kind.YEARS_BACK, rf"{_BEFORE_PREVIOUS}en(?= bis [^,;.]*jahr)", 2),
    (Kind.YEARS_BACK, rf"(?:{_PREVIOUS}|letzt)en(?= bis [^,;.]*jahr)", 1),
    (Kind.YEARS_BACK, r"Vor-?vorjahr(?:es|s)?", 2),
    (Kind.YEARS_BACK, r"Vorjahr(?:es|s)?", 1),
    (
        Kind.YEARS_BACK,
        rf"{_SEEN_FROM_THE_DAY}{_BEFORE_PREVIOUS}e[nms]? {_CALENDAR_YEAR}"
        rf"(?: vor de[mr] {_THE_DAY})?",
        2,
    ),
    (Kind.YEARS_BACK, rf"{_SEEN_FROM_THE_DAY}{_PREVIOUS}e[nms]? {_CALENDAR_YEAR}", 1),
    (Kind.YEARS_BACK, r"letzte[nms]? (?:abgeschlossenen |vollen )?Kalenderjahr(?:es|s)?", 1),
    (Kind.YEARS_BACK, rf"Kalenderjahr(?:es|s)? vor de[mr] (?:{_THE_DAY}|{_THAT_YEAR})", 1),
    (Kind.YEARS_BACK, rf"(?:laufend|aktuell)e[nms]? {_CALENDAR_YEAR}|Anpassungsjahr(?:es|s)?", 0),
    (Kind.YEARS_BACK, rf"{_CALENDAR_YEAR} der {_ADJUSTMENT}", 0),
    (Kind.BILLING_YEARS_BACK, r"letzte[nms]? Jahr(?:es|s)?", 1),
    (Kind.BILLING_YEARS_BACK, r"(?:laufenden )?(?:Abrechnungs|Liefer)jahr(?:es|s)?", 0),
    (Kind.SAME_YEAR, rf"(?:de[sm])?(?:selben|gleichen) {_CALENDAR_YEAR}", None),
    (Kind.QUARTERS_BACK, rf"{_BEFORE_PREVIOUS}e[nms]? {_QUARTER}(?:es|s)?|Vorvorquartals?", 2),
    (
        Kind.QUARTERS_BACK,
        rf"{_SEEN_FROM_THE_DAY}(?:{_PREVIOUS}|letzt)e[nms]? {_QUARTER}(?:es|s)?|Vorquartals?",
        1,
    ),
    (Kind.IN_FORCE, rf"(?:zum|am) {_THE_DAY} (?:jeweils )?(?:gültig|geltend)e[nrs]?", None),
    (Kind.BEFORE_THE_DAY, rf"vor de[mr] {_THE_DAY}", None),
    (Kind.TO, r"bis", None),
    (Kind.YEARLY_MEAN, r"Jahres(?:durchschnitt|mittel)(?:s|s?wert(?:en?|es)?|sindex)?", None),
    (Kind.MEAN, r"(?:Durchschnitt|Mittel)(?:s|s?wert(?:en?|es)?)?", None),
    (Kind.MEAN, r"(?:durchschnittlich|gemittelt)(?:e[nrs]?)?", None),
    (Kind.LAG, r"(?:Zeit)?(?:verzug|versatz|verzögerung)|Nachlauf|Vorlauf", None),
    (Kind.ENDING, r"ende[nt]|endend(?:e[nr]?)?", None),
    (Kind.BEGINNING, r"beginn(?:t|en|end(?:e[nr]?)?)", None),
    (Kind.LAST, rf"(?:letzt|{_PREVIOUS})en", None),
    (Kind.PUBLISHED, r"veröffentlicht(?:e[nrs]?)?", None),
    (Kind.FILLER, rf"{PRICE}|{'|'.join(_FILLERS.split())}", None),
    (Kind.OTHER, r"\w+(?:(?:[-/]|[.,](?=\d))\w+)*|[%§]", None),
]
_COMPILED = [
    # A word ends where no letter follows its last one.
    (kind, re.compile(rf"(?:{pattern})(?:(?<!\w)|(?!\w))", re.IGNORECASE), value)
    for kind, pattern, value in _VOCABULARY
]
_START = re.compile(r"[\w%§(–—-]")
_DASH_BEFORE_MONTH = re.compile(
    rf"[–—-] ?(?={_MONTH}|Q[1-4]|[2-4]\. ?{_QUARTER}|\d\d?/{_YEAR})", re.IGNORECASE
)


@lru_cache(maxsize=2048)
def words_in(passage: Passage) -> list[Word]:
    """Return the words of a passage, without its punctuation.

    >>> [word.kind.name for word in words_in(Passage("Mittel des vorvergangenen Jahres"))]
    ['MEAN', 'FILLER', 'YEARS_BACK']
    """
    return list(_words(passage))


def _words(passage: Passage) -> Iterator[Word]:
    text, at, last = passage.text, 0, Kind.OTHER
    while start := _START.search(text, at):
        at = start.end()
        dash = _DASH_BEFORE_MONTH.match(text, start.start())
        if dash and last not in (Kind.OTHER, Kind.FILLER, Kind.MEAN, Kind.YEARLY_MEAN, Kind.DAY):
            yield Word(Kind.TO, None, passage.at(dash))
        for kind, pattern, value in _COMPILED:
            if found := pattern.match(text, start.start()):
                yield Word(kind, value(found) if callable(value) else value, passage.at(found))
                at, last = found.end(), kind
                break
