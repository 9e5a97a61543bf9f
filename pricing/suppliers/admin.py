"""The supplier's page, which holds the data of the letterhead."""

import re
from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from PIL import Image

from pricing.common.admin import ModelAdmin
from pricing.common.panels import render_panels
from pricing.engine.numbers import format_number
from pricing.models import Supplier

MAX_LOGO_MEGABYTES = 2
MAX_LOGO_PIXELS = 4000


class LogoField(forms.ImageField):
    """This field takes a complete PNG or JPEG of limited size."""

    default_error_messages = {"invalid_image": "Das ist kein lesbares PNG- oder JPEG-Bild."}

    def to_python(self, data: Any) -> Any:
        if isinstance(data, UploadedFile) and (data.size or 0) > MAX_LOGO_MEGABYTES * 1024**2:
            raise forms.ValidationError(f"Das Logo ist größer als {MAX_LOGO_MEGABYTES} MB.")
        file: Any = super().to_python(data)
        if file is None:
            return None
        if max(file.image.size) > MAX_LOGO_PIXELS:
            limit = format_number(MAX_LOGO_PIXELS)
            raise forms.ValidationError(f"Das Logo ist breiter oder höher als {limit} Pixel.")
        try:
            image = Image.open(file, formats=["PNG", "JPEG"])
            image.load()
        except OSError as error:
            raise forms.ValidationError(self.error_messages["invalid_image"]) from error
        file.seek(0)
        if image.format != "PNG" and _is_cut_short(file.read()):
            raise forms.ValidationError(self.error_messages["invalid_image"])
        file.seek(0)
        file.name = "logo.png" if image.format == "PNG" else "logo.jpg"
        return file


def _is_cut_short(jpeg: bytes) -> bool:
    """Pillow cannot tell: importing WeasyPrint makes it load such files without complaint."""
    last_scan, end_of_image = jpeg.rfind(b"\xff\xda"), jpeg.rfind(b"\xff\xd9")
    return end_of_image < last_scan


class SupplierForm(forms.ModelForm):
    """This form edits a supplier, and checks its logo and IBAN."""

    class Meta:
        field_classes = {"logo": LogoField}
        help_texts = {
            "logo": f"PNG oder JPEG, höchstens {MAX_LOGO_MEGABYTES} MB. "
            "Es steht rechts oben im Brief, bis zu 60 × 22 mm groß."
        }

    def clean_iban(self) -> str:
        if "iban" not in self.changed_data:
            return self.cleaned_data["iban"]
        iban = "".join(self.cleaned_data["iban"].upper().split())
        if iban and not _is_valid_iban(iban):
            raise forms.ValidationError("Diese IBAN stimmt nicht. Bitte auf Tippfehler prüfen.")
        return " ".join(re.findall(".{1,4}", iban))


def _is_valid_iban(iban: str) -> bool:
    if not re.fullmatch(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", iban):
        return False
    return int("".join(str(int(sign, 36)) for sign in iban[4:] + iban[:4])) % 97 == 1


@admin.register(Supplier)
class SupplierAdmin(ModelAdmin):
    """This admin edits suppliers, and links to a specimen of each one's letterhead."""

    form = SupplierForm
    list_display = ["name", "city", "offer_prefix", "letterhead"]
    actions = None
    empty_hint = "Der Anbieter ist Ihr Unternehmen, wie es im Briefkopf steht."
    readonly_fields = ["letterhead"]
    fieldsets = [
        ("Briefkopf", {"fields": ["name", "street", "postcode", "city", "logo", "letterhead"]}),
        ("Kontakt", {"fields": ["phone", "email", "website"]}),
        ("Fußzeile", {"fields": ["bank", "iban", "bic", "register", "management", "vat_id"]}),
        (
            "Angebote",
            {"fields": ["offer_prefix", "offer_valid_days", "offer_intro", "offer_closing"]},
        ),
        ("Preisanpassungen", {"fields": ["needs_second_approver", "notice_closing"]}),
    ]

    @admin.display(description="Vorschau")
    def letterhead(self, supplier: Supplier) -> str:
        if supplier.pk is None:
            return "Nach dem Speichern sehen Sie hier den Briefbogen."
        return render_panels("supplier.letterhead", supplier)

    def response_post_save_add(self, request: HttpRequest, obj: Supplier) -> HttpResponse:
        # The start page knows what a new installation needs next.
        is_first = Supplier.objects.count() == 1
        return redirect("admin:index") if is_first else super().response_post_save_add(request, obj)
