"""Approved rounds, worked again from the index values stored with them."""

from collections.abc import Iterator
from dataclasses import replace

from pricing import catalogue
from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.indices import mean_of
from pricing.models import PriceRound, TariffVersion


def unreproducible_rounds() -> Iterator[str]:
    """A message for each round, approved or since superseded, whose prices do not follow."""
    for version in TariffVersion.objects.published().select_related("tariff"):
        rounds = list(
            version.rounds.exclude(status=PriceRound.Status.CALCULATED).order_by(
                "approved_at", "pk"
            )
        )
        if not rounds:
            continue
        # Each round is checked against the book as it stood when it was approved.
        book = PriceBook(tariff=catalogue.definition(version), vat_classes={})
        for price_round in rounds:
            try:
                stored = price_round.adjustment
                follows = _follows(book, stored)
            except (Refusal, ValueError):
                yield f"{price_round}: Das gespeicherte Ergebnis ist beschädigt."
                continue
            if not follows:
                yield f"{price_round}: Die Preise folgen nicht aus den gespeicherten Werten."
            later = tuple(a for a in book.adjustments if a.effective_on > stored.effective_on)
            book = replace(book, adjustments=book.ending_with(stored).adjustments + later)


def _follows(book: PriceBook, stored: Adjustment) -> bool:
    readings = [reading for clause in stored.clauses for reading in clause.readings]
    again = book.adjusted(stored.effective_on, stored.readings, stored.waivers)
    return again.figures == stored.figures and all(
        r.mean == mean_of(r.observations) for r in readings
    )
