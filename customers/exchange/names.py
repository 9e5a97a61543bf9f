"""Names as billing systems keep them, taken apart into the fields of a person or a firm."""

import re
from dataclasses import dataclass, replace

from customers.exchange.cells import one_line
from customers.exchange.lines import ListLine
from customers.folding import comparable, folded_words
from customers.models import Salutation

FIRM = "firma"
_SALUTATIONS = {
    **dict.fromkeys(["frau", "fr", "w", "mrs", "ms", "weiblich"], Salutation.MRS.value),
    **dict.fromkeys(["herr", "herrn", "hr", "m", "mr", "maennlich"], Salutation.MR.value),
    **dict.fromkeys(["familie", "fam"], Salutation.FAMILY.value),
    **dict.fromkeys(
        ["eheleute", "ehepaar", "herrundfrau", "herrnundfrau", "frauundherr", "frauundherrn"],
        Salutation.COUPLE.value,
    ),
    **dict.fromkeys(["firma", "fa"], FIRM),
}
_LEGAL_FORM = re.compile(
    r"\b(?:AG|KG|SE|UG|eG|OHG|AöR|e\.\s?[VK]\.)(?!\w)|(?i:mbh|gbr|kgaa)(?![^\W\d_])"
)
_FIRM_WORD = re.compile(r"\bWEG\b|^(?:Stadt|Hotel) ")
_FIRM_ENDINGS = (
    *("gemeinde", "gemeinschaft", "gesellschaft", "genossenschaft"),
    *("verwaltung", "verein", "verband", "stiftung", "stadtwerke", "schule", "praxis", "klinik"),
    *("baeckerei", "metzgerei", "apotheke", "kindergarten", "autohaus", "gasthof", "sparkasse"),
)
_FORM_OF_ADDRESS = re.compile(
    r"(Herrn? und Frau|Frau und Herrn?|Herrn?|Frau|Familie|Fam\.|Eheleute) (?!und )", re.IGNORECASE
)
_FRAU_OR_HERR = re.compile(r"^(?:Frau|Herrn?) ", re.IGNORECASE)
_GREETING = re.compile(r"^(?:sehr geehrte[rs]?|liebe[rs]?|an(?: die| den)?) ", re.IGNORECASE)
_TITLES = re.compile(
    r"(?<!\S)(?:(?:Prof|Dr)\b\.?(?:-Ing\.| ?(?:med|dent|vet|jur|phil|rer|nat|pol|h\. ?c)\.)* ?"
    r"|Dipl\.-\w+\. ?)+"
)
_SEVERAL_PEOPLE = re.compile(r" (?:und|u\.|&|\+) ")
_PARTICLES = {"von", "vom", "van", "zu", "zum", "zur", "de", "del", "di", "da", "ten", "ter", "el"}


@dataclass(frozen=True)
class ListedName:
    """A listed name is one line's name in the fields in which we store it."""

    company: str = ""
    salutation: str = ""
    title: str = ""
    first_name: str = ""
    last_name: str = ""


def read_name(line: ListLine, *, prefix: str = "") -> ListedName:
    """Read the targets that begin with `prefix`. A salutation that is not stated stays neutral."""

    def cell(key: str) -> str:
        return one_line(line[f"{prefix}{key}"])

    salutation, title = _salutation_and_title(cell("salutation"), cell("title"))
    name = ListedName(cell("company"), salutation, title, cell("first_name"), cell("last_name"))
    whole = cell("name")
    # Beside a column of first names, „Name“ is the last name.
    is_last_name = name.first_name or f"{prefix}last_name" not in line
    if f"{prefix}first_name" in line and not name.last_name and is_last_name:
        name, whole = replace(name, last_name=whole), ""
    has_only_firms = not any(f"{prefix}{key}" in line for key in ("name", "last_name"))
    if has_only_firms and _FORM_OF_ADDRESS.match(name.company):
        name, whole = replace(name, company=""), name.company
    elif not (whole or name.company or name.first_name) and _FORM_OF_ADDRESS.match(name.last_name):
        name, whole = replace(name, last_name=""), name.last_name
    name = _with_whole_name(name, whole)
    if name.last_name and cell("particle"):
        name = replace(name, last_name=f"{cell('particle')} {name.last_name}")
    if name.salutation == FIRM:
        name = replace(name, salutation="")
    shown = Salutation(name.salutation) if name.salutation else "neutral"
    line.show_as_read(f"{prefix}salutation", shown)
    parts = (name.company, name.title, name.first_name, name.last_name)
    line.show_as_read(f"{prefix}name", " | ".join(filter(None, parts)) if whole else cell("name"))
    return name


def bare_name(name: str) -> str:
    """Return what stays the same whether or not a list adds „Frau“, „Herr“ or a title."""
    return _without_titles(_FRAU_OR_HERR.sub("", name))


def _without_titles(name: str) -> str:
    return _TITLES.sub("", name).strip()


def _salutation_and_title(form: str, title: str) -> tuple[str, str]:
    """Outlook keeps „Herr“, „Dr.“ and „Herr Dr.“ in one column, under either heading."""
    if not form and _salutation(_without_titles(title)):
        form, title = title, ""
    return _salutation(_without_titles(form)), title or _titles_in(form)


def _salutation(text: str) -> str:
    return text and _SALUTATIONS.get(comparable(_GREETING.sub("", text)), "")


def _titles_in(text: str) -> str:
    return " ".join(title.strip() for title in _TITLES.findall(text))


def _with_whole_name(name: ListedName, whole: str) -> ListedName:
    form, text = _FORM_OF_ADDRESS.match(whole), whole or name.last_name
    if not name.company and name.salutation == FIRM and not form:
        return ListedName(company=whole or f"{name.first_name} {name.last_name}".strip())
    is_addressed = bool(form or name.salutation)
    if not (name.company or name.first_name) and _is_firm(text, is_addressed=is_addressed):
        return replace(name, company=text, last_name="")
    if not whole or whole == name.company or name.last_name:
        return name
    if form:
        stated, rest = _salutation(form[1]), whole[form.end() :]
        # In „Herr Max und Frau Erika Muster“, the first word is not everybody's salutation.
        is_one_of_two = stated in (Salutation.MR, Salutation.MRS) and _SEVERAL_PEOPLE.search(rest)
        if not is_one_of_two:
            name, whole = replace(name, salutation=stated), rest
    if not _SEVERAL_PEOPLE.search(whole) and _without_titles(whole):
        name, whole = replace(name, title=name.title or _titles_in(whole)), _without_titles(whole)
    first, last = _split(whole)
    return replace(name, first_name=first, last_name=last)


def _is_firm(name: str, *, is_addressed: bool) -> bool:
    """With „Frau“ or „Herr“, a word such as Schule is a last name.

    A legal form still makes a firm, and so does such a word in the place of a first name: beside
    „Bäckerei Muster“, the salutation is the baker's.
    """
    if _LEGAL_FORM.search(name):
        return True
    if not is_addressed:
        return _has_firm_word(name)
    first, space, _ = name.partition(" ")
    return bool(space) and not first.endswith(",") and _has_firm_word(first + space)


def _has_firm_word(text: str) -> bool:
    words = folded_words(text)
    return bool(_FIRM_WORD.search(text)) or any(word.endswith(_FIRM_ENDINGS) for word in words)


def _split(name: str) -> tuple[str, str]:
    if name.count(",") == 1:
        last, first = name.split(",")
        return first.strip(), last.strip()
    words = name.split()
    at = next((at for at, word in enumerate(words) if word in _PARTICLES), len(words) - 1)
    return " ".join(words[:at]), " ".join(words[at:])
