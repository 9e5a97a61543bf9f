"""Making one customer of two who are the same."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from customers.folding import comparable
from customers.models import Contract, Customer, Namesake, RetiredNumber, SearchWord, Site
from customers.models.customers import SECOND_HOLDER
from customers.notes.operations import add_note
from customers.numbering import CUSTOMER_PREFIX
from customers.operations import mark_as_different, save_customer, site_at
from customers.rules import is_same_site
from pricing.common.filters import NOTHING
from pricing.common.history import field_text
from pricing.engine.errors import Refusal
from quotes.documents.store import hand_over_documents
from quotes.dossiers.addressees import keep_addressees
from quotes.dossiers.holdings import HOLDINGS
from quotes.models import Document, Offer

FILLED_IN = ("email", "phone")  # where the customer who stays has none
NAME_FIELDS = ("number", "company", "salutation", "title", "first_name", "last_name")
AT_A_SITE = (Contract, Offer)


@transaction.atomic
def merge_customers(*, kept: Customer, duplicate: Customer, by: User | None) -> Customer:
    """Give all of the duplicate's records to the kept customer, whose own details stay.

    The duplicate's details become a note, and its number still finds the customer.
    """
    kept, duplicate = _locked_pair(kept, duplicate)
    for name in FILLED_IN:
        setattr(kept, name, getattr(kept, name) or getattr(duplicate, name))
    kept.own_fields = duplicate.own_fields | kept.own_fields
    _pin_offers(duplicate, kept=kept)
    keep_addressees(duplicate, kept=kept, today=timezone.localdate())
    for site in duplicate.sites.all():
        _fold_into_twin(site, kept=kept)
    for holding in HOLDINGS:
        if holding.model is Document:
            hand_over_documents(duplicate, kept)
        elif holding.model is Namesake:
            for namesake in duplicate.namesakes.exclude(other=kept):
                mark_as_different(customer=kept, other=namesake.other)
        elif holding.model not in (Customer, SearchWord) and "__" not in holding.path:
            _repoint(holding.model, holding.path, old=duplicate, new=kept)
    RetiredNumber.objects.create(
        prefix=CUSTOMER_PREFIX, number=duplicate.number, merged_into=kept, former_id=duplicate.pk
    )
    details = (
        f"{label}: {text}" for label, text in details_of(duplicate).items() if text != NOTHING
    )
    add_note(subject=kept, by=by, text="\n".join(["Zusammengeführt mit diesem Kunden:", *details]))
    duplicate._change_reason = f"Aufgegangen in {kept.number}"  # type: ignore[attr-defined]
    duplicate.delete()
    return save_customer(customer=kept)


def details_of(customer: Customer) -> dict[str, str]:
    """Return a customer's fields as staff read them, by their labels. Empty ones are a dash."""
    fields = [field for field in Customer._meta.fields if field.editable and not field.primary_key]
    # Inherited fields come first in the model, but a clerk looks for number and name.
    fields.sort(key=lambda field: (field.name not in NAME_FIELDS, field.name not in SECOND_HOLDER))
    return {
        str(field.verbose_name): field_text(field, getattr(customer, field.attname))
        for field in fields
        if field.name != "own_fields"
    } | {field.label: text or NOTHING for field, text in customer.own_entries}


def _locked_pair(kept: Customer, duplicate: Customer) -> tuple[Customer, Customer]:
    if kept.pk == duplicate.pk:
        raise Refusal("Bitte wählen Sie zwei verschiedene Kunden.")
    pair = Customer.objects.select_for_update().order_by("pk").in_bulk([kept.pk, duplicate.pk])
    if len(pair) < 2:
        raise Refusal("Einen der beiden Kunden gibt es nicht mehr.")
    for customer in pair.values():
        customer.check_not_blocked()
    return pair[kept.pk], pair[duplicate.pk]


def _pin_offers(duplicate: Customer, *, kept: Customer) -> None:
    """An offer without a site is for the customer's address, and must not follow the other's."""
    at_home = duplicate.offers.filter(site=None)
    if comparable(duplicate.address) != comparable(kept.address) and at_home.exists():
        at_home.update(site=site_at(customer=duplicate))


def _fold_into_twin(site: Site, *, kept: Customer) -> None:
    """A site that both have becomes one, unless their letters or their own fields differ."""
    plain = (twin for twin in kept.sites.all() if not twin.has_own_addressee)
    twins = (twin for twin in plain if is_same_site(twin, site) and _agree(twin, site))
    if not site.has_own_addressee and (twin := next(twins, None)):
        for model in AT_A_SITE:
            _repoint(model, "site", old=site, new=twin)
        if site.own_fields.keys() - twin.own_fields.keys():
            twin.own_fields |= site.own_fields
            twin.save(update_fields=["own_fields"])
        site.delete()


def _agree(one: Site, other: Site) -> bool:
    return all(other.own_fields.get(key, text) == text for key, text in one.own_fields.items())


def _repoint(model: Any, field: str, *, old: Model, new: Model) -> None:
    """The history follows too, or it would name a record that is gone."""
    model.objects.filter(**{field: old}).update(**{field: new})
    if hasattr(model, "history"):
        model.history.filter(**{field: old}).update(**{field: new})
