"""Which series the texts around a value describe, and whether they tell it from all others."""

import re
from typing import NamedTuple

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.units import is_unit, split_heading
from pricing.indices.files import cells
from pricing.indices.files.legend import split_marks

# As central banks name a series: BBDP1.M.DE.N.VPI
SERIES_KEY = r"[A-Z][A-Z\d_]+(?:\.[A-Z\d_-]*[A-Z\d]){2,}|BB[A-Z\d]+\.[A-Z\d]+"

# Destatis prints the codes of goods in groups of digits: GP19-3522 27
_CLASSIFIED = r"GP\d\d-\d+(?: \d{1,3}(?![^\s:)]))+|[A-Z]{2,}\d*-[A-Z\d][A-Z\d.-]*"
_CODE = re.compile(rf"({_CLASSIFIED}|{SERIES_KEY})(?::? (.+))?")
_CODE_BEHIND = re.compile(rf"(.+) \(({SERIES_KEY}|(?=[A-Z]{{2}}[\d-])(?:{_CLASSIFIED}))\)")
_CODE_INSIDE = re.compile(r"\b(?:GP|CC|WZ)(?:\d\d)?-[A-Z\d]|\bGP ?(?:=|-?Nr)|\bLfd\.? ?-?Nr", re.I)
_FILLERS = {
    *("", "wert", "werte", "value", "index", "indexwert", "indexwerte", "indexstand", "preis"),
    *("insgesamt", "total", "jahr", "monate", "quartale", "year", "months"),
    *("berichtsmonat", "berichtsjahr", "monat", "quartal", "berichtsquartal"),
}
# Words that any statistic could have as a heading.
_GENERAL = re.compile(
    r"(?:original|ursprungs|monats|quartals|jahres|mess|kenn|gesamt|preis|netto|brutto|ist|end"
    r"|zeit|daten|durchschnitts?|mittel|basis|index|indizes|werte?|zahl(?:en)?|ziffer|stand|preise"
    r"|reihe|betrag|ergebnis(?:se)?|punkte?|aktuell(?:er)?|neu(?:er)?|alt(?:er)?|insgesamt|total"
    r"|saison|kalender|bereinigte?r?|unbereinigte?r?|und|in|je|pro|der|monatlich|absolut|niveau"
    r"|values?|obs|observation|data|level|series|price|amount|deutschland|germany|bund|de"
    r"|tabelle|blatt|sheet|spalte|column|export|download|liste|uebersicht|monat|jahr|quartal|\d)*+"
)


class Heading(NamedTuple):
    """A heading is all that tells one series from the others in its file."""

    code: str = ""
    label: str = ""
    base_year: int | None = None
    unit: str = ""
    statistic: str = ""  # the first five digits of a GENESIS table
    title: str = ""  # of its table
    measure: str = ""  # GENESIS's code for what is measured


def is_general(text: str) -> bool:
    """Tell whether a heading, such as „Originalwert“, could stand over any series."""
    return bool(_GENERAL.fullmatch(plain(split_heading(text)[0])))


def has_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text) or _CODE_INSIDE.search(text))


def unit_in(text: str) -> str:
    """Return the unit of a price that a heading or a title names."""
    unit = split_heading(text)[1]
    return unit if re.match(r"(?:Tsd\. |Mio\. )?(?:€|EUR|ct|Cent|USD|\$)", unit, re.I) else ""


def heading_from(texts: tuple[str, ...], code: str, unit: str, table: Heading) -> Heading | None:
    """Return the series that these texts describe, or None for a rate of change."""
    if not code and any(map(cells.is_rate, (*texts, unit))):
        return None
    base_years = [year for text in (*texts, unit) for year in sorted(cells.base_years_in(text))]
    unit = cells.without_base_year(unit)
    unit = "" if is_general(unit) and not is_unit(unit) else unit
    codes: dict[str, tuple[str, str]] = {}
    names = []
    for text in filter(None, map(cells.without_base_year, texts)):
        if not base_years:
            unit = unit or unit_in(text)
        text = text if unit_in(text) else split_marks(text)[0]
        if not code and (coded := _CODE.fullmatch(text)):
            # In a hierarchy such as CC13-01, CC13-011 the last one counts.
            codes[coded[1].partition("-")[0]] = (coded[1], coded[2] or "")
        elif not code and (coded := _CODE_BEHIND.fullmatch(text)):
            codes[coded[2].partition("-")[0]] = (coded[2], coded[1])
        elif plain(text) not in _FILLERS and not (unit_in(text) and is_unit(text)):
            names.append(text)
    label = ", ".join(dict.fromkeys(filter(None, [*(name for _, name in codes.values()), *names])))
    base_year = base_years[-1] if base_years else None if unit else table.base_year
    return table._replace(
        code=code or " ".join(own for own, _ in codes.values()),
        label=label or table.label,
        base_year=base_year,
        unit=unit or ("" if base_year else table.unit),
    )
