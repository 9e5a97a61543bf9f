"""Defining own fields, and giving them their place in a form."""

from typing import Any

from django import forms
from django.db import transaction
from django.db.models import QuerySet

from customers.folding import folded_words
from customers.models import Contract, Customer, OwnField, Site
from customers.models.own_fields import VALUE_LENGTH
from customers.search import index_customers
from pricing.common.batches import batches

# With the lookup from each to its customer.
_MODELS: dict[str, tuple[Any, str]] = {
    OwnField.Subject.CUSTOMER: (Customer, "pk"),
    OwnField.Subject.SITE: (Site, "customer"),
    OwnField.Subject.CONTRACT: (Contract, "customer"),
}


def save_own_field(*, field: OwnField) -> None:
    """Store a definition. Its key follows from its first label, and programs rely on it."""
    if not field.key:
        stem = "_".join(folded_words(field.label))[:60]
        taken = set(OwnField.objects.values_list("key", flat=True))
        # A JSON lookup would take digits alone for the index of a list.
        stem = stem if stem[:1].isalpha() else f"feld_{stem}"
        keys = (stem, *(f"{stem}_{count}" for count in range(2, len(taken) + 2)))
        field.key = next(key for key in keys if key not in taken)
    field.save()


def records_with(field: OwnField) -> QuerySet[Any]:
    """Return the records in which this field is filled."""
    model, _ = _MODELS[field.subject]
    records: QuerySet[Any] = model.objects.filter(own_fields__has_key=field.key).order_by()
    return records


@transaction.atomic
def delete_own_field(*, field: OwnField) -> None:
    """Delete a definition with its values, which the search then no longer finds."""
    model, to_customer = _MODELS[field.subject]
    for batch in batches(list(records_with(field).values_list("pk", flat=True))):
        rows = model.objects.filter(pk__in=batch)
        records = list(rows.select_for_update().only("own_fields"))
        for record in records:
            record.fill_own_fields({field.key: ""})
        model.objects.bulk_update(records, ["own_fields"])
        index_customers(list(Customer.objects.filter(pk__in=rows.values(to_customer))))
    field.delete()


class OwnFieldsForm(forms.ModelForm):
    """This form adds a record's own fields to those of its model."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.own_keys: dict[str, str] = {}  # by the name of the form's field
        for field in self.instance.defined_fields():
            name = f"own-{field.key}"
            self.own_keys[name] = field.key
            self.fields[name] = forms.CharField(
                label=field.label,
                max_length=VALUE_LENGTH,
                required=False,
                initial=self.instance.own_fields.get(field.key),
            )

    @property
    def own_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.own_keys]

    def clean(self) -> None:
        super().clean()
        texts = {name: self.cleaned_data.pop(name, "") for name in self.own_keys}
        # A page that is older than a field has nothing to say about it.
        sent = (name for name in texts if self.add_prefix(name) in self.data)
        self.instance.fill_own_fields({self.own_keys[name]: texts[name] for name in sent})
