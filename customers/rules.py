"""What must hold for a customer, wherever one is entered."""

import re

from customers.folding import comparable
from customers.models import Customer, Site
from customers.models.addressing import HOUSEHOLDS


def customer_faults(customer: Customer) -> dict[str, str]:
    """Return messages by field name. The forms, the import and the operations all show these."""
    faults = {}
    if not (customer.last_name or customer.company):
        faults["last_name"] = "Bitte einen Nachnamen oder eine Firma angeben."
    if customer.second_first_name and not customer.second_last_name:
        faults["second_last_name"] = "Bitte auch den Nachnamen der zweiten Person angeben."
    if customer.second_last_name and customer.salutation in HOUSEHOLDS:
        faults["salutation"] = "Bei zwei Personen bitte „Frau“, „Herr“ oder keine Anrede wählen."
    if customer.by_email and not customer.email:
        faults["email"] = "Für die Zustellung per E-Mail fehlt die E-Mail-Adresse."
    if customer.postcode and not customer.country and not is_german_postcode(customer.postcode):
        faults["postcode"] = "Eine deutsche PLZ hat fünf Ziffern. Sonst bitte das Land angeben."
    return faults


def is_german_postcode(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{5}", text))


def is_same_site(one: Site, other: Site) -> bool:
    """Tell whether two records have the same label and address, however they are spelled."""
    return comparable(str(one)) == comparable(str(other))
