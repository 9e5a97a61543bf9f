"""What must hold for a customer or a contact, wherever one is entered."""

import re

from customers.folding import comparable
from customers.models import Contact, Customer, Delivery, Site
from customers.models.addressing import HOUSEHOLDS


def customer_faults(customer: Customer) -> dict[str, str]:
    """Return messages by field name. The forms, the import and the operations all show these."""
    faults = _addressing_faults(customer)
    has_second = customer.second_first_name or customer.second_salutation or customer.second_title
    if has_second and not customer.second_last_name:
        faults["second_last_name"] = "Bitte auch den Nachnamen der zweiten Person angeben."
    if customer.second_last_name and customer.salutation in HOUSEHOLDS:
        faults["salutation"] = "Bei zwei Personen bitte „Frau“, „Herr“ oder keine Anrede wählen."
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


def _addressing_faults(record: Customer | Contact) -> dict[str, str]:
    faults = {}
    if not (record.last_name or record.company):
        faults["last_name"] = "Bitte einen Nachnamen oder eine Firma angeben."
    if record.delivery == Delivery.EMAIL and not record.email:
        faults["email"] = "Für die Zustellung per E-Mail fehlt die E-Mail-Adresse."
    if record.postcode and not record.country and not is_german_postcode(record.postcode):
        faults["postcode"] = "Eine deutsche PLZ hat fünf Ziffern. Sonst bitte das Land angeben."
    return faults
