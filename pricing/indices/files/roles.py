"""What the columns and the odd rows of a table of index values can be."""

import re

from pricing.common.imports.mapping import SKIP
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Row
from pricing.indices.files.cells import NO_VALUE, is_value
from pricing.indices.files.legend import is_flag, split_marks
from pricing.indices.files.times import time_in

# What staff can assign a column to.
ROLES = {
    "value": "Wert",
    "time": "Zeitraum",
    "year": "Jahr",
    "half": "Halbjahr",
    "quarter": "Quartal",
    "month": "Monat",
    "from": "Von",
    "end": "Bis",
    "start": "Gültig ab",
    "label": "Reihe",
    "code": "Code",
    "base": "Basis",
    "unit": "Einheit",
    "flag": "Status",
    "provisional": "Vorläufig",
}
TIME_ROLES = {"year", "half", "quarter", "month", "time", "from", "start"}

_SPELLINGS = {
    spelling: role
    for role, spellings in {
        "year": "jahr jahre year kalenderjahr berichtsjahr",
        "half": "halbjahr halbjahre hj halbjahrjahr jahrhalbjahr",
        "quarter": "quartal quartale quarter quartaljahr jahrquartal berichtsquartal vierteljahr "
        "berichtsvierteljahr vj qu qtl qrtl kalenderquartal",
        "month": "monat monate month berichtsmonat monatjahr jahrmonat",
        "time": "datum date zeit zeitraum periode period time stichtag timeperiod berichtszeitraum "
        "gueltigkeit gueltigkeitszeitraum vonbis",
        "from": "von vom from beginn zeitraumvon datumvon",
        "start": "ab gueltigab gueltigvon validfrom",
        "end": "bis gueltigbis to until ende validto validuntil zeitraumbis datumbis",
        "code": "code kuerzel indexcode schluessel",
        "label": "reihe indexreihe name bezeichnung series serie label",
        "base": "basis basisjahr base baseyear indexbasis",
        "unit": "einheit unit masseinheit",
        "flag": "status kennzeichen qualitaet flag flags obsstatus",
        "provisional": "vorlaeufig",
        "value": "wert indexwert value",
        SKIP: "bemerkung bemerkungen hinweis kommentar notiz anmerkung quelle nr lfdnr id "
        "veroeffentlicht veroeffentlichtam abgerufenam note notes comment source gewicht "
        "gewichtung waegungsanteil",
    }.items()
    for spelling in spellings.split()
}
_REMARK = re.compile(
    r"[#©*]|.{1,30}:$|(?:Stand|Quelle|Hinweis|Erstellt|Exportiert|Source|Summe|Gesamtsumme|Total"
    r"|Mittelwert|Mittel|Durchschnitt|Jahresdurchschnitt|Jahresmittel|JD|Ø|Seite|Bemerkung"
    r"|Erschienen|Veröffentlicht|Aktualisiert|Abgerufen|Datenstand|Last updated?)\b",
    re.IGNORECASE,
)
_MEAN = re.compile(r"durchschn|mittel|average|mean|^jd|^d$|^ø", re.IGNORECASE)


def role_named(heading: str) -> str:
    """Return the role that a heading suggests, or nothing."""
    if heading.endswith("_FLAGS"):
        return "flag"
    return _SPELLINGS.get(plain(re.sub(r"\(.*\)", "", split_marks(heading[:60])[0])), "")


def is_remark(row: Row) -> bool:
    """Tell a source, a legend or a date of export from a row of data, however that is named."""
    first = next(filter(None, row.cells), "")
    if first and len(first) < 3 and (first in NO_VALUE or is_flag(first)):
        return not any(map(is_value, row.cells[1:])) and first == row.cells[0] != row.text
    if not _REMARK.match(first) or time_in(first):
        return False
    if role_named(first) and not (role_named(first) == SKIP and first.endswith(":")):
        return False
    return sum(map(is_value, row.cells)) + any(map(time_in, row.cells)) < 2


def is_summary(text: str) -> bool:
    """Tell whether an average or a sum stands where a period should."""
    is_error = re.fullmatch(r"#[A-Z][A-Z/\d]*[!?]?", text)  # as Excel's #NV
    return bool(_REMARK.match(text) or is_mean(text)) and not (time_in(text) or is_error)


def is_mean(text: str) -> bool:
    return bool(_MEAN.search(re.sub(r"[-\s]", "", text[:80]))) or "Ø" in text
