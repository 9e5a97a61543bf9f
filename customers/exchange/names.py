"""Names as billing systems keep them, taken apart into the fields of a customer."""

import re

from customers.folding import comparable, folded_words
from customers.models import Salutation

FIRM = "firma"
SALUTATIONS = {
    **dict.fromkeys(["frau", "fr", "w"], Salutation.MRS.value),
    **dict.fromkeys(["herr", "herrn", "hr", "m"], Salutation.MR.value),
    **dict.fromkeys(["familie", "fam"], Salutation.FAMILY.value),
    **dict.fromkeys(
        ["eheleute", "ehepaar", "herrundfrau", "herrnundfrau", "frauundherr"],
        Salutation.COUPLE.value,
    ),
    **dict.fromkeys(["firma", "fa"], FIRM),
}

_LEGAL_FORM = re.compile(r"\b(?:AG|KG|SE|UG|eG|OHG|WEG|AöR|e\.\s?[VK]\.)(?!\w)|^(?:Stadt|Hotel) ")
_FIRM_ENDINGS = (
    *("gmbh", "mbh", "gbr", "kgaa", "gemeinde", "gemeinschaft", "gesellschaft", "genossenschaft"),
    *("verwaltung", "verein", "verband", "stiftung", "stadtwerke", "schule", "praxis", "klinik"),
    *("baeckerei", "metzgerei", "apotheke", "kindergarten", "autohaus", "gasthof", "sparkasse"),
)
_FORM_OF_ADDRESS = re.compile(r"(Herrn? und Frau|Herrn?|Frau|Familie|Fam\.|Eheleute) (?!und )")
_PARTICLES = {"von", "vom", "van", "zu", "zum", "zur", "de", "del", "di", "da", "ten", "ter", "el"}


def name_fields(cells: dict[str, str]) -> dict[str, str]:
    """Company, first and last name, and the salutation if the row has one."""
    company, first, last = (cells.get(key, "") for key in ("company", "first_name", "last_name"))
    whole = cells.get("name", "")
    salutation = SALUTATIONS.get(comparable(cells.get("salutation", "")), "")
    # Beside a column of first names, „Name“ is the last name.
    if "first_name" in cells and not last:
        last, whole = whole, ""
    if not company and salutation == FIRM:
        company, first, last = whole or f"{first} {last}".strip(), "", ""
    elif not company and not first and _is_firm(whole or last):
        company, last = whole or last, ""
    elif whole and whole != company and not last:
        if form := _FORM_OF_ADDRESS.match(whole):
            salutation, whole = SALUTATIONS[comparable(form[1])], whole[form.end() :]
        first, last = _split(whole)
    fields = {"company": company, "first_name": first, "last_name": last}
    if salutation or "salutation" in cells:
        fields["salutation"] = "" if salutation == FIRM else salutation
    return fields


def _is_firm(name: str) -> bool:
    words = folded_words(name)
    return bool(_LEGAL_FORM.search(name)) or any(word.endswith(_FIRM_ENDINGS) for word in words)


def _split(name: str) -> tuple[str, str]:
    if name.count(",") == 1:
        last, first = name.split(",")
        return first.strip(), last.strip()
    words = name.split()
    at = next((at for at, word in enumerate(words) if word in _PARTICLES), len(words) - 1)
    return " ".join(words[:at]), " ".join(words[at:])
