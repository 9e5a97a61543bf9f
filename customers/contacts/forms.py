"""The form of a contact."""

from typing import Any

from django import forms

from customers.models import Contact, Salutation, Site
from customers.rules import contact_faults
from pricing.common.overwriting import GuardedModelForm


class ContactForm(GuardedModelForm):
    """This form edits a contact, and says which letters go to it instead of the customer."""

    receives_all = forms.BooleanField(
        label="Erhält die Briefe und E-Mails anstelle des Kunden", required=False
    )
    sites = forms.ModelMultipleChoiceField(
        Site.objects.none(),
        label="Oder nur die zu diesen Lieferstellen",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = Contact
        fields = [
            *["role", "company", "salutation", "title", "first_name", "last_name"],
            *["email", "phone", "street", "postcode", "city", "country", "delivery"],
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        contact, customer = self.instance, self.instance.customer
        self.fields["salutation"].widget.choices = [("", "keine"), *Salutation.choices]
        sites: Any = self.fields["sites"]
        sites.queryset = customer.sites.all()
        if contact.pk:
            self.initial["receives_all"] = customer.recipient_id == contact.pk
            self.initial["sites"] = list(contact.sites.all())

    def clean(self) -> None:
        super().clean()
        given = {name: self.cleaned_data.get(name, "") for name in self.Meta.fields}
        for name, message in contact_faults(Contact(**given)).items():
            if name not in self.errors:
                self.add_error(name, message)
