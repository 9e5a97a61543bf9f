"""Which formulas of a version name an input, an option or a component."""

import re
from collections.abc import Iterator, Mapping

from pricing.common.spreadsheets.columns import plain
from pricing.models import Component, Factor, Input, Option, Rule, TariffVersion
from pricing.models.parts import Part

_TEXT = r"""["„“'][^"„“”']*["“”']"""
_REFERENCE = re.compile(r"""((?:betrag|preis)\s*\(\s*["„“'])([^"„“”']*)""", re.IGNORECASE)
_EQUALS = r"\s*(?:==?|≠|!=|<>)\s*"
_OPTION_COMPARED = re.compile(
    rf"(?P<name>\w+){_EQUALS}(?P<text>{_TEXT})|(?P<text_first>{_TEXT}){_EQUALS}(?P<name_last>\w+)"
)


def users_of(item: Input) -> list[str]:
    """Name the parts that would break without `item`, other than its own rules."""
    own = [item, *item.rules.all()]
    users = [
        str(part)
        for part, field in _formulas(item.version)
        if part not in own and _mentions(getattr(part, field), item.name)
    ]
    return list(dict.fromkeys(users))


def rename_in_formulas(version: TariffVersion, *, old: str, new: str) -> None:
    """Replace an input's name in every formula of a version."""
    for part, field in _formulas(version):
        formula = getattr(part, field)
        if (renamed := _renamed(formula, old, new)) != formula:
            setattr(part, field, renamed)
            part.save()


def store_option_values(version: TariffVersion) -> None:
    """Turn `haus = "Einfamilienhaus"` into `haus = "efh"`, which outlasts a change of the label."""
    options = Option.objects.filter(input__version=version)
    known = list(options.values_list("input__name", "value", "label"))

    def by_value(found: re.Match[str]) -> str:
        name, text = found["name"] or found["name_last"], found["text"] or found["text_first"]
        own = {value: label for of, value, label in known if of == name}
        meant = [value for value, label in own.items() if plain(label) == plain(text)]
        is_label = len(meant) == 1 and text[1:-1] not in own
        return found[0].replace(text, f'"{meant[0]}"') if is_label else found[0]

    for part, field in _formulas(version) if known else ():
        formula = getattr(part, field)
        if (stored := _OPTION_COMPARED.sub(by_value, formula)) != formula:
            setattr(part, field, stored)
            part.save()


def with_new_codes(amount: str, codes: Mapping[str, str]) -> str:
    """Return an amount's formula in which `betrag("alt")` has followed its component's code."""

    def renamed(found: re.Match[str]) -> str:
        return f"{found[1]}{codes.get(found[2].strip(), found[2])}"

    return _REFERENCE.sub(renamed, amount)


def _formulas(version: TariffVersion) -> Iterator[tuple[Part, str]]:
    for parts, fields in [
        (Input.objects.filter(version=version), ["ask_when", "formula"]),
        (Rule.objects.filter(input__version=version), ["condition"]),
        (Component.objects.filter(version=version), ["condition", "quantity", "by", "amount"]),
        (Factor.objects.filter(component__version=version), ["by"]),
    ]:
        yield from ((part, field) for part in parts for field in fields)


def _mentions(formula: str, name: str) -> bool:
    return _renamed(formula, name, "") != formula


def _renamed(formula: str, old: str, new: str) -> str:
    """Quoted texts are options, not names, and stay."""
    name = rf"(?<![^\W\d])(?<![^\W\d]\d){re.escape(old)}(?!\w)"
    return re.sub(f"({_TEXT})|{name}", lambda found: found[1] or new, formula)
