"""What must hold for a customer, a site or a contact, wherever one is entered."""

import re

from customers.folding import comparable
from customers.models import Contact, Customer, Delivery, Site
from customers.models.addressing import HOUSEHOLDS

NO_EMAIL = "Für die Zustellung per E-Mail fehlt die E-Mail-Adresse."


def customer_faults(customer: Customer) -> dict[str, str]:
    """Return messages by field name. The forms, the import and the operations all show these."""
    faults = _addressing_faults(customer) | _second_holder_faults(customer)
    if customer.second_last_name and customer.salutation in HOUSEHOLDS:
        faults["salutation"] = "Bei zwei Personen bitte „Frau“, „Herr“ oder keine Anrede wählen."
    return faults


def site_faults(site: Site) -> dict[str, str]:
    """Return messages by field name, about what a site says of its letters."""
    faults = _second_holder_faults(site)
    if site.delivery == Delivery.EMAIL and not (site.email or site.customer.email):
        faults["email"] = NO_EMAIL
    return faults


def contact_faults(contact: Contact) -> dict[str, str]:
    """Return messages by field name. A contact has a whole address of its own, or none."""
    address = {name: getattr(contact, name) for name in ("street", "postcode", "city")}
    missing = [name for name, text in address.items() if not text] if any(address.values()) else []
    message = "Zu einer Anschrift gehören Straße, PLZ und Ort."
    return _addressing_faults(contact) | dict.fromkeys(missing[:1], message)


def is_german_postcode(text: str) -> bool:
    """Tell whether a text has the five digits of a German postcode."""
    return bool(re.fullmatch(r"[0-9]{5}", text))


def is_same_site(one: Site, other: Site) -> bool:
    """Tell whether two records have the same label and address, however they are spelled."""
    return comparable(str(one)) == comparable(str(other))


def _second_holder_faults(record: Customer | Site) -> dict[str, str]:
    has_second = record.second_first_name or record.second_salutation or record.second_title
    if has_second and not record.second_last_name:
        return {"second_last_name": "Bitte auch den Nachnamen der zweiten Person angeben."}
    return {}


def _addressing_faults(record: Customer | Contact) -> dict[str, str]:
    faults = {}
    if not (record.last_name or record.company):
        faults["last_name"] = "Bitte einen Nachnamen oder eine Firma angeben."
    if record.delivery == Delivery.EMAIL and not record.email:
        faults["email"] = NO_EMAIL
    if record.postcode and not record.country and not is_german_postcode(record.postcode):
        faults["postcode"] = "Eine deutsche PLZ hat fünf Ziffern. Sonst bitte das Land angeben."
    return faults
