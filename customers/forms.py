"""The forms of a customer and a site."""

from typing import Any

from django import forms

from customers.models import Customer, Delivery, Salutation, Site
from customers.models.customers import SECOND_HOLDER
from customers.own_fields import OwnFieldsForm
from customers.rules import customer_faults, site_faults
from customers.search import likely_duplicates
from pricing.common.overwriting import GuardedModelForm

OWN_LETTERS = (*SECOND_HOLDER, "delivery", "email")
SECOND_SALUTATIONS = [("", "keine"), *Salutation.choices[:2]]


class CustomerForm(forms.ModelForm):
    """This form edits a customer. A new one who seems to exist has to be confirmed once."""

    is_distinct = forms.BooleanField(label="Trotzdem als neuen Kunden anlegen", required=False)

    class Meta:
        model = Customer
        fields = [
            *["salutation", "title", "first_name", "last_name", "company"],
            *["street", "address_extra", "postcode", "city", "country"],
            *["email", "phone", "delivery", "number"],
        ]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.duplicates: list[Customer] = []
        self.fields["delivery"].required = False
        self.fields["salutation"].widget.choices = [("", "keine"), *Salutation.choices]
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


class CustomerWithNotesForm(CustomerForm, OwnFieldsForm, GuardedModelForm):
    """This form is the customer's own page, with the second holder and a standing remark."""

    class Meta(CustomerForm.Meta):
        fields = [*CustomerForm.Meta.fields, *SECOND_HOLDER, "notes"]
        widgets = {"notes": forms.Textarea({"rows": 3})}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["second_salutation"].widget.choices = SECOND_SALUTATIONS

    @property
    def second_holder(self) -> list[forms.BoundField]:
        return [self[name] for name in SECOND_HOLDER]

    @property
    def has_second_holder(self) -> bool:
        return any(field.value() for field in self.second_holder)


class NamesakeForm(forms.Form):
    """This form names the likely duplicate who is someone else."""

    other = forms.ModelChoiceField(Customer.objects.all())


class SiteForm(GuardedModelForm):
    """This form edits the address of a site."""

    class Meta:
        model = Site
        fields = ["street", "postcode", "city", "label"]


class SiteWithLettersForm(OwnFieldsForm, SiteForm):
    """This form is the site's own page, with how its letters differ from the customer's."""

    class Meta(SiteForm.Meta):
        fields = [*SiteForm.Meta.fields, *OWN_LETTERS]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["second_salutation"].widget.choices = SECOND_SALUTATIONS
        self.fields["delivery"].widget.choices = [("", "wie beim Kunden"), *Delivery.choices]

    @property
    def own_letters(self) -> list[forms.BoundField]:
        return [self[name] for name in OWN_LETTERS]

    @property
    def has_own_letters(self) -> bool:
        return any(field.value() for field in self.own_letters)

    def clean(self) -> None:
        super().clean()
        given = {name: self.cleaned_data.get(name, "") for name in OWN_LETTERS}
        for name, message in site_faults(Site(customer=self.instance.customer, **given)).items():
            if name not in self.errors:
                self.add_error(name, message)
