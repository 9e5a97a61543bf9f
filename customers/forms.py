from typing import Any

from django import forms
from unfold import widgets

from customers.models import Customer, Site
from customers.rules import customer_faults
from customers.search import likely_duplicates


class CustomerForm(forms.ModelForm):
    """A new or changed customer. A new one who seems to exist has to be confirmed once."""

    is_distinct = forms.BooleanField(
        label="Das ist ein anderer Kunde: trotzdem anlegen",
        required=False,
        widget=widgets.UnfoldBooleanWidget,
    )

    class Meta:
        model = Customer
        fields = [
            *["salutation", "title", "first_name", "last_name", "company"],
            *["street", "address_extra", "postcode", "city", "country"],
            *["email", "phone", "delivery", "number"],
        ]
        widgets = dict.fromkeys(fields, widgets.UnfoldAdminTextInputWidget) | {
            "salutation": widgets.UnfoldAdminSelectWidget,
            "delivery": widgets.UnfoldAdminSelectWidget,
            "email": widgets.UnfoldAdminEmailInputWidget,
        }

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.duplicates: list[Customer] = []
        self.fields["delivery"].required = False
        if not self.instance.pk:
            self.fields["number"].required = False
            self.fields["number"].help_text = "Leer lassen für die nächste freie Nummer."

    def clean_delivery(self) -> str:
        return self.cleaned_data["delivery"] or self.instance.delivery

    def clean(self) -> None:
        super().clean()
        given = {name: self.cleaned_data.get(name, "") for name in self.Meta.fields}
        customer = Customer(**given)
        for name, message in customer_faults(customer).items():
            if name not in self.errors:
                self.add_error(name, message)
        if not self.errors and not self.instance.pk:
            self.duplicates = likely_duplicates(customer)
        if self.duplicates and not self.cleaned_data["is_distinct"]:
            self.add_error("is_distinct", "Diesen Kunden gibt es vermutlich schon.")


class SiteForm(forms.ModelForm):
    class Meta:
        model = Site
        fields = ["street", "postcode", "city", "label"]
        widgets = dict.fromkeys(fields, widgets.UnfoldAdminTextInputWidget)
