"""The customer's answer, and the contract that follows from a yes."""

from collections.abc import Sequence
from datetime import date

from django.db import transaction

from customers.contracts.operations import create_contract
from customers.models import Contract
from pricing.common.snapshots import thaw
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from quotes.models import Offer
from quotes.offers.acceptance import Supply, plan_contract
from quotes.offers.statement import Statement
from quotes.offers.status import Status, check_move, locked, move


@transaction.atomic
def accept_offer(
    *, offer: Offer, on: date, options: Sequence[str] = (), supply: Supply | None = None
) -> Offer:
    """Record a yes, with the keys of the `options` taken. Recurring lines become a contract."""
    offer = _decided(offer, Status.ACCEPTED, on)
    statement = thaw(Statement, offer.statement)
    if unknown := set(options) - {option.key for option in statement.options}:
        raise Refusal(f"Die Option {quoted(min(unknown))} steht nicht im Angebot.")
    offer.options_taken = list(options)
    if statement.taking(offer.options_taken).needs_contract:
        offer.contract = _contract(offer, supply or Supply(starts_on=max(on, offer.priced_on)), on)
    move(offer, Status.ACCEPTED)
    return offer


@transaction.atomic
def decline_offer(*, offer: Offer, on: date, reason: str = "") -> Offer:
    offer = _decided(offer, Status.DECLINED, on)
    offer.decline_reason = reason
    move(offer, Status.DECLINED)
    return offer


def _decided(offer: Offer, status: Status, on: date) -> Offer:
    offer = locked(offer)
    check_move(offer, status)
    if offer.issued_on and on < offer.issued_on:
        raise Refusal(f"Das Angebot wurde erst am {format_date(offer.issued_on)} ausgestellt.")
    offer.decided_on = on
    return offer


def _contract(offer: Offer, supply: Supply, on: date) -> Contract:
    plan = plan_contract(offer, options=offer.options_taken, supply=supply, on=on)
    return create_contract(
        customer=offer.customer,
        site=offer.site,
        version=offer.version,
        starts_on=supply.starts_on,
        ends_on=supply.ends_on,
        inputs=plan.terms.inputs,
        instalment=plan.instalment,
        instalment_for=plan.instalment_for,
        own=plan.terms.own,
    )
