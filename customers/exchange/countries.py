"""Countries as lists name them: in German or English, by ISO code or by vehicle code."""

from functools import cache

from babel import Locale
from babel.core import get_global

from pricing.common.spreadsheets.columns import plain

_VEHICLE_CODES = {
    **{"D": "DE", "A": "AT", "B": "BE", "E": "ES", "F": "FR", "H": "HU", "I": "IT", "L": "LU"},
    **{"N": "NO", "P": "PT", "S": "SE", "FL": "LI", "SLO": "SI"},
}
_GERMANY = ("GER", "BRD", "Bundesrepublik Deutschland", "Dtl.", "Inland")
# A column „Land“ may hold the state.
_STATES = (
    *("Baden-Württemberg", "Bayern", "Berlin", "Brandenburg", "Bremen", "Hamburg", "Hessen"),
    *("Mecklenburg-Vorpommern", "Niedersachsen", "Nordrhein-Westfalen", "Rheinland-Pfalz"),
    *("Saarland", "Sachsen", "Sachsen-Anhalt", "Schleswig-Holstein", "Thüringen"),
    *("HB", "HE", "HH", "NW", "NRW", "RP", "RLP"),
)
# Each of these is both a German state and a country.
AMBIGUOUS_CODES = {"BB", "BE", "BW", "BY", "MV", "NI", "SH", "SL", "SN", "ST", "TH"}


def country_name(text: str) -> str:
    """Return the German name, nothing for Germany, and a text that is not known as it is."""
    return text and _names().get(plain(text), text)


def is_country(text: str) -> bool:
    return plain(text) in _names()


@cache
def _names() -> dict[str, str]:
    german = {code: name for code, name in Locale("de").territories.items() if code.isalpha()}
    aliases = get_global("territory_aliases").items()
    codes = {alias: meant[0] for alias, meant in aliases if alias.isalpha() and len(meant) == 1}
    codes |= {name: code for code, name in Locale("en").territories.items()}
    codes |= {name: code for code, name in german.items()} | {code: code for code in german}
    codes |= _VEHICLE_CODES | dict.fromkeys((*_GERMANY, *_STATES), "DE")
    german["DE"] = ""
    return {plain(name): german[code] for name, code in codes.items() if code in german}
