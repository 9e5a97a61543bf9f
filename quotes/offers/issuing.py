"""Issuing: the next number, the PDF and the frozen offer, all of them or none."""

from datetime import date

from django.contrib.auth.models import User

from pricing import catalogue
from pricing.common.snapshots import freeze
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import Supplier
from quotes.documents.store import Printout, issuing, store_document
from quotes.models import Document, Offer, OfferNumberRange
from quotes.offers.drafts import draft_of, saved_statement, unchanged_draft
from quotes.offers.letter import compose_letter, print_letter
from quotes.offers.price_changes import price_changes
from quotes.offers.statement import Statement
from quotes.offers.status import Status, locked, move
from quotes.offers.supply import statement_for


def issue_offer(*, offer: Offer, by: User, today: date) -> Offer:
    """Issue the draft just as it was when `offer` was loaded, or refuse."""
    with issuing():
        offer = unchanged_draft(offer, seen=offer.fingerprint)
        draft = draft_of(offer)
        offer.version = catalogue.version_on(draft.tariff, draft.priced_on)
        book = catalogue.price_book(offer.version)
        statement = statement_for(book, draft.terms, on=draft.priced_on)
        check_issuable(statement, draft.valid_until, today=today)
        saved = saved_statement(offer)
        if saved is None or price_changes(saved, statement):
            raise Refusal("Seit dem Speichern haben sich Preise geändert. Bitte prüfen Sie sie.")

        if offer.predecessor:
            move(locked(offer.predecessor), Status.SUPERSEDED)
        else:
            offer.supplier = draft.tariff.supplier
            offer.number = _next_number(offer.supplier, today.year)
        letter = compose_letter(
            draft,
            book,
            statement,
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
        offer.statement = freeze(statement)
        offer.issued_on, offer.valid_until, offer.clerk = today, letter.valid_until, by
        move(offer, Status.ISSUED)
        return offer


def check_issuable(statement: Statement, valid_until: date | None, *, today: date) -> None:
    if not statement.items:
        raise Refusal("Das Angebot enthält noch keine feste Position.")
    if unpriced := statement.unpriced:
        labels = ", ".join(quoted(item.label) for item in unpriced)
        raise Refusal(f"Es fehlt noch der Preis für {labels}.")
    if valid_until and valid_until < today:
        raise Refusal(f"„Gültig bis“ liegt in der Vergangenheit ({format_date(valid_until)}).")


def _next_number(supplier: Supplier, year: int) -> str:
    """The row stays locked until the offer is stored, so a failure leaves no gap."""
    ranges = OfferNumberRange.objects.select_for_update()
    numbers, _ = ranges.get_or_create(supplier=supplier, year=year)
    numbers.last += 1
    numbers.save()
    return f"{supplier.offer_prefix}-{numbers}"
