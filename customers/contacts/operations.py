"""Saving and deleting contacts."""

from collections.abc import Collection

from django.db import transaction

from customers.models import Contact, Customer, Site
from customers.rules import contact_faults
from pricing.engine.errors import Refusal


@transaction.atomic
def save_contact(
    *, contact: Contact, receives_all: bool = False, sites: Collection[Site] = ()
) -> Contact:
    """Store a contact, who from now on receives all letters, those for some `sites`, or none."""
    if faults := contact_faults(contact):
        raise Refusal(" ".join(faults.values()))
    contact.save()
    _direct_letters(contact, receives_all=receives_all, sites=sites)
    return contact


@transaction.atomic
def delete_contact(*, contact: Contact) -> None:
    """Delete a contact. The letters that it received go to the customer again."""
    _direct_letters(contact, receives_all=False, sites=())
    contact.delete()


def _direct_letters(contact: Contact, *, receives_all: bool, sites: Collection[Site]) -> None:
    """Each record is saved on its own, so that its history shows where letters went when."""
    customer = Customer.objects.select_for_update().get(pk=contact.customer_id)
    wishes: list[tuple[Customer | Site, bool]] = [(customer, receives_all)]
    wishes += [(site, site in sites) for site in customer.sites.all()]
    for record, is_wanted in wishes:
        if is_wanted != (record.recipient_id == contact.pk):
            record.recipient = contact if is_wanted else None
            record.save(update_fields=["recipient"])
