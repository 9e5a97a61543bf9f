"""What the forms of all parts share.

The page holds all state. After each change the server binds the forms to it and draws them anew,
so a form is always bound: a field that is not on the page yet counts as holding its initial value.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.forms.utils import ErrorList

from pricing.common.forms import DateField
from pricing.engine.errors import quoted
from pricing.engine.tariff import Input
from pricing.tariffs.forms.fields import FormulaInput, check_names

FROM_LABEL = "Leer: wird aus der Bezeichnung gebildet."


@dataclass(frozen=True)
class Fault:
    """A fault keeps a page from being saved. `field_id` leads to where it is mended."""

    place: str
    message: str
    field_id: str


def _form_field(field: models.Field[Any, Any], **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateField):
        options["form_class"] = DateField
    return field.formfield(**options)


class EntryField(forms.BoundField):
    """This field stands at its initial value until it has been on the page."""

    form: "PartForm"

    @property
    def data(self) -> Any:
        return super().data if self._is_on_page else self.field.prepare_value(self.initial)

    @property
    def text(self) -> str:
        """What the field holds, before it is judged."""
        return "" if self.data is None or self.data is False else str(self.data).strip()

    @property
    def errors(self) -> ErrorList:
        is_only_missing = self.form.is_lenient and self.text in ("", "[]")
        return (
            self.form.error_class(renderer=self.form.renderer)
            if is_only_missing
            else super().errors
        )

    @property
    def _is_on_page(self) -> bool:
        is_box = isinstance(self.field.widget, forms.CheckboxInput | forms.CheckboxSelectMultiple)
        # Browsers send nothing for an empty box.
        return self.form.is_on_page if is_box else self.html_name in self.form.data


class PartForm(forms.ModelForm[Any]):
    """This form shows only the fields that apply, and suggests values for some left empty."""

    # A field, the field it depends on, and the values of that for which it applies.
    shown_when: ClassVar[dict[str, tuple[str, Collection[str]]]] = {}
    suggested: ClassVar[Collection[str]] = ()

    use_required_attribute = False
    bound_field_class = EntryField

    class Meta:
        formfield_callback = _form_field

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.is_stored = self.instance.pk is not None
        self.is_lenient = False  # while someone types, an empty field is not yet marked
        for field in self.fields.values():
            field.error_messages["required"] = "Bitte angeben."
        for name in self.suggested:
            self.fields[name].required = False

    def __getitem__(self, name: str) -> Any:
        return super().__getitem__(name)

    @property
    def is_on_page(self) -> bool:
        return any(self.add_prefix(name) in self.data for name in self.fields)

    @property
    def title(self) -> str:
        """What a list of faults calls this form. Rows go by the title of their table's owner."""
        return ""

    def subforms(self) -> Sequence["PartForm"]:
        """Return the forms within this one that count, such as its rows that are not blank."""
        return []

    def faults(self, within: str = "") -> Iterator[Fault]:
        """Yield what is wrong with this form and those within it."""
        errors, place = self.errors, ", ".join(filter(None, [within, self.title]))
        for name, messages in errors.items():
            field = self[name if name in self.fields else next(iter(self.fields))]
            label = str(field.label) if name in self.fields else ""
            yield Fault(", ".join(filter(None, [place, label])), str(messages[0]), field.auto_id)
        for form in self.subforms():
            yield from form.faults(place)

    def is_valid(self) -> bool:
        return self.is_bound and not list(self.faults())

    def be_lenient(self) -> None:
        self.is_lenient = True
        for form in self.subforms():
            form.be_lenient()

    def applies(self, name: str) -> bool:
        if name not in self.shown_when:
            return True
        controller, values = self.shown_when[name]
        return self.applies(controller) and self.cleaned_data.get(controller) in values

    def drop_inapplicable(self) -> None:
        self.drop(*[name for name in self.shown_when if not self.applies(name)])

    def drop(self, *names: str) -> None:
        """Take fields out of sight. They keep their entries, but neither block nor are stored."""
        for name in names:
            self.errors.pop(name, None)
            self.fields[name].widget.attrs["data-idle"] = True
            self.cleaned_data[name] = None
            if name in (self._meta.fields or ()):
                self.cleaned_data[name] = self.instance._meta.get_field(name).get_default()
                setattr(self.instance, name, self.cleaned_data[name])

    def suggest(self, name: str, value: Any, shown: str = "") -> None:
        """Show `value` in grey, and take it if the field is left empty."""
        widget, text = self.fields[name].widget, shown or self.fields[name].prepare_value(value)
        if isinstance(widget, forms.Select):
            widget.choices = [("", text), *list(widget.choices)[1:]]
        else:
            widget.attrs["placeholder"] = text
        if name not in self.errors and self.cleaned_data.get(name) in (None, ""):
            self.cleaned_data[name] = value

    def require(self, name: str, message: str) -> None:
        """Give a field an error, unless it has one."""
        if name not in self.errors:
            self.add_error(name, message)

    def require_unique(self, name: str, taken: Collection[str]) -> None:
        if self.cleaned_data.get(name) in taken:
            self.add_error(name, f"{quoted(self.cleaned_data[name])} ist schon vergeben.")

    def offer_names(self, inputs: Sequence[Input], **is_condition: bool) -> None:
        for name, wants_truth in is_condition.items():
            self.fields[name].widget = FormulaInput(inputs, is_condition=wants_truth)

    def require_known_names(self, known: Sequence[str], *fields: str) -> None:
        for name in fields:
            try:
                if formula := self.cleaned_data.get(name):
                    check_names(formula, known)
            except ValidationError as error:
                self.add_error(name, error)

    def set_choices(self, name: str, choices: Any) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    def parked(self, prefix: str, *, drawn: Collection[str]) -> list[tuple[str, str]]:
        """Return the entries under `prefix` that no form draws now, but that may come back."""
        start, within = self.add_prefix(prefix), tuple(f"{each}-" for each in drawn)
        return [
            (name, value)
            for name, values in self.data.lists()  # type: ignore[attr-defined]
            if name.startswith(start) and name not in drawn and not name.startswith(within)
            for value in values
        ]

    def _update_errors(self, errors: ValidationError) -> None:
        # The model's own check must not repeat what a field has said, nor name an absent one.
        for name in list(errors.error_dict):
            if name in self.errors or (self.errors and name not in self.fields):
                del errors.error_dict[name]
        super()._update_errors(errors)  # type: ignore[misc]


def taken_by_others(siblings: models.Manager[Any], record: models.Model, field: str) -> list[str]:
    """Return the values that the siblings of `record` have in `field`."""
    return list(siblings.exclude(pk=record.pk).values_list(field, flat=True))
