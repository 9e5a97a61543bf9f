"""Creating and changing customers and their sites."""

from collections.abc import Sequence

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from simple_history.utils import bulk_create_with_history

from customers.folding import comparable
from customers.models import Customer, Namesake, Site
from customers.numbering import CUSTOMER_PREFIX, give_numbers
from customers.rules import customer_faults, is_same_site
from customers.search import index_customers, sort_name
from pricing.common.batches import BATCH_SIZE
from pricing.engine.errors import Refusal, quoted


@transaction.atomic
def save_customer(*, customer: Customer) -> Customer:
    """Check and store a customer. One without a `number` gets the next free one."""
    _prepare([customer])
    try:
        customer.save()
    except IntegrityError:
        raise Refusal(f"Die Kundennummer {quoted(customer.number)} ist schon vergeben.") from None
    index_customers([customer])
    return customer


@transaction.atomic
def create_customers(*, customers: Sequence[Customer]) -> None:
    """Save many new customers in few queries."""
    _prepare(customers)
    bulk_create_with_history(customers, Customer, batch_size=BATCH_SIZE)
    index_customers(customers)


@transaction.atomic
def update_customers(*, customers: Sequence[Customer]) -> None:
    """Check and store changes to many customers, each with its entry in the history."""
    _prepare(customers)
    for customer in customers:
        customer.save()
    index_customers(customers)


@transaction.atomic
def delete_customer(*, customer: Customer) -> None:
    """Delete a customer with their sites, unless other records name them."""
    try:
        customer.delete()
    except ProtectedError:
        raise Refusal(
            "Zu diesem Kunden gibt es Angebote, Verträge, Dokumente oder Notizen. "
            "Er bleibt erhalten."
        ) from None


def mark_as_different(*, customer: Customer, other: Customer) -> None:
    """Note that two customers who look alike are not the same, so that no page asks again."""
    if customer == other:
        raise Refusal("Bitte wählen Sie zwei verschiedene Kunden.")
    pair = [Namesake(customer=customer, other=other), Namesake(customer=other, other=customer)]
    Namesake.objects.bulk_create(pair, ignore_conflicts=True)


@transaction.atomic
def delete_site(*, site: Site) -> None:
    """Delete a site, unless offers or contracts name it."""
    try:
        site.delete()
    except ProtectedError:
        raise Refusal(
            "Zu dieser Lieferstelle gibt es Angebote oder Verträge. Sie bleibt erhalten."
        ) from None
    index_customers([site.customer])


@transaction.atomic
def save_site(*, site: Site) -> Site:
    """Store a site, and make its customer findable by its address."""
    site.save()
    index_customers([site.customer])
    return site


@transaction.atomic
def create_sites(*, sites: Sequence[Site]) -> None:
    """Store many new sites in few queries."""
    bulk_create_with_history(sites, Site, batch_size=BATCH_SIZE)
    telling = (site for site in sites if site.own_fields or str(site) != site.customer.address)
    index_customers(list({site.customer for site in telling}))


@transaction.atomic
def site_at(*, customer: Customer, street: str = "", postcode: str = "", city: str = "") -> Site:
    """Return the customer's site at this address, or else the postal one, creating it if new."""
    wanted = Site(
        customer=customer,
        street=street or customer.street,
        postcode=postcode or customer.postcode,
        city=city or customer.city,
    )
    for site in Site.objects.filter(customer=customer):
        if comparable(site.address) == comparable(wanted.address):
            return site
    return save_site(site=wanted)


@transaction.atomic
def same_site_for(*, customer: Customer, site: Site) -> Site:
    """Return the customer's own record of another customer's site, creating it if new."""
    for own in Site.objects.filter(customer=customer):
        if is_same_site(own, site):
            if site.own_fields.keys() - own.own_fields.keys():
                own.own_fields = site.own_fields | own.own_fields
                save_site(site=own)
            return own
    address = {name: getattr(site, name) for name in ("label", "street", "postcode", "city")}
    return save_site(site=Site(customer=customer, own_fields=site.own_fields, **address))


def _prepare(customers: Sequence[Customer]) -> None:
    for customer in customers:
        if faults := customer_faults(customer):
            raise Refusal(" ".join(faults.values()))
        customer.sort_name = sort_name(customer)
    give_numbers(customers, prefix=CUSTOMER_PREFIX)
