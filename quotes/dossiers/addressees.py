"""After a merge, the letters for the duplicate's contracts reach the same people the same way."""

from datetime import date

from django.db.models import QuerySet

from customers.folding import comparable
from customers.models import Contract, Customer, Site
from customers.models.addressing import HOUSEHOLDS, Person


def keep_addressees(duplicate: Customer, *, kept: Customer, today: date) -> None:
    """Change the duplicate's sites, and the kept customer without saving them.

    A kept customer who has no running contract takes over the second holder and the delivery.
    Whatever then still differs is written on the sites, so that no other contract is affected.
    """
    if duplicate.recipient:
        for site in duplicate.sites.filter(recipient=None, delivery=""):
            site.recipient = duplicate.recipient
            site.save(update_fields=["recipient"])
    supplied = duplicate.sites.filter(pk__in=_running(duplicate, today).values("site"))
    if supplied and not _running(kept, today).exists():
        kept.delivery = duplicate.delivery
        has_room = not kept.second_holder and kept.salutation not in HOUSEHOLDS
        if has_room and (partner := _missing_holder(duplicate, kept=kept)):
            kept.name_second_holder(partner)
    for site in supplied:
        _write_differences(site, duplicate=duplicate, kept=kept)


def _running(customer: Customer, today: date) -> QuerySet[Contract]:
    """Those that have yet to begin count too."""
    return customer.contracts.exclude(ends_on__lt=today)


def _missing_holder(duplicate: Customer, *, kept: Customer) -> Person | None:
    """Of „Erika und Max“, that is Max; but Erika if Max is the customer who stays."""
    if not (partner := duplicate.second_holder):
        return None
    named = [comparable(holder.name) for holder in kept.holders]
    if comparable(partner.name) in named[:1]:
        partner = duplicate.holders[0]
    return None if comparable(partner.name) in named else partner


def _write_differences(site: Site, *, duplicate: Customer, kept: Customer) -> None:
    before = duplicate.addressee_for(site)
    if not site.second_holder and (partner := _missing_holder(duplicate, kept=kept)):
        site.name_second_holder(partner)
    if not site.recipient:
        if kept.recipient or kept.addressee_for(site).by_email != before.by_email:
            site.delivery = site.delivery or duplicate.delivery
        if before.by_email and before.email.casefold() != kept.email.casefold():
            site.email = before.email
    if site.has_own_addressee:
        site.save()
