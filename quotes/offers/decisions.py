"""The customer's answer, and the contract and the confirmation that follow from a yes."""

from collections.abc import Sequence
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction

from customers.contracts.operations import create_contract
from customers.models import Contract
from pricing.common.snapshots import thaw
from pricing.engine.contracts.duration import Duration
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from quotes.documents.store import issuing, store_document
from quotes.models import Offer, OfferVariant
from quotes.offers.acceptance import ContractPlan, Supply, plan_contract
from quotes.offers.letters.confirmation import print_confirmation
from quotes.offers.statement import Statement
from quotes.offers.status import Status, check_move, locked, move
from quotes.offers.variants import count_variant, stored_variants


def accept_offer(
    *,
    offer: Offer,
    on: date,
    variant: int | None = None,
    options: Sequence[str] = (),
    supply: Supply | None = None,
    by: User | None = None,
    today: date | None = None,
) -> Offer:
    """Record a yes and confirm it in a letter. Recurring lines become a contract.

    `variant` is the position of the one taken, and needed if there are several. `options` are keys.
    The letter is dated `today`, or else on the day of the answer.
    """
    with issuing():
        offer = _decided(offer, Status.ACCEPTED, on)
        offer.customer.check_not_blocked()
        taken = variant_at(offer, variant)
        statement = thaw(Statement, taken.statement)
        if unknown := set(options) - {option.key for option in statement.options}:
            raise Refusal(f"Die Option {quoted(min(unknown))} steht nicht im Angebot.")
        offer.variant_taken, offer.options_taken = taken.position, list(options)
        count_variant(offer, taken)
        plan = None
        if statement.taking(options).needs_contract:
            supply = supply or Supply(starts_on=max(on, offer.priced_on))
            plan = plan_contract(taken, options=options, supply=supply, on=on)
            offer.contract = _contract(taken, plan, supply)
        printout = print_confirmation(offer, plan, by=by, today=today or on)
        offer.confirmation = store_document(printout)
        move(offer, Status.ACCEPTED)
        return offer


@transaction.atomic
def decline_offer(*, offer: Offer, on: date, loss_reason: str = "", reason: str = "") -> Offer:
    """Record a no, with the `LossReason` that the report counts and the `reason` in words."""
    offer = _decided(offer, Status.DECLINED, on)
    offer.loss_reason, offer.decline_reason = loss_reason, reason
    move(offer, Status.DECLINED)
    return offer


def variant_at(offer: Offer, position: int | None) -> OfferVariant:
    """Return the variant at a position. Only an offer that has just one can do without."""
    variants = stored_variants(offer)
    if position is None and len(variants) > 1:
        raise Refusal("Bitte geben Sie an, welche Variante der Kunde nimmt.")
    if (position or 0) not in range(len(variants)):
        raise Refusal("Diese Variante steht nicht im Angebot.")
    return variants[position or 0]


def _decided(offer: Offer, status: Status, on: date) -> Offer:
    offer = locked(offer)
    check_move(offer, status)
    if offer.issued_on and on < offer.issued_on:
        raise Refusal(f"Das Angebot wurde erst am {format_date(offer.issued_on)} ausgestellt.")
    offer.decided_on = on
    return offer


def _contract(variant: OfferVariant, plan: ContractPlan, supply: Supply) -> Contract:
    return create_contract(
        customer=variant.offer.customer,
        site=variant.offer.site,
        version=variant.version,
        starts_on=supply.starts_on,
        ends_on=supply.ends_on,
        inputs=plan.terms.inputs,
        instalment=plan.instalment,
        instalment_for=plan.instalment_for,
        own=plan.terms.own,
        duration=thaw(Duration, variant.duration) if variant.duration else None,
        allow_overlap=supply.may_overlap,
        is_documented=True,
    )
