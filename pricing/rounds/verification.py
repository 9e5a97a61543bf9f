"""Approved rounds, worked again from the index values stored with them."""

from collections.abc import Iterator
from dataclasses import replace

from pricing import catalogue
from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.indices import mean_of
from pricing.engine.records import make_record
from pricing.models import PriceRound, TariffVersion


def unreproducible_rounds() -> Iterator[str]:
    """Yield a message for each round, approved or since superseded, whose prices do not follow."""
    catalogue.forget_loaded()
    for version in TariffVersion.objects.published().select_related("tariff"):
        yield from _faults_of(version)


def _faults_of(version: TariffVersion) -> Iterator[str]:
    """Each round is checked against the book as it stood when the round was approved."""
    once_approved = version.rounds.exclude(status=PriceRound.Status.CALCULATED)
    rounds = list(once_approved.order_by("approved_at", "pk"))
    if not rounds:
        return
    book = PriceBook(tariff=catalogue.definition(version), vat_classes={})
    for price_round in rounds:
        try:
            stored = price_round.adjustment
            if version.continues:
                then = catalogue.price_book(version, as_of=price_round.approved_at)
                book = replace(book, opening=then.opening)
            follows = _follows(book, stored)
        except (Refusal, ValueError):
            yield f"{price_round}: Das gespeicherte Ergebnis ist beschädigt."
            continue
        if not follows:
            yield f"{price_round}: Die Preise folgen nicht aus den gespeicherten Werten."
        book = book.with_round(stored)


def _follows(book: PriceBook, stored: Adjustment) -> bool:
    if record := stored.record:
        on, stated = stored.effective_on, {"prices": record.prices, "values": record.values}
        return not record.charged or record == make_record(book.tariff, on=on, **stated)
    readings = [reading for clause in stored.clauses for reading in clause.readings]
    readings = [reading for reading in readings if not reading.is_count]
    again = book.adjusted(stored.effective_on, stored.readings, stored.waivers)
    if again.figures != stored.figures:
        return False
    return all(reading.mean == mean_of(reading.observations) for reading in readings)
