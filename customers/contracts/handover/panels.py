"""The file for billing, as the last step of a change of prices."""

from datetime import date
from typing import Any

from customers.contracts.handover.forms import BillingExportForm
from customers.contracts.told.backlog import Backlog
from customers.models import BillingLayout
from pricing.common.panels import panel
from pricing.models import PriceRound, TariffVersion


@panel(
    "round.billing",
    template="customers/contracts/handover/_card.html",
    permission="customers.view_contract",
)
def billing_file_of_round(price_round: PriceRound) -> dict[str, Any]:
    if not price_round.is_approved:
        return {}
    return billing_card(price_round.version, price_round.effective_on)


def billing_card(version: TariffVersion, day: date) -> dict[str, Any]:
    """Return the context of the card that offers a tariff's file for one day."""
    initial = {"datum": day, "tarif": version.tariff, "aufbau": BillingLayout.objects.first()}
    backlog = Backlog(tariff=version.tariff)
    return {
        "export_form": BillingExportForm(initial=initial),
        "has_letters_due": not backlog.is_complete or bool(backlog.groups(version.pk, day)),
    }
