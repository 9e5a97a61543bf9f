"""A few fictitious drafts. None is issued, so that loading them prints no PDF."""

import tomllib
from datetime import date
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from customers.models import Customer
from pricing.common.snapshots import thaw
from pricing.models import Tariff
from quotes.models import Offer
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.terms import Terms
from quotes.offers.variants import Variant

EXAMPLES = Path(__file__).with_suffix(".toml")


@transaction.atomic
def load_demo_offers(*, today: date) -> None:
    """Needs the example tariffs and customers. Does nothing once there has been any offer."""
    if Offer.history.exists():
        return
    examples = tomllib.loads(EXAMPLES.read_text(encoding="utf-8"))
    clerk = User.objects.filter(groups__name="Vertrieb").order_by("pk").first()
    for example in examples["offers"]:
        customer = Customer.objects.filter(number=example["customer"]).first()
        tariff = Tariff.objects.filter(code=example["tariff"]).first()
        if not (customer and tariff):
            continue
        draft = Draft(
            customer=customer,
            tariff=tariff,
            priced_on=example.get("priced_on", today),
            subject=example["subject"],
            terms=thaw(Terms, example["terms"]),
            variant_name=example.get("name", ""),
            alternatives=tuple(
                Variant(tariff=tariff, terms=thaw(Terms, other["terms"]), name=other["name"])
                for other in example.get("alternatives", [])
            ),
        )
        create_draft(draft=draft, by=clerk)
    for tariff in Tariff.objects.filter(code__in=examples["text_blocks"]):
        for block in examples["text_blocks"][tariff.code]:
            tariff.supplier.text_blocks.create(**block)
