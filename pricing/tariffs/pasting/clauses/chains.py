"""Whether each adjustment goes on from the last one. The price and every index must say so."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pricing.engine.formula.spellings import Time, price_names
from pricing.engine.periods import add_months
from pricing.tariffs.pasting.clauses.clause_text import ClauseText
from pricing.tariffs.pasting.clauses.figures import without_references, without_units
from pricing.tariffs.pasting.clauses.spans import Span
from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.windows import ANY_YEAR, time_wording
from pricing.tariffs.pasting.clauses.words import Kind, words_in

_LAST_TIME = re.compile(
    r"\b(?:bisher(?:ige[nr]?| (?:gültig|geltend)e[nr]?)|zuletzt (?:gültig|geltend|verwendet)e[nr]?"
    r"|alte[nr]?|vorherige[nr]?(?= \w*(?:preis|wert|index|stand))|vor der (?:Preis)?anpassung"
    r"|(?:letzt|vorherig|vorig|vorangegangen|vorausgegangen)en (?:Preis)?(?:anpassung|änderung)"
    r"|Vorperiode)\b",
    re.IGNORECASE,
)
_LAST_YEAR = re.compile(r"\bVorjahrespreis\b")
_FIXED = re.compile(r"basis|ausgang|start|vertrags|ursprüng|anfang", re.IGNORECASE)
_HARMLESS = re.compile(r"(?:gültig|geltend|verwendet)(?:e[nr]?)?|galt|Zeitpunkt", re.IGNORECASE)
_UNSURE = (
    "Nur ein Teil der Basen scheint von der letzten Anpassung zu stammen. "
    "Bitte entscheiden Sie, ob die Klausel verkettet ist."
)


def as_chain(text: ClauseText) -> tuple[ClauseText, bool]:
    """Return the clause with a 0 for each old value of a chain, and whether it is one."""
    renamed = replace(text, group=text.group.respelled(Time.BEFORE))
    price, previous = price_names(text.group.price.name, text.group.names)
    is_price_renamed = renamed.group.spellings.get(previous) == f"{renamed.group.price.name}0"
    if is_price_renamed and renamed.group.bases != text.group.bases:
        return _by_names(text, renamed)
    return text, _by_legend(text, price) if price else _by_windows(text, previous)


def _by_names(printed: ClauseText, text: ClauseText) -> tuple[ClauseText, bool]:
    """`AP_neu = AP_alt × G_neu/G_alt` is a chain, unless its legend speaks against that."""
    contract, price = text.contract, f"{text.group.price.name}0"
    if _is_fixed(text.legend_of(price)):
        contract.remarks.append("Der alte Preis ist als fester Basispreis gelesen, ohne Kette.")
        return text, False
    passages = _last_price_in(text, price)
    for base in text.group.bases:
        said, taken = text.legend_of(base), _last_value_in(text, base)
        has_window = text.wording_of(base[:-1]) and time_wording(said, of_one_index=True)
        if base in printed.group.bases or (not taken and (has_window or _is_fixed(said))):
            contract.remarks.append(_UNSURE)
            return printed, False
        passages += taken
    contract.take(passages, "Verkettung")
    contract.remarks.append("Die Klausel ist verkettet. Ihre alten Werte tragen deshalb eine 0.")
    return text, True


def _by_legend(text: ClauseText, price: str) -> bool:
    """The legend says of the base price and of every base value that they are the last ones."""
    of_price = _last_price_in(text, price)
    of_bases = [_last_value_in(text, base) for base in text.group.bases]
    if of_price and all(of_bases) and not text.group.divided_by_figures:
        text.contract.take([*of_price, *(p for each in of_bases for p in each)], "Verkettung")
        return True
    if of_price or any(of_bases):
        text.contract.remarks.append(_UNSURE)
    return False


def _by_windows(text: ClauseText, previous: str) -> bool:
    """`APneu = AP × W_Vorjahr/W_Vorvorjahr` has no base at all, and goes on from its price."""
    has_ratio = re.search(r"/ ?[^\W\d]", text.group.price.body)
    if not (previous and has_ratio) or text.group.bases or _is_fixed(text.legend_of(previous)):
        return False
    text.contract.take(_last_price_in(text, previous), "Verkettung")
    return True


def _is_fixed(sentences: Sequence[Passage]) -> bool:
    """Whether an explanation speaks of a base that stays, whatever its name suggests."""
    texts = [without_references(sentence).text for sentence in sentences]
    return any(map(_FIXED.search, texts)) and not any(map(_LAST_TIME.search, texts))


def _last_price_in(text: ClauseText, price: str) -> list[Passage]:
    is_yearly = len(text.dates.months) < 2
    return [each for each in text.said_of(price) if _is_last_price(each, is_yearly=is_yearly)]


def _is_last_price(said: Passage, *, is_yearly: bool) -> bool:
    """Whether an explanation is wholly "Arbeitspreis des Vorjahres", or as good as that."""
    rest = without_units(said).without(_LAST_TIME).without(_LAST_YEAR)
    words = (word for word in words_in(rest) if word.kind is not Kind.FILLER)
    match [(word.kind, word.value) for word in words if not _HARMLESS.fullmatch(word.passage.text)]:
        case []:
            return bool(
                _LAST_TIME.search(said.text) or (is_yearly and _LAST_YEAR.search(said.text))
            )
        case [(Kind.YEARS_BACK | Kind.BILLING_YEARS_BACK, 1)]:
            return is_yearly
    return False


def _last_value_in(text: ClauseText, base: str) -> list[Passage]:
    """The passages that make a base value the one that counted at the last adjustment.

    They say just that, or they name the index's own window, one adjustment earlier.
    """
    sentences, months = text.said_of(base), text.dates.months
    said = [each.at(found) for each in sentences for found in _LAST_TIME.finditer(each.text)]
    wording = time_wording([each.without(_LAST_TIME) for each in sentences], of_one_index=True)
    if not wording:
        return said
    if (window := text.wording_of(base[:-1]).window(months)) is None:
        return []
    days = [date(ANY_YEAR, month, 1) for month in months or [1]]
    earlier_days = [add_months(days[-1], -12), *days[:-1]]
    is_one_step_back = all(
        wording.span_on(day, is_only_date=len(days) == 1) == Span.of(window, earlier)
        for day, earlier in zip(days, earlier_days, strict=True)
    )
    return wording.passages + said if is_one_step_back else []
