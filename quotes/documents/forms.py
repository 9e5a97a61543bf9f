from typing import Any

from django import forms

from quotes.documents.mail import MAX_ADDRESS
from quotes.models import Delivery, Document


class MailForm(forms.Form):
    """This form asks for the recipient and the text of a mail that carries a document."""

    recipient = forms.EmailField(label="Empfänger", max_length=MAX_ADDRESS)
    subject = forms.CharField(label="Betreff", max_length=Delivery.SUBJECT_LENGTH)
    body = forms.CharField(label="Text", max_length=10_000, widget=forms.Textarea)

    def __init__(self, data: Any, *, document: Document) -> None:
        customer = document.customer
        salutation = customer.letter_salutation if customer else "Guten Tag,"
        initial = {
            "recipient": customer.email if customer else "",
            "subject": document.title,
            "body": f"{salutation}\n\nim Anhang erhalten Sie: {document.title}.\n\n"
            f"Mit freundlichen Grüßen\n{document.supplier.name}",
        }
        super().__init__(data, initial=initial)
