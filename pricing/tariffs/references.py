"""Which formulas of a version name an input, or a component."""

import re
from collections.abc import Iterator, Mapping

from pricing.models import Component, Factor, Input, Rule, TariffVersion
from pricing.models.parts import Part

_TEXT = r"""["„“'][^"„“”']*["“”']"""
_REFERENCE = re.compile(r"""((?:betrag|preis)\s*\(\s*["„“'])([^"„“”']*)""", re.IGNORECASE)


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
