"""The forms on an issued offer's own page."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.models import User

from pricing.common.forms import DateField
from pricing.engine.numbers import format_date
from quotes.documents.forms import MailForm
from quotes.models import Delivery, Document, Offer
from quotes.models.offers import NOTE_LENGTH, Status


class FollowUpForm(forms.Form):
    """This form asks when the clerk wants to hear of the offer again."""

    on = DateField(label="Nachfassen am")
    note = forms.CharField(label="Notiz", max_length=NOTE_LENGTH, required=False)

    def __init__(self, data: Any, *, offer: Offer, today: date) -> None:
        initial = {"on": offer.follow_up_on, "note": offer.follow_up_note}
        super().__init__(data, initial=initial, prefix="follow")
        self.today = today

    def clean_on(self) -> date:
        on: date = self.cleaned_data["on"]
        if on < self.today and "on" in self.changed_data:
            raise forms.ValidationError("Dieser Tag ist schon vorbei.")
        return on


def letter_to_mail(offer: Offer) -> Document | None:
    """Return the confirmation if there is one, or else the offer, unless that is superseded."""
    return None if offer.status == Status.SUPERSEDED else offer.confirmation or offer.document


def mail_form(offer: Offer, *, sender: User) -> MailForm | None:
    """Return the empty form for the `letter_to_mail`, with a recipient and a text to start from."""
    if not ((letter := letter_to_mail(offer)) and offer.valid_until):
        return None
    if offer.confirmation:
        subject = f"Auftragsbestätigung zu Angebot {offer}"
        text = "vielen Dank für Ihren Auftrag. Im Anhang erhalten Sie unsere Bestätigung."
    else:
        subject = f"Ihr Angebot {offer}: {offer.subject or offer.tariff}"
        until = format_date(offer.valid_until)
        text = f"im Anhang erhalten Sie unser Angebot {offer}. Es gilt bis zum {until}."
    addressee = offer.customer.addressee_for(offer.contract.site if offer.contract else offer.site)
    signature = f"{sender.get_full_name()}\n{offer.supplier}".strip()
    form = MailForm(None, document=letter)
    form.initial["recipient"] = addressee.email
    form.initial["subject"] = subject[: Delivery.SUBJECT_LENGTH]
    form.initial["body"] = (
        f"{addressee.salutation}\n\n{text}\n\nMit freundlichen Grüßen\n{signature}"
    )
    return form
