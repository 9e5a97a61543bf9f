"""The supplier's page, which holds the data of the letterhead."""

import re
from io import BytesIO

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from PIL import Image

from pricing.common.admin import ModelAdmin
from pricing.common.file_kinds import IMAGE, PDF
from pricing.common.panels import render_panels
from pricing.common.uploads import UploadField
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.models import Supplier
from pricing.suppliers.paper import check_paper

MAX_LOGO_PIXELS = 4000


class LogoField(UploadField):
    """This field takes a picture that is small enough to be scaled for each batch of letters."""

    def check_content(self, content: bytes) -> None:
        if max(Image.open(BytesIO(content)).size) > MAX_LOGO_PIXELS:
            limit = format_number(MAX_LOGO_PIXELS)
            raise Refusal(f"Das Logo ist breiter oder höher als {limit} Pixel.")


class PaperField(UploadField):
    """This field takes a PDF that letters can be printed on."""

    def check_content(self, content: bytes) -> None:
        check_paper(content)


class SupplierForm(forms.ModelForm):
    """This form edits a supplier, and checks its logo, letter paper and IBAN."""

    logo = LogoField(
        label="Logo",
        required=False,
        kinds=[IMAGE],
        max_megabytes=2,
        help_text="Es steht rechts oben im Brief, bis zu 60 × 22 mm groß.",
    )
    letter_paper = PaperField(
        label="Briefpapier",
        required=False,
        kinds=[PDF],
        max_megabytes=1,
        help_text="DIN A4. Seite 1 liegt unter der ersten Seite jedes Briefs, eine Seite 2 unter "
        "den weiteren. Am besten als PDF/A speichern.",
    )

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
    readonly_fields = ["letterhead", "mail_server", "attachments"]
    fieldsets = [
        ("Briefkopf", {"fields": ["name", "street", "postcode", "city", "logo", "letterhead"]}),
        (
            "Eigenes Briefpapier",
            {"fields": ["letter_paper", "paper_has_letterhead"], "classes": ["collapse"]},
        ),
        ("Kontakt", {"fields": ["phone", "email", "website", "mail_server"]}),
        ("Fußzeile", {"fields": ["bank", "iban", "bic", "register", "management", "vat_id"]}),
        (
            "Angebote",
            {"fields": ["offer_valid_days", "offer_intro", "offer_closing", "attachments"]},
        ),
        (
            "Angebotsnummern",
            {
                "fields": [
                    "offer_prefix",
                    "offer_number_pattern",
                    "offer_first_number",
                    "offer_first_number_year",
                ],
                "classes": ["collapse"],
            },
        ),
        ("Preisanpassungen", {"fields": ["needs_second_approver", "notice_closing"]}),
    ]

    @admin.display(description="Vorschau")
    def letterhead(self, supplier: Supplier) -> str:
        if supplier.pk is None:
            return "Nach dem Speichern sehen Sie hier den Briefbogen."
        return render_panels("supplier.letterhead", supplier)

    @admin.display(description="E-Mail-Versand")
    def mail_server(self, supplier: Supplier) -> str:
        return render_panels("supplier.mail", supplier)

    @admin.display(description="Anlagen zu Angeboten")
    def attachments(self, supplier: Supplier) -> str:
        if supplier.pk is None:
            return "Nach dem Speichern können Sie hier etwa Ihre AGB hinterlegen."
        return render_panels("supplier.attachments", supplier)

    def response_post_save_add(self, request: HttpRequest, obj: Supplier) -> HttpResponse:
        # The start page knows what a new installation needs next.
        is_first = Supplier.objects.count() == 1
        return redirect("admin:index") if is_first else super().response_post_save_add(request, obj)
