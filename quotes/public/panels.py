"""The public page and the price history, on the staff's page of a tariff."""

from datetime import date
from typing import Any

from django.urls import reverse

from pricing.common.panels import panel
from pricing.engine.tariff import TariffKind
from pricing.models import Tariff
from quotes.public.facts import facts_of, public_address
from quotes.public.history import history_of


@panel("tariff.aside", template="quotes/public/_of_tariff.html", order=10)
def public_page_of_tariff(tariff: Tariff) -> dict[str, Any]:
    """Say whether the page is on, and what it still lacks."""
    return {
        "tariff": tariff,
        "is_published": tariff.versions.published().exists(),
        "gaps": facts_of(tariff).gaps if tariff.kind == TariffKind.HEAT else [],
        "address": public_address(tariff),
    }


@panel("tariff.main", template="quotes/public/_history_of_tariff.html")
def history_of_tariff(tariff: Tariff) -> dict[str, Any]:
    """Show each change of price, with a link to the round that explains it."""
    history = history_of(tariff, until=date.max)
    rows = [
        (step, prices, step.round_id and reverse("rounds:detail", args=[step.round_id]))
        for step, prices in history.rows
    ]
    return {"history": history, "history_rows": rows}
