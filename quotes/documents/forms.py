"""The forms that ask where a mail is to go."""

import re
from typing import Any

from django import forms

from customers.models import Addressee
from pricing.engine.errors import Refusal
from quotes.documents.mail import cautions_about
from quotes.documents.mail.messages import MAX_ADDRESS, checked_address
from quotes.models import Delivery, Document, Notice

MAX_COPIES = 10
_NAME_AND_ADDRESS = re.compile(r"(?<![^\s,;])[^@;<>]*<([^<>]*)>")


class AddressesField(forms.CharField):
    """This field takes addresses as people list them, `Name <address>` from Outlook included."""

    def to_python(self, value: Any) -> list[str]:  # type: ignore[override]
        text = super().to_python(value) or ""
        too_many = forms.ValidationError(f"Bitte höchstens {MAX_COPIES} Adressen.")
        if len(text) > MAX_COPIES * MAX_ADDRESS:
            raise too_many
        typed = re.findall(r"[^\s,;]+", _NAME_AND_ADDRESS.sub(r" \1 ", text))
        if len(typed) > MAX_COPIES:
            raise too_many
        try:
            return list(dict.fromkeys(map(checked_address, typed)))
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class MailForm(forms.Form):
    """This form asks for the recipient and the text of a mail that carries a document."""

    template_name = "quotes/documents/_mail_form.html"

    recipient = forms.EmailField(label="Empfänger", max_length=MAX_ADDRESS)
    subject = forms.CharField(label="Betreff", max_length=Delivery.SUBJECT_LENGTH)
    body = forms.CharField(label="Text", max_length=10_000, widget=forms.Textarea)
    cc = AddressesField(label="Kopie (CC)", required=False, help_text="Mehrere mit Komma trennen.")
    bcc = AddressesField(label="Blindkopie (BCC)", required=False)
    even_if_outdated = forms.BooleanField(
        label="Trotzdem senden", error_messages={"required": "Bitte bestätigen Sie das."}
    )

    def __init__(self, data: Any, *, document: Document) -> None:
        addressee = _addressee_of(document)
        salutation = addressee.salutation if addressee else "Guten Tag,"
        initial = {
            "recipient": addressee.email if addressee else "",
            "subject": document.title,
            "body": f"{salutation}\n\nim Anhang erhalten Sie: {document.title}.\n\n"
            f"Mit freundlichen Grüßen\n{document.supplier.name}",
        }
        super().__init__(data, initial=initial)
        self.enclosures = document.enclosures.defer("data").order_by("pk")
        self.cautions = cautions_about(document)
        if not self.cautions:
            del self.fields["even_if_outdated"]


class TrialMailForm(forms.Form):
    """This form asks where the test mail is to go."""

    recipient = forms.EmailField(label="Empfänger", max_length=MAX_ADDRESS)


def _addressee_of(document: Document) -> Addressee | None:
    """A site may have a property manager of its own, who gets the notices of its contracts."""
    if notice := Notice.objects.filter(document=document).first():
        return notice.contract.addressee
    return document.customer.addressee_for(None) if document.customer else None
