"""The supplier's page, which holds the data of the letterhead."""

import re
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from PIL import Image
from unfold.widgets import UnfoldAdminRadioSelectWidget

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


class NewSupplierForm(SupplierForm):
    """This form puts the two settings that shape the daily work as questions."""

    business = forms.ChoiceField(
        label="Was verkaufen Sie?",
        choices=Supplier.Business,
        initial=Supplier.Business.BOTH,
        widget=UnfoldAdminRadioSelectWidget,
        help_text="Was Sie nicht brauchen, bleibt ausgeblendet.",
    )
    needs_second_approver = forms.TypedChoiceField(
        label="Gibt eine zweite Person neue Preise frei?",
        choices={"True": "Ja, es gilt das Vier-Augen-Prinzip", "False": "Nein, ich arbeite allein"},
        coerce=lambda text: text == "True",
        initial=True,
        widget=UnfoldAdminRadioSelectWidget,
        help_text="Beides lässt sich später ändern.",
    )


def _is_valid_iban(iban: str) -> bool:
    if not re.fullmatch(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", iban):
        return False
    return int("".join(str(int(sign, 36)) for sign in iban[4:] + iban[:4])) % 97 == 1


@admin.register(Supplier)
class SupplierAdmin(ModelAdmin):
    """This admin edits suppliers, and links to a specimen of each one's letterhead."""

    list_display = ["name", "city", "offer_prefix", "letterhead"]
    actions = None
    empty_hint = "Der Anbieter ist Ihr Unternehmen, wie es im Briefkopf steht."
    readonly_fields = ["letterhead", "mail_server", "attachments"]
    fieldsets: Any = [
        ("Briefkopf", {"fields": ["name", "street", "postcode", "city", "logo", "letterhead"]}),
        ("Ihre Arbeitsweise", {"fields": ["business", "needs_second_approver"]}),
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
        ("Mitteilungen", {"fields": ["notice_closing"]}),
    ]

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **options: Any
    ) -> Any:
        form = SupplierForm if obj else NewSupplierForm
        return super().get_form(request, obj, change, **{"form": form} | options)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        """A new supplier needs its address and two answers. The rest unfolds."""
        if obj:
            return self.fieldsets
        later = [(name, part | {"classes": ["collapse"]}) for name, part in self.fieldsets[2:]]
        return [*self.fieldsets[:2], *later]

    def save_model(self, request: HttpRequest, obj: Supplier, form: Any, change: bool) -> None:
        obj.is_moving_in |= not Supplier.objects.exists()
        super().save_model(request, obj, form, change)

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
        if obj.is_moving_in:
            return redirect("admin:index")
        return super().response_post_save_add(request, obj)
