"""Issuing: the next number, the PDF, its enclosures and the frozen offer, all of them or none."""

from collections.abc import Sequence
from datetime import date

from django.contrib.auth.models import User

from pricing import catalogue
from pricing.common.snapshots import freeze
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from quotes.documents.store import Printout, issuing, store_document
from quotes.models import Document, Offer, OfferVariant
from quotes.offers.attachments.enclosing import store_enclosures
from quotes.offers.drafts import Draft, draft_of, unchanged_draft
from quotes.offers.letters.offer import compose_letter, print_letter
from quotes.offers.numbering import take_next_number
from quotes.offers.price_changes import price_changes
from quotes.offers.statement import Statement
from quotes.offers.status import Status, locked, move
from quotes.offers.variants import (
    PricedVariant,
    count_variant,
    naming_variant,
    price_variant,
    saved_statement,
    stored_variants,
)


def issue_offer(*, offer: Offer, by: User, today: date) -> Offer:
    """Issue the draft just as it was when `offer` was loaded, or refuse."""
    with issuing():
        offer = unchanged_draft(offer, seen=offer.fingerprint)
        draft, stored = draft_of(offer), stored_variants(offer)
        draft.customer.check_not_blocked()
        priced = _price_variants(draft)
        check_issuable([each.statement for each in priced], draft.valid_until, today=today)
        for row, variant in zip(stored, priced, strict=True):
            _freeze_variant(row, variant, on=draft.priced_on)
        count_variant(offer, stored[0])

        if offer.predecessor:
            _supersede(locked(offer.predecessor), by=offer)
        else:
            offer.supplier = draft.tariff.supplier
            offer.number = take_next_number(offer.supplier, today=today)
        letter = compose_letter(
            draft,
            priced,
            today=today,
            clerk=by.get_full_name(),
            number=offer.full_number,
            replaces=str(offer.predecessor or ""),
        )
        offer.document = store_document(
            Printout(
                kind=Document.Kind.OFFER,
                title=f"Angebot {offer.full_number}",
                pdf=print_letter(letter),
                data=letter,
                supplier_id=offer.supplier_id,
                customer_id=offer.customer_id,
                issued_by_id=by.pk,
            )
        )
        store_enclosures(draft.enclosures, letter=offer.document, number=offer.full_number)
        offer.issued_on, offer.valid_until, offer.clerk = today, letter.valid_until, by
        move(offer, Status.ISSUED)
        return offer


def check_issuable(
    statements: Sequence[Statement], valid_until: date | None, *, today: date
) -> None:
    """Refuse an offer that has run out, or one of whose variants is unfinished."""
    for position, statement in enumerate(statements):
        with naming_variant(position, among=len(statements)):
            _check_finished(statement)
    if valid_until and valid_until < today:
        raise Refusal(f"„Gültig bis“ liegt in der Vergangenheit ({format_date(valid_until)}).")


def _check_finished(statement: Statement) -> None:
    if not statement.items:
        raise Refusal("Das Angebot enthält noch keine feste Position.")
    if unpriced := statement.unpriced:
        labels = ", ".join(quoted(item.label) for item in unpriced)
        raise Refusal(f"Es fehlt noch der Preis für {labels}.")
    if statement.cost_comparison_obstacle:
        raise Refusal(f"Kostenvergleich für Vermieter: {statement.cost_comparison_obstacle}")


def _price_variants(draft: Draft) -> list[PricedVariant]:
    priced = []
    for position, variant in enumerate(draft.variants):
        with naming_variant(position, among=len(draft.variants)):
            priced.append(price_variant(variant, on=draft.priced_on))
    return priced


def _freeze_variant(row: OfferVariant, priced: PricedVariant, *, on: date) -> None:
    saved = saved_statement(row)
    if saved is None or price_changes(saved, priced.statement):
        raise Refusal("Seit dem Speichern haben sich Preise geändert. Bitte prüfen Sie sie.")
    row.version = catalogue.version_on(priced.variant.tariff, on)
    row.statement = freeze(priced.statement)
    row.duration = freeze(priced.variant.tariff.duration)
    row.save()


def _supersede(earlier: Offer, *, by: Offer) -> None:
    if earlier.status == Status.ISSUED:
        by.follow_up_on, by.follow_up_note = earlier.follow_up_on, earlier.follow_up_note
    move(earlier, Status.SUPERSEDED)
