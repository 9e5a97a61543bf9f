"""The forms that start letters, or mark changes as told without one."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.common.staleness import SeenField, fingerprint
from pricing.models import Tariff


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
