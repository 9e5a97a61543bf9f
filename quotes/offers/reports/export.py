"""The offer list as a table."""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet

from pricing.common.filters import user_name
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from quotes.models import Offer
from quotes.models.offers import variant_mark

MAX_ROWS = 20_000
HEADING = (
    "Nummer", "Status", "Kundennummer", "Kunde", "Betreff", "Tarif", "Variante",
    "Einmalig brutto", "Jährlich brutto", "Preisdatum", "Ausgestellt am", "Gültig bis",
    "Wiedervorlage", "Entschieden am", "Verlustgrund", "Anmerkung", "Vertrag", "Bearbeitung",
)  # fmt: skip


def offer_rows(offers: QuerySet[Offer], *, today: date) -> Iterator[tuple[object, ...]]:
    """Yield the heading, and then a row for each offer."""
    if offers.count() > MAX_ROWS:
        raise Refusal(
            f"Ein Export fasst höchstens {format_number(MAX_ROWS)} Angebote. "
            "Bitte filtern Sie die Liste, etwa nach dem Jahr."
        )
    yield HEADING
    for offer in offers.select_related("customer", "tariff", "clerk", "contract").iterator():
        yield (
            offer.full_number,
            offer.status_on(today).label,
            offer.customer.number,
            offer.customer.name,
            offer.subject,
            offer.tariff.name,
            "" if offer.variant_taken is None else variant_mark(offer.variant_taken),
            getattr(offer.once_gross, "amount", None),
            getattr(offer.yearly_gross, "amount", None),
            offer.priced_on,
            offer.issued_on,
            offer.valid_until,
            offer.follow_up_on,
            offer.decided_on,
            offer.get_loss_reason_display(),
            offer.decline_reason,
            offer.contract.number if offer.contract else "",
            user_name(offer.clerk),
        )
