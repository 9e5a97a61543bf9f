"""Saving, copying and discarding drafts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from customers.models import Customer, Site
from customers.operations import save_customer, site_at
from pricing import catalogue
from pricing.common.filters import user_name
from pricing.common.snapshots import freeze, thaw
from pricing.common.staleness import refuse_if_stale
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.models import Offer, OfferUpload, OfferVariant
from quotes.models.offers import variant_title
from quotes.offers.attachments.enclosing import Enclosure, enclosures_for
from quotes.offers.attachments.uploads import delete_uploads, keep_uploads
from quotes.offers.price_changes import ChangedLine, price_changes
from quotes.offers.status import Status, check_move, locked
from quotes.offers.supply import statement_for
from quotes.offers.terms import Terms
from quotes.offers.variants import (
    MAX_VARIANTS,
    Variant,
    count_variant,
    naming_variant,
    saved_statement,
    stored_variants,
)


@dataclass(frozen=True, kw_only=True)
class Draft:
    """A draft is all that a clerk decides. A new customer or site is saved with it.

    `tariff`, `terms` and `variant_name` are the first variant, and mostly the only one.
    """

    customer: Customer
    tariff: Tariff
    priced_on: date
    terms: Terms
    site: Site | None = None
    valid_until: date | None = None  # if not given, the supplier's usual time from issue
    subject: str = ""
    intro: str = ""
    closing: str = ""
    variant_name: str = ""
    alternatives: tuple[Variant, ...] = ()
    uploads: tuple[OfferUpload, ...] = ()
    omitted_attachments: tuple[int, ...] = ()  # the keys of standing ones that stay behind

    @property
    def variants(self) -> tuple[Variant, ...]:
        first = Variant(tariff=self.tariff, terms=self.terms, name=self.variant_name)
        return (first, *self.alternatives)

    @property
    def enclosures(self) -> list[Enclosure]:
        return enclosures_for(
            [variant.tariff for variant in self.variants],
            on=self.priced_on,
            omitted=self.omitted_attachments,
            uploads=self.uploads,
        )


def draft_of(offer: Offer) -> Draft:
    """Return what the clerk had decided when the offer was last saved."""
    first, *others = (
        Variant(tariff=each.version.tariff, terms=thaw(Terms, each.terms), name=each.name)
        for each in stored_variants(offer)
    )
    return Draft(
        customer=offer.customer,
        site=offer.site,
        tariff=first.tariff,
        priced_on=offer.priced_on,
        terms=first.terms,
        valid_until=offer.valid_until,
        subject=offer.subject,
        intro=offer.intro,
        closing=offer.closing,
        variant_name=first.name,
        alternatives=tuple(others),
        uploads=tuple(offer.uploads.all()),
        omitted_attachments=tuple(offer.omitted_attachments),
    )


def changes_since_saving(offer: Offer, books: Mapping[int, PriceBook]) -> list[ChangedLine]:
    """Return how a saved draft's amounts differ from those at these prices, given by tariff."""
    stored, changes = stored_variants(offer), []
    for variant in stored:
        saved, book = saved_statement(variant), books.get(variant.version.tariff_id)
        if saved is None or book is None:
            continue
        try:
            now = statement_for(book, thaw(Terms, variant.terms), on=offer.priced_on)
        except Refusal:  # the new version asks other things, which the page's fields show
            continue
        prefix = f"{variant_title(variant.position)}: " if len(stored) > 1 else ""
        changes += [replace(c, label=prefix + c.label) for c in price_changes(saved, now)]
    return changes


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
    """Copy an offer into a new draft at today's prices.

    Its uploads stay behind, since a copy often goes to another customer.
    """
    return _write(Offer(), replace(_renewed(offer, today), uploads=()), by)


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
    delete_uploads(offer.uploads.all())
    offer.delete()


def _renewed(offer: Offer, today: date) -> Draft:
    return replace(draft_of(offer), priced_on=max(today, offer.priced_on), valid_until=None)


def _write(offer: Offer, draft: Draft, by: User | None) -> Offer:
    _check(draft, earlier=offer.predecessor)
    variants = [_variant_row(offer, draft, position) for position in range(len(draft.variants))]
    count_variant(offer, variants[0])
    offer.customer = draft.customer if draft.customer.pk else save_customer(customer=draft.customer)
    offer.site = _site_of(offer.customer, draft.site)
    offer.supplier = draft.tariff.supplier
    offer.priced_on, offer.valid_until = draft.priced_on, draft.valid_until
    offer.subject, offer.intro, offer.closing = draft.subject, draft.intro, draft.closing
    offer.omitted_attachments = list(draft.omitted_attachments)
    offer.clerk, offer.saved_at = by, timezone.now()
    offer.save_count += 1
    offer.save()
    offer.variants.all().delete()
    OfferVariant.objects.bulk_create(variants)
    keep_uploads(offer, draft.uploads)
    return offer


def _check(draft: Draft, *, earlier: Offer | None) -> None:
    draft.customer.check_not_blocked()
    if earlier and (earlier.customer, earlier.supplier) != (draft.customer, draft.tariff.supplier):
        raise Refusal("Eine neue Fassung bleibt beim selben Kunden und beim selben Anbieter.")
    if len(draft.variants) > MAX_VARIANTS:
        raise Refusal(f"Ein Angebot hat höchstens {MAX_VARIANTS} Varianten.")
    if len({variant.tariff.supplier_id for variant in draft.variants}) > 1:
        raise Refusal("Alle Varianten eines Angebots brauchen Tarife desselben Anbieters.")


def _variant_row(offer: Offer, draft: Draft, position: int) -> OfferVariant:
    variant, on = draft.variants[position], draft.priced_on
    with naming_variant(position, among=len(draft.variants)):
        version = catalogue.version_on(variant.tariff, on)
    try:
        statement = freeze(statement_for(catalogue.price_book(version), variant.terms, on=on))
    except Refusal:  # answers are missing, which a draft may do without
        statement = None
    return OfferVariant(
        offer=offer,
        position=position,
        name=variant.name,
        version=version,
        terms=freeze(variant.terms),
        statement=statement,
    )


def _site_of(customer: Customer, site: Site | None) -> Site | None:
    if site and not site.pk:
        return site_at(
            customer=customer, street=site.street, postcode=site.postcode, city=site.city
        )
    if site and site.customer_id != customer.pk:
        raise Refusal("Die Lieferstelle gehört zu einem anderen Kunden.")
    return site
