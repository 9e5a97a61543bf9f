"""What contracts show on the pages of a customer and of a price round."""

from typing import Any

from django.utils import timezone

from customers.contracts.presentation import status_of
from customers.models import Customer
from pricing.common.panels import panel
from pricing.models import PriceRound, TariffVersion

CONTRACTS_SHOWN = 50


@panel(
    "round.effects",
    template="customers/contracts/_revenue_card.html",
    permission="customers.view_contract",
)
def revenue_of_round(price_round: PriceRound) -> dict[str, Any]:
    return {"round": price_round}


@panel(
    "past.effects",
    template="customers/contracts/_past_revenue_card.html",
    permission="customers.view_contract",
)
def revenue_of_past(version: TariffVersion) -> dict[str, Any]:
    return {"version": version}


@panel(
    "customer.records",
    template="customers/contracts/_of_customer.html",
    permission="customers.view_contract",
    order=10,
)
def contracts_of_customer(customer: Customer) -> dict[str, Any]:
    today = timezone.localdate()
    contracts = customer.contracts.select_related("site").prefetch_related(
        "states__version__tariff", "proposed_instalments"
    )
    rows = [
        (
            contract,
            contract.state_on(today),
            contract.instalment_on(today),
            status_of(contract, today=today),
        )
        for contract in contracts[:CONTRACTS_SHOWN]
    ]
    return {"customer": customer, "rows": rows, "may_have_more": len(rows) == CONTRACTS_SHOWN}
