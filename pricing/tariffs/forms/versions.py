"""The forms about a tariff or a version as a whole."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.common.spreadsheets.sheets import check_size
from pricing.common.staleness import SeenField
from pricing.fields import NumberField
from pricing.models import Component, Supplier, Tariff, TariffVersion
from pricing.models.parts import as_validation_error
from pricing.models.tariffs import DURATION_FIELDS, INSTALMENT_FIELDS
from pricing.suppliers.firm import Firm
from pricing.tariffs.forms.base import PartForm, taken_by_others
from pricing.tariffs.operations import FIXED_SETTINGS
from pricing.tariffs.patterns import Pattern, patterns
from pricing.tariffs.suggestions import code_for

COPY = "copy"


class TariffForm(PartForm):
    """This form edits a tariff's settings."""

    suggested = ["code"]

    class Meta(PartForm.Meta):
        model = Tariff
        fields = [
            "name", "supplier", "kind", "code", "is_public", *DURATION_FIELDS, *INSTALMENT_FIELDS,
        ]  # fmt: skip
        help_texts = {"code": "Leer: wird aus dem Namen gebildet. Für Dateinamen und Befehle."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["supplier"].empty_label = None  # type: ignore[attr-defined]
        if self.is_stored and self.instance.versions.published().exists():
            for name in FIXED_SETTINGS:
                self.fields[name].disabled = True
                self.fields[name].help_text = "Steht fest, seit eine Version veröffentlicht ist."

    def clean(self) -> None:
        taken = taken_by_others(Tariff.objects, self.instance, "code")
        self.suggest(
            "code", self.instance.code or code_for(self.cleaned_data.get("name", ""), taken)
        )
        self.require_unique("code", taken)


def _pattern_field(offered: Iterable[Pattern]) -> forms.ChoiceField:
    choices = {pattern.code: pattern.name for pattern in offered}
    return forms.ChoiceField(
        label="Beginnen mit", choices=choices, initial=next(iter(choices)), widget=forms.RadioSelect
    )


class NewTariffForm(TariffForm):
    """This form creates a tariff, whose first draft is a pattern or a copy."""

    starts_on = DateField(
        label="Gültig ab",
        help_text="Seit wann die Preise gelten, die Sie eintragen. Hat der Tarif eine "
        "Preisänderungsklausel, sind das ihre Basispreise.",
    )
    original = forms.ModelChoiceField(
        TariffVersion.objects.select_related("tariff").order_by("tariff__name", "-starts_on"),
        label="Vorlage",
        required=False,
        empty_label="Bitte wählen",
    )

    class Meta(TariffForm.Meta):
        fields = ["name", "supplier", "code"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        firm = Firm()
        offered = (pattern for pattern in patterns().values() if firm.sells(pattern.kind))
        self.fields["pattern"] = field = _pattern_field(offered)
        if TariffVersion.objects.exists():
            self.set_choices("pattern", [*field.choices, (COPY, "Kopie eines Tarifs")])  # type: ignore[misc]

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("pattern") == COPY and not self.cleaned_data.get("original"):
            self.require("original", "Welche Version soll kopiert werden?")


class NewDraftForm(forms.Form):
    """This form starts a further draft of a tariff from a pattern of its kind."""

    starts_on = DateField(label="Gültig ab")

    def __init__(self, *args: Any, tariff: Tariff, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["pattern"] = _pattern_field(
            pattern for pattern in patterns().values() if pattern.kind == tariff.kind
        )


class VersionForm(PartForm):
    """This form edits what a version says about itself."""

    seen = SeenField()

    class Meta(PartForm.Meta):
        model = TariffVersion
        fields = [
            "starts_on", "source", "notes", "totals_from", "gross_follows_vat", "gross_rounding",
        ]  # fmt: skip


class DayForm(forms.Form):
    """This form picks the day whose prices the version's page shows."""

    stand = DateField(label="Preisstand", required=False)


class StartForm(forms.Form):
    """This form asks from when a version holds."""

    starts_on = DateField(label="Gültig ab")


class CopyForm(StartForm):
    """This form also asks whether a copy starts from the adjusted or the original prices."""

    start = forms.ChoiceField(
        label="Angepasste Preise",
        choices={
            "rebase": "Die geltenden Preise werden die neuen Basispreise (um Preise zu ändern)",
            "keep": "Basispreise und Basiswerte bleiben; die Preise laufen unverändert weiter",
        },
        initial="rebase",
        widget=forms.RadioSelect,
        help_text="Wird ein angepasster Preis zur neuen Basis, geht auch der feste Anteil der "
        "Formel von ihm aus: Künftige Preise weichen dann leicht von denen der bisherigen Version "
        "ab. Verträge, die Sie auf die Kopie umstellen, rechnen in beiden Fällen weiter wie "
        "bisher, solange Sie ihren Preis und seine Klausel nicht ändern.",
    )

    def __init__(self, *args: Any, source: TariffVersion, **options: Any) -> None:
        super().__init__(*args, **options)
        if not source.rounds.exists():
            del self.fields["start"]


class RaiseForm(forms.Form):
    """This form asks which components change by what percentage."""

    percent = NumberField(label="Änderung", unit="%", help_text="Ein Minus senkt die Preise.")
    components = forms.ModelMultipleChoiceField(
        Component.objects.none(), label="Preisbestandteile", widget=forms.CheckboxSelectMultiple
    )
    from_base_prices = forms.BooleanField(
        label="Ja, die Basispreise ändern und mit ihnen neu beginnen", required=False
    )

    def __init__(self, *args: Any, version: TariffVersion, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["components"].queryset = version.components.all()  # type: ignore[attr-defined]
        self.initial["components"] = list(version.components.all())

    def clean_percent(self) -> Decimal:
        percent = self.cleaned_data["percent"]
        if not -100 < percent <= 1000 or not percent:
            raise forms.ValidationError("Bitte einen Wert über −100 und bis 1.000, aber nicht 0.")
        return percent


class UploadForm(forms.Form):
    """This form takes a file of limited size, and gives its bytes."""

    file = forms.FileField(label="Datei")

    def clean_file(self) -> bytes:
        upload = self.cleaned_data["file"]
        with as_validation_error():
            check_size(upload.size)
        return upload.read()


class TariffFileForm(UploadForm):
    """This form takes a tariff file, and offers to publish it to those who may."""

    supplier = forms.ModelChoiceField(
        Supplier.objects.all(), label="Anbieter", empty_label=None, help_text="Für neue Tarife."
    )
    publish = forms.BooleanField(
        label="Veröffentlichte Versionen und freigegebene Anpassungen als solche übernehmen",
        required=False,
        help_text="Sonst entstehen nur Entwürfe, ohne Anpassungen.",
    )

    def __init__(self, *args: Any, may_publish: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        if not may_publish:
            del self.fields["publish"]
