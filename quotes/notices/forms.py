"""The forms that start letters, or mark changes as told without one."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from customers.contracts.forms import InstalmentField
from customers.models import Contract
from pricing.common.forms import DateField
from pricing.common.staleness import SeenField, fingerprint
from pricing.models import Tariff
from quotes.notices.review import ReviewedLetter


class CautionsForm(forms.Form):
    """This form has staff confirm the reasons to wait, if there are any, as they now stand."""

    template_name = "quotes/notices/_cautions.html"

    seen = SeenField(required=False)
    despite_cautions = forms.BooleanField(label="Trotzdem jetzt erstellen", required=False)

    def __init__(self, data: Any = None, *, cautions: Sequence[str]) -> None:
        super().__init__(data, initial={"seen": fingerprint(*cautions)})
        self.cautions = cautions

    def clean(self) -> None:
        is_confirmed = self.cleaned_data.get("despite_cautions")
        has_seen_them = self.cleaned_data.get("seen") == fingerprint(*self.cautions)
        if self.cautions and not (is_confirmed and has_seen_them):
            raise forms.ValidationError(
                "Es ist noch kein Brief erstellt. Bitte bestätigen Sie zuerst den Hinweis."
            )


class ToldUntilForm(forms.Form):
    """This form asks up to which day customers have heard of all changes by other means."""

    tariff = forms.ModelChoiceField(
        Tariff.objects.filter(versions__published_at__isnull=False).distinct(),
        label="Tarif",
        empty_label="Alle Tarife",
        required=False,
    )
    until = DateField(label="Alle Änderungen bis")

    def __init__(self, data: Any = None, *, until: date) -> None:
        super().__init__(data, initial={"until": until})


class InstalmentsForm(forms.Form):
    """This form takes a figure for each listed letter. An empty field leaves it to the rule."""

    PREFIX = "abschlag-"

    def __init__(self, data: Any = None, *, letters: Sequence[ReviewedLetter]) -> None:
        super().__init__(data)
        self.letters = {f"{self.PREFIX}{each.contract.pk}": each for each in letters}
        for name, each in self.letters.items():
            if each.takes_a_figure:
                self.fields[name] = field = InstalmentField(initial=each.due.chosen_instalment)
                field.widget.attrs["aria-label"] = f"Eigener Betrag für Vertrag {each.contract}"

    @classmethod
    def contract_keys(cls, data: Any) -> list[int]:
        """Return the keys of the contracts whose fields were sent."""
        keys = (name.removeprefix(cls.PREFIX) for name in data if name.startswith(cls.PREFIX))
        return [int(key) for key in keys if key.isdecimal() and len(key) < 19]

    @property
    def rows(self) -> list[tuple[ReviewedLetter, forms.BoundField | None]]:
        return [
            (each, self[name] if name in self.fields else None)
            for name, each in self.letters.items()
        ]

    @property
    def amounts(self) -> dict[tuple[Contract, date], Decimal | None]:
        """The figures that were changed, by contract and day."""
        changed = ((self.letters[name], self.cleaned_data[name]) for name in self.changed_data)
        return {(each.contract, each.due.on): amount for each, amount in changed}
