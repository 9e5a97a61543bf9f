"""The order confirmation, which repeats what the customer has taken."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db.models import QuerySet

from customers.models import Contract
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.store import Printout
from quotes.models import Document, Offer
from quotes.offers.acceptance import ContractPlan
from quotes.offers.statement import Priced
from quotes.offers.variants import shown_variants


@dataclass(frozen=True, kw_only=True)
class ConfirmedContract:
    """This is the contract as the confirmation states it."""

    number: str
    starts_on: date
    ends_on: date | None
    duration: str
    instalment: Decimal | None
    instalment_label: str
    changed_costs: tuple[tuple[date, Decimal], ...]  # gross a year, where not the offer's


@dataclass(frozen=True, kw_only=True)
class Confirmation:
    """This is all that an order confirmation prints, as plain data."""

    offer_id: int  # not printed: it finds the letter again once the acceptance is undone
    letterhead: Letterhead
    address: tuple[str, ...]
    salutation: str
    customer_number: str
    site: str
    clerk: str
    dated: date
    number: str
    subject: str
    offered_on: date | None
    priced_on: date
    accepted_on: date | None
    replaces_earlier: bool
    variant: str  # its title, if there were several
    mark: str
    tariff: str
    options: tuple[str, ...]
    order: Priced
    contract: ConfirmedContract | None


def print_confirmation(
    offer: Offer, plan: ContractPlan | None, *, by: User | None, today: date
) -> Printout:
    """Print the confirmation of an offer whose variant, options and contract are set."""
    variant = shown_variants(offer)[offer.variant_taken or 0]
    assert variant.statement
    contract = offer.contract
    site = contract.site if contract else offer.site
    addressee = offer.customer.addressee_for(site)
    letter = Confirmation(
        offer_id=offer.pk,
        letterhead=Letterhead.of(offer.supplier),
        address=addressee.lines,
        salutation=addressee.salutation,
        customer_number=offer.customer.number,
        site=str(site or ""),
        clerk=by.get_full_name() if by else "",
        dated=today,
        number=offer.full_number,
        subject=offer.subject or variant.tariff,
        offered_on=offer.issued_on,
        priced_on=offer.priced_on,
        accepted_on=offer.decided_on,
        replaces_earlier=confirmations_of(offer).exists(),
        variant="" if variant.is_alone else variant.title,
        mark=variant.mark,
        tariff=variant.tariff,
        options=tuple(o.label for o in variant.statement.options if o.key in offer.options_taken),
        order=variant.statement.taking(offer.options_taken),
        contract=_confirmed(contract, plan) if contract and plan else None,
    )
    return Printout(
        kind=Document.Kind.CONFIRMATION,
        title=f"Auftragsbestätigung {offer.full_number}",
        pdf=render_pdf("quotes/offers/confirmation.html", vars(letter)),
        data=letter,
        supplier_id=offer.supplier_id,
        customer_id=offer.customer_id,
        issued_by_id=by.pk if by else None,
    )


def confirmations_of(offer: Offer) -> QuerySet[Document]:
    """Return every confirmation of an offer, also those of acceptances that were undone."""
    of_customer = Document.objects.filter(customer=offer.customer_id).defer("data")
    return of_customer.filter(kind=Document.Kind.CONFIRMATION, data__offer_id=offer.pk)


def _confirmed(contract: Contract, plan: ContractPlan) -> ConfirmedContract:
    costs = plan.costs if plan.differs else ()
    return ConfirmedContract(
        number=contract.number,
        starts_on=contract.starts_on,
        ends_on=contract.ends_on,
        duration=contract.duration.wording,
        instalment=plan.instalment,
        instalment_label=plan.instalment_rule.label,
        changed_costs=tuple((cost.on, cost.yearly.gross) for cost in costs),
    )
