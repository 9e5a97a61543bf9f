"""Flags and footnote marks. Each means what its source, or the file's own legend, says."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from pricing.common.spreadsheets.sheets import Sheet

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_MARK = rf"\*+\)?|†|⁽?[{_RAISED}]+[⁾)]?|\[\d\d?\]|\(\d\d?\)|(?<= )\d\d?\)|(?<=[ \d])[a-z]\)"
_LAST_MARK = re.compile(rf"(?<=.) ?({_MARK})$")
_NOT_FINAL = (
    r"vorl(?:äufig|aeufig|\.)|geschätzt|schätz|prognos|provisional|prelimin|estimat|forecast"
)
_NOT_FINAL_WORDS = re.compile(_NOT_FINAL, re.IGNORECASE)
_FLAG_WORDS = re.compile(
    rf"(?:{_NOT_FINAL}|endgültig|revidiert|berichtigt|final|revised|normal|kein wert|no value"
    r"|nichts vorhanden|nothing exists|zeitreihenbruch|break)\w*(?: \w+){0,3}|\(\)",
    re.IGNORECASE,
)
_FLAG_LETTERS = re.compile(r"[EPRSV]|[bcdefnprsuvz]{1,2}|bep|@[A-Z]")
_EXPLANATION = re.compile(
    rf"(?:^|[;,.:–] )\s*(\*+|†|[{_RAISED}]+|\d\d?(?=[)\]])|^\d(?= )|[a-z](?=[ )=:]))[⁾)\]]?"
    r" ?[=:–-]? ?(?=([^\W\d][^;,]{0,80}))"
)
_EUROPEAN = re.compile(r"eurostat|\bESTAT\b|OBS_FLAG|TIME_PERIOD|\bE[CZ]B\b|\(Labels\)", re.I)
_ROWS_OF_NOTES = 40


@dataclass(frozen=True)
class Legend:
    """A legend says which flags and marks make a value provisional."""

    is_european: bool = False  # Eurostat's and the ECB's `e` is an estimate, Destatis's is final
    explained: dict[str, bool] = field(default_factory=dict)

    def is_provisional(self, flag: str) -> bool:
        if (sign := _sign(flag)) in self.explained:
            return self.explained[sign]
        if len(sign) > 3 or not sign.isalpha():
            return bool(_NOT_FINAL_WORDS.search(flag))
        usual = "pesf" if self.is_european else "psv"
        is_flag = len(sign) == 1 or _FLAG_LETTERS.fullmatch(sign)
        return bool(is_flag) and any(self.explained.get(each, each in usual) for each in sign)

    def explains(self, mark: str) -> bool:
        return _sign(mark) in self.explained or _sign(mark).isalpha()


DESTATIS = Legend()


def is_european(sheets: Iterable[Sheet]) -> bool:
    """Tell whether a file names Eurostat or the ECB as its source, and not Destatis."""
    notes = " ".join(text for sheet in sheets for text in _notes(sheet))
    return bool(_EUROPEAN.search(notes)) and not re.search(r"GENESIS|\b\d{5}-\d{4}\b", notes)


def legend_of(sheet: Sheet, *, is_european: bool) -> Legend:
    explained: dict[str, bool] = {}
    for text in _notes(sheet):
        for sign, meaning in _EXPLANATION.findall(text.replace("(", " ").lstrip("[⁽ ")):
            if not sign.isalpha():
                explained.setdefault(_sign(sign), bool(_NOT_FINAL_WORDS.search(meaning)))
            elif _FLAG_WORDS.match(meaning):
                explained.setdefault(sign, bool(_NOT_FINAL_WORDS.match(meaning)))
    return Legend(is_european, explained)


def is_flag(cell: str) -> bool:
    return bool(_FLAG_LETTERS.fullmatch(cell) or _FLAG_WORDS.fullmatch(cell)) or bool(
        re.fullmatch(_MARK, cell)
    )


def split_marks(text: str) -> tuple[str, tuple[str, ...]]:
    """Split `172,1*`, `172,1 1)` or `172,1¹` into the text and its footnote marks."""
    marks: tuple[str, ...] = ()
    while len(marks) < 3 and len(text) < 300 and (found := _LAST_MARK.search(text)):
        text, marks = text[: found.start()], (found[1], *marks)
    return text, marks


def _sign(mark: str) -> str:
    return unicodedata.normalize("NFKC", mark).strip("()[] ").lower()


def _notes(sheet: Sheet) -> list[str]:
    """Sources and legends stand at the top or at the foot."""
    rows = sheet.rows[:_ROWS_OF_NOTES] + sheet.rows[_ROWS_OF_NOTES:][-_ROWS_OF_NOTES:]
    return [line for row in rows for line in row.text[:1000].splitlines()]
