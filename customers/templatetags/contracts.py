from typing import Any

from django import template
from django.utils import timezone

from customers.contracts.presentation import status_of
from customers.models import Customer
from pricing.models import PriceRound

register = template.Library()

CONTRACTS_SHOWN = 50


@register.inclusion_tag("customers/contracts/_revenue_card.html", takes_context=True)
def round_revenue(context: template.Context, price_round: PriceRound) -> dict[str, Any]:
    return {"round": price_round, "perms": context.get("perms")}


@register.inclusion_tag("customers/contracts/_of_customer.html", takes_context=True)
def customer_contracts(context: template.Context, customer: Customer) -> dict[str, Any]:
    today = timezone.localdate()
    contracts = customer.contracts.select_related("site").prefetch_related(
        "states__version__tariff"
    )
    rows = [
        (contract, contract.state_on(today), status_of(contract, today=today))
        for contract in contracts[:CONTRACTS_SHOWN]
    ]
    return {
        "customer": customer,
        "rows": rows,
        "may_have_more": len(rows) == CONTRACTS_SHOWN,
        "perms": context.get("perms"),
    }
