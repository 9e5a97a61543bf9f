"""Fields that read formulas and the cells of price tables."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from pricing.engine.errors import quoted
from pricing.engine.formula import names_in, parse
from pricing.engine.tariff import Input, InputKind
from pricing.fields import NumberField
from pricing.models.parts import as_validation_error
from pricing.tariffs.bands import read_band

Snippets = list[tuple[str, str]]  # what is inserted, and what the menu calls it

_ARITHMETIC: Snippets = [
    ("aufrunden()", "aufrunden(…), etwa je angefangenes kW"),
    ("max(0; )", "max(0; …), etwa für den Teil über einer Grenze"),
    ("min(; )", "min(…; …)"),
    ("wenn(; ; )", "wenn(Bedingung; dann; sonst)"),
]
_LOGIC: Snippets = [(f" {word} ", word) for word in ("und", "oder", "nicht")]


class FormulaInput(forms.TextInput):
    """This text box has a menu of the names that its formula may use."""

    template_name = "pricing/tariffs/widgets/formula.html"

    def __init__(self, inputs: Sequence[Input], *, is_condition: bool) -> None:
        super().__init__({"autocomplete": "off", "spellcheck": "false"})
        self.menu = {
            "Eingaben": [s for item in inputs for s in _snippets(item, is_condition)],
            "Bausteine": _LOGIC if is_condition else _ARITHMETIC,
        }

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"menu": self.menu}


def reference_snippets(labels_by_code: Mapping[str, str]) -> Snippets:
    """Return how an amount's formula names the amounts and prices of other components."""
    return [
        (f'{function}("{code}")', f"{function.capitalize()} von {label}")
        for code, label in labels_by_code.items()
        for function in ("betrag", "preis")
    ]


def _snippets(item: Input, is_condition: bool) -> Snippets:
    if item.kind is InputKind.CHOICE:
        return [
            (f'{item.name} = "{option.value}"', f"{item.label} ist {option.label}")
            for option in (item.options if is_condition else ())
        ]
    is_useful = is_condition or item.kind is not InputKind.FLAG
    return [(item.name, f"{item.label}: {item.name}")] if is_useful else []


def check_names(formula: str, known: Sequence[str]) -> None:
    """Raise an error if the formula uses a name that is not `known`."""
    with as_validation_error():
        unknown = [name for name in names_in(parse(formula)) if name not in known]
    if unknown:
        names = f"Es gibt: {', '.join(known)}." if known else "Bitte zuerst als Eingabe anlegen."
        raise ValidationError(f"Die Eingabe {quoted(unknown[0])} gibt es nicht. {names}")


class UpperBoundField(NumberField):
    """This field also takes a whole band as a price sheet prints it: "über 20 bis 100 kW"."""

    counted_in = ""  # the table's unit, to which a bound in another is converted

    def to_python(self, value: object) -> Decimal | None:
        if isinstance(value, Decimal):
            return value
        with as_validation_error():
            return read_band(str(value or "").strip()).upper_in(self.counted_in)


class SuggestingInput(forms.TextInput):
    """This text box offers usual entries and takes any other."""

    template_name = "pricing/tariffs/widgets/suggesting.html"

    def __init__(self, entries: Sequence[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.entries = entries

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        attrs = {**(attrs or {}), "list": f"{name}-entries"}
        return super().get_context(name, value, attrs) | {"entries": self.entries}
