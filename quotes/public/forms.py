"""The staff's form for a public page, and the customers' calculator."""

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.validators import MinValueValidator, URLValidator

from pricing.engine.answers import example_answers
from pricing.engine.errors import quoted
from pricing.engine.tariff import Tariff
from pricing.fields import NumberField
from pricing.tariffs.answers import AnswersForm
from quotes.models import PublicFacts

_ORIGIN = re.compile(r"https?://[a-z0-9]([a-z0-9.-]*[a-z0-9])?(:[0-9]{1,5})?")


def _link_field(name: str) -> forms.Field:
    field: Any = PublicFacts._meta.get_field(name)
    return field.formfield(assume_scheme="https", validators=[URLValidator(["http", "https"])])


class PublicPageForm(forms.ModelForm):
    """This form switches a public page on, and takes its facts."""

    is_public = forms.BooleanField(label="Die Seite ist ohne Anmeldung zu sehen", required=False)
    losses_mwh = NumberField(
        label="Netzverluste",
        unit="MWh",
        places=2,
        required=False,
        validators=[MinValueValidator(0)],
    )
    supply_terms_link = _link_field("supply_terms_link")
    address = _link_field("address")

    class Meta:
        model = PublicFacts
        fields = [
            *["supply_terms", "supply_terms_link", "losses_mwh", "losses_year", "network_facts"],
            *["embedding_origins", "address"],
        ]
        widgets = {
            "supply_terms": forms.Textarea({"rows": 6}),
            "network_facts": forms.Textarea({"rows": 3}),
            "embedding_origins": forms.Textarea({"rows": 2}),
        }

    def clean_embedding_origins(self) -> str:
        """These go into a header, so nothing but an origin may pass."""
        origins = [
            each.lower().rstrip("/") for each in self.cleaned_data["embedding_origins"].split()
        ]
        for origin in origins:
            if not _ORIGIN.fullmatch(origin):
                raise forms.ValidationError(
                    "%(origin)s ist keine Website. Bitte mit https:// und ohne Pfad.",
                    params={"origin": quoted(origin)},
                )
        return "\n".join(origins)

    def clean(self) -> None:
        super().clean()
        has_losses = self.cleaned_data.get("losses_mwh") is not None
        if has_losses and not self.cleaned_data.get("losses_year") and not self.errors:
            self.add_error("losses_year", "Für welches Jahr gelten die Netzverluste?")


def calculator_form(tariff: Tariff, data: Mapping[str, str] | None = None) -> AnswersForm:
    """Return the form that asks only what the yearly cost depends on."""
    return AnswersForm(tariff, data, initial=example_answers(tariff), prefix="")
