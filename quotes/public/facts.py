"""Reading and saving a public page's facts, and the address under which customers find it."""

from django.conf import settings
from django.db import transaction
from django.urls import reverse

from pricing.models import Tariff
from pricing.tariffs.operations import save_tariff_settings
from quotes.models import PublicFacts


def facts_of(tariff: Tariff) -> PublicFacts:
    """Return a tariff's facts, which are empty until staff have entered some."""
    return PublicFacts.objects.filter(tariff=tariff).first() or PublicFacts(tariff=tariff)


@transaction.atomic
def save_public_page(*, facts: PublicFacts, is_public: bool) -> None:
    """Store the facts, and switch the page on or off."""
    tariff = Tariff.objects.select_for_update().get(pk=facts.tariff_id)
    facts.pk = facts_of(tariff).pk
    facts.save()
    if tariff.is_public != is_public:
        tariff.is_public = is_public
        save_tariff_settings(tariff=tariff)


def public_address(tariff: Tariff) -> str:
    """Return what a letter prints, or nothing while the page is off or has no known address."""
    if not tariff.is_public:
        return ""
    ours = settings.PUBLIC_URL and settings.PUBLIC_URL + reverse(
        "public:prices", args=[tariff.code]
    )
    return facts_of(tariff).address or ours
