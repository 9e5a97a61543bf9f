"""Saving, copying and discarding drafts."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from customers.models import Customer, Site
from customers.operations import save_customer, site_at
from pricing import catalogue
from pricing.common.filters import user_name
from pricing.common.snapshots import freeze, thaw
from pricing.common.staleness import refuse_if_stale
from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.models import Offer
from quotes.offers.statement import Section, Statement
from quotes.offers.status import Status, check_move, locked
from quotes.offers.supply import statement_for
from quotes.offers.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A draft is all that a clerk decides. A new customer or site is saved with it."""

    customer: Customer
    tariff: Tariff
    priced_on: date
    terms: Terms
    site: Site | None = None
    valid_until: date | None = None  # if not given, the supplier's usual time from issue
    subject: str = ""
    intro: str = ""
    closing: str = ""


def draft_of(offer: Offer) -> Draft:
    """Return what the clerk had decided when the offer was last saved."""
    return Draft(
        customer=offer.customer,
        site=offer.site,
        tariff=offer.tariff,
        priced_on=offer.priced_on,
        terms=thaw(Terms, offer.terms),
        valid_until=offer.valid_until,
        subject=offer.subject,
        intro=offer.intro,
        closing=offer.closing,
    )


def saved_statement(offer: Offer) -> Statement | None:
    """Return the amounts as they were saved, or None if answers were still missing."""
    return thaw(Statement, offer.statement) if offer.statement else None


@transaction.atomic
def create_draft(*, draft: Draft, by: User | None) -> Offer:
    """Save a new draft. It may lack answers and prices; only issuing needs them all."""
    return _write(Offer(), draft, by)


@transaction.atomic
def change_draft(*, offer: Offer, draft: Draft, by: User | None, seen: str) -> Offer:
    """Save a draft anew. `seen` is the offer's fingerprint from when the clerk opened it."""
    return _write(unchanged_draft(offer, seen=seen), draft, by)


def unchanged_draft(offer: Offer, *, seen: str) -> Offer:
    """Return the draft, locked, provided that nobody has saved or issued it since it was `seen`."""
    offer = locked(offer)
    if not offer.is_draft:
        raise Refusal(f"Das Angebot ist schon als {offer} ausgestellt und bleibt, wie es ist.")
    who = user_name(offer.clerk) or "Jemand"
    refuse_if_stale(
        seen=seen,
        current=offer.fingerprint,
        message=f"Nicht gespeichert: {who} hat diesen Entwurf inzwischen geändert.",
    )
    return offer


@transaction.atomic
def duplicate_offer(*, offer: Offer, by: User, today: date) -> Offer:
    """Copy an offer into a new draft at today's prices."""
    return _write(Offer(), _renewed(offer, today), by)


@transaction.atomic
def revise_offer(*, offer: Offer, by: User, today: date) -> Offer:
    """Return the draft of the next revision. The offer holds until that one is issued."""
    offer = locked(offer)
    check_move(offer, Status.SUPERSEDED)
    if begun := Offer.objects.filter(predecessor=offer).first():
        return begun
    revision = Offer(predecessor=offer, number=offer.number, revision=offer.revision + 1)
    # Negotiating keeps the prices that were offered; the page says if today's differ.
    draft = replace(_renewed(offer, today), priced_on=offer.priced_on)
    return _write(revision, draft, by)


@transaction.atomic
def discard_draft(*, offer: Offer) -> None:
    """Delete a draft. An issued offer is refused."""
    offer = locked(offer)
    if not offer.is_draft:
        raise Refusal("Ein ausgestelltes Angebot lässt sich nicht löschen.")
    offer.delete()


def _renewed(offer: Offer, today: date) -> Draft:
    return replace(draft_of(offer), priced_on=max(today, offer.priced_on), valid_until=None)


def _write(offer: Offer, draft: Draft, by: User | None) -> Offer:
    earlier = offer.predecessor
    if earlier and (earlier.customer, earlier.supplier) != (draft.customer, draft.tariff.supplier):
        raise Refusal("Eine neue Fassung bleibt beim selben Kunden und beim selben Anbieter.")
    offer.version = catalogue.version_on(draft.tariff, draft.priced_on)
    book = catalogue.price_book(offer.version)
    try:
        statement = statement_for(book, draft.terms, on=draft.priced_on)
    except Refusal:
        offer.statement = offer.once_gross = offer.yearly_gross = None
    else:
        offer.statement = freeze(statement)
        offer.once_gross, offer.yearly_gross = _gross(statement.once), _gross(statement.yearly)

    offer.customer = draft.customer if draft.customer.pk else save_customer(customer=draft.customer)
    offer.site = _site_of(offer.customer, draft.site)
    offer.tariff, offer.supplier = draft.tariff, draft.tariff.supplier
    offer.priced_on, offer.valid_until = draft.priced_on, draft.valid_until
    offer.subject, offer.intro, offer.closing = draft.subject, draft.intro, draft.closing
    offer.terms = freeze(draft.terms)
    offer.clerk, offer.saved_at = by, timezone.now()
    offer.save_count += 1
    offer.save()
    return offer


def _site_of(customer: Customer, site: Site | None) -> Site | None:
    if site and not site.pk:
        return site_at(
            customer=customer, street=site.street, postcode=site.postcode, city=site.city
        )
    if site and site.customer_id != customer.pk:
        raise Refusal("Die Lieferstelle gehört zu einem anderen Kunden.")
    return site


def _gross(section: Section) -> Decimal | None:
    return section.totals.gross if section and not section.lacks_prices else None
