"""Drafts and their terms, as the tests of offers need them."""

import re
from datetime import date
from decimal import Decimal
from html import unescape

from customers.models import Customer
from pricing.models import Tariff, VatClass
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.terms import Extra, ExtraKind, Terms
from quotes.offers.variants import Variant
from tests.customers.builders import create_customer
from tests.examples import load_example

DAY = date(2025, 6, 1)
CLEANING = {
    "module": "240",
    "reinigung": "ja",
    "dachart": "schraegdach",
    "etage": "3",
    "letzte_reinigung": "nie",
    "entfernung_km": "12,5",
}
HOUSE = {
    "gebaeude": "efh",
    "leistung_kw": "21",
    "verbrauch_kwh": "23000",
    "anschluss": "ja",
    "inbetriebsetzung": "ja",
}


def erika():
    return Customer.objects.filter(last_name="Mustermann").first() or create_customer(
        salutation="frau",
        first_name="Erika",
        last_name="Mustermann",
        street="Musterweg 1",
        postcode="12345",
        city="Musterstadt",
        email="erika@example.org",
    )


def draft(code="solar", inputs=CLEANING, *, on=DAY, customer=None, head=None, **terms):
    return Draft(
        customer=customer or erika(),
        tariff=Tariff.objects.filter(code=code).first() or load_example(code).tariff,
        priced_on=on,
        terms=Terms(inputs=inputs, **terms),
        **head or {},
    )


def saved(*args, by=None, **options):
    return create_draft(draft=draft(*args, **options), by=by)


def extra(kind, label, price, **more):
    return Extra(
        kind=ExtraKind(kind), label=label, price=Decimal(price), **{"vat_class": "standard"} | more
    )


def raise_vat():
    rates = VatClass.objects.get(code="standard").rates
    rates.create(starts_on=date(2025, 1, 1), percent=Decimal(20))


def variant(code="solar", inputs=CLEANING, name="", **terms):
    return Variant(tariff=draft(code).tariff, terms=Terms(inputs=inputs, **terms), name=name)


def shown(response):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", response.text)).split())
