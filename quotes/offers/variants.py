"""The variants of one offer, of which the customer takes one. Most offers have no second."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from pricing import catalogue
from pricing.common.snapshots import thaw
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.models import Offer, OfferVariant
from quotes.models.offers import variant_mark, variant_title
from quotes.offers.statement import Statement
from quotes.offers.supply import statement_for
from quotes.offers.terms import Terms

MAX_VARIANTS = 4  # as many as fit side by side in a letter


@dataclass(frozen=True, kw_only=True)
class Variant:
    """A variant is a tariff and what the clerk has entered for it."""

    tariff: Tariff
    terms: Terms
    name: str = ""


@dataclass(frozen=True, kw_only=True)
class PricedVariant:
    """A priced variant holds a variant's figures, and the prices that they come from."""

    variant: Variant
    book: PriceBook
    statement: Statement


@dataclass(frozen=True, kw_only=True)
class ShownVariant:
    """This is a variant as pages and letters show it, as plain data."""

    position: int
    is_alone: bool
    name: str
    tariff: str
    statement: Statement | None  # None while a draft lacks answers

    @property
    def title(self) -> str:
        return variant_title(self.position, self.name)

    @property
    def mark(self) -> str:
        """Its letter, which also begins its position numbers. An only variant has none."""
        return "" if self.is_alone else variant_mark(self.position)


def price_variant(variant: Variant, *, on: date) -> PricedVariant:
    """Work out a variant for supply from a day, at the prices that are stored now."""
    book = catalogue.price_book(catalogue.version_on(variant.tariff, on))
    statement = statement_for(book, variant.terms, on=on)
    return PricedVariant(variant=variant, book=book, statement=statement)


def stored_variants(offer: Offer) -> list[OfferVariant]:
    """Return an offer's variants in order, each with its tariff."""
    return list(offer.variants.select_related("version__tariff__supplier"))


def saved_statement(stored: OfferVariant) -> Statement | None:
    """Return the amounts as they were saved, or None if answers were still missing."""
    return thaw(Statement, stored.statement) if stored.statement else None


def shown_variants(offer: Offer) -> list[ShownVariant]:
    """Return an offer's variants with the amounts that were saved."""
    stored = stored_variants(offer)
    return [
        ShownVariant(
            position=each.position,
            is_alone=len(stored) == 1,
            name=each.name,
            tariff=each.version.tariff.name,
            statement=saved_statement(each),
        )
        for each in stored
    ]


def count_variant(offer: Offer, stored: OfferVariant) -> None:
    """Make a variant, with the options taken, the one that lists and reports show. Not saved."""
    offer.version, offer.tariff = stored.version, stored.version.tariff
    offer.once_gross = offer.yearly_gross = None
    if statement := saved_statement(stored):
        order = statement.taking(offer.options_taken)
        offer.once_gross, offer.yearly_gross = order.once.full_gross, order.yearly.full_gross


@contextmanager
def naming_variant(position: int, *, among: int) -> Iterator[None]:
    """Let a refusal say which variant it is about, if there are several."""
    try:
        yield
    except Refusal as refusal:
        if among == 1:
            raise
        raise Refusal(f"{variant_title(position)}: {refusal}") from refusal
