"""The forms about a tariff or a version as a whole."""

from decimal import Decimal
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.common.spreadsheets.sheets import check_size
from pricing.fields import NumberField
from pricing.models import Component, Supplier, Tariff, TariffVersion
from pricing.models.parts import as_validation_error
from pricing.tariffs.forms.base import PartForm, taken_by_others
from pricing.tariffs.suggestions import code_for


class TariffForm(PartForm):
    """This form creates a tariff with the date of its first draft, or edits its settings."""

    starts_on = DateField(
        label="Gültig ab",
        help_text="Seit wann die Preise gelten, die Sie eintragen. Hat der Tarif eine "
        "Preisänderungsklausel, sind das ihre Basispreise.",
    )
    field_order = ["name", "starts_on"]
    suggested = ["code"]

    class Meta(PartForm.Meta):
        model = Tariff
        fields = ["name", "supplier", "kind", "code", "is_public"]
        help_texts = {"code": "Leer: wird aus dem Namen gebildet. Für Dateinamen und Befehle."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["supplier"].empty_label = None  # type: ignore[attr-defined]
        if self.instance.pk is None:
            del self.fields["is_public"]
            return
        del self.fields["starts_on"]
        if self.instance.versions.published().exists():
            for name in ("supplier", "kind", "code"):
                self.fields[name].disabled = True
                self.fields[name].help_text = "Steht fest, seit eine Version veröffentlicht ist."

    def clean(self) -> None:
        taken = taken_by_others(Tariff.objects, self.instance, "code")
        self.suggest(
            "code", self.instance.code or code_for(self.cleaned_data.get("name", ""), taken)
        )
        self.require_unique("code", taken)


class VersionForm(PartForm):
    """This form edits what a version says about itself."""

    class Meta(PartForm.Meta):
        model = TariffVersion
        fields = ["starts_on", "totals_from", "gross_follows_vat", "source", "notes"]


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


class PublishForm(StartForm):
    """This form also takes the confirmation that a version may fall back to older prices."""

    despite_old_prices = forms.BooleanField(
        label="Ja, diese Version soll mit den älteren Preisen beginnen", required=False
    )


class RaiseForm(forms.Form):
    """This form asks which components change by what percentage."""

    percent = NumberField(label="Änderung", unit="%", help_text="Ein Minus senkt die Preise.")
    components = forms.ModelMultipleChoiceField(
        Component.objects.none(), label="Preisbestandteile", widget=forms.CheckboxSelectMultiple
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
