"""An offer as a letter."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from pricing import catalogue
from pricing.engine import tariff as engine
from pricing.engine.book import PriceBook
from pricing.engine.levels import PriceLevel
from pricing.models import Tariff
from pricing.rounds.agenda import overdue_since
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.offers.drafts import Draft
from quotes.offers.statement import Statement
from quotes.sheets.clauses import ClauseText, describe_clauses


@dataclass(frozen=True, kw_only=True)
class Letter:
    """All that is printed, as plain data."""

    letterhead: Letterhead
    address: tuple[str, ...]
    salutation: str
    customer_number: str
    site: str
    clerk: str
    number: str
    replaces: str
    dated: date
    priced_on: date
    valid_until: date
    tariff: str
    subject: str
    intro: str
    closing: str
    statement: Statement
    clauses: tuple[ClauseText, ...]
    prices_since: date | None
    overdue_since: date | None  # a round that is due and will still change these prices


def default_texts(tariff: Tariff) -> dict[str, str]:
    """What is printed where the clerk writes nothing."""
    supplier = tariff.supplier
    return {
        "subject": tariff.name,
        "intro": supplier.offer_intro,
        "closing": supplier.offer_closing,
    }


def default_validity(tariff: Tariff, today: date) -> date:
    return today + timedelta(days=tariff.supplier.offer_valid_days)


def compose_letter(
    draft: Draft,
    book: PriceBook,
    statement: Statement,
    *,
    today: date,
    clerk: str,
    number: str = "",
    replaces: str = "",
) -> Letter:
    supplier, level = draft.tariff.supplier, book.level(draft.priced_on)
    defaults = default_texts(draft.tariff)
    return Letter(
        letterhead=Letterhead.of(supplier),
        address=tuple(draft.customer.address_lines),
        salutation=draft.customer.letter_salutation,
        customer_number=draft.customer.number,
        site=str(draft.site or ""),
        clerk=clerk,
        number=number,
        replaces=replaces,
        dated=today,
        priced_on=draft.priced_on,
        valid_until=draft.valid_until or default_validity(draft.tariff, today),
        tariff=draft.tariff.name,
        subject=draft.subject or defaults["subject"],
        intro=draft.intro or defaults["intro"],
        closing=draft.closing or defaults["closing"],
        statement=statement,
        clauses=_clauses(level, statement),
        prices_since=_last_change(level, statement),
        overdue_since=_overdue(book, statement, on=max(today, draft.priced_on)),
    )


def print_letter(letter: Letter, *, as_draft: bool = False) -> bytes:
    return render_pdf(
        "quotes/offers/letter.html", vars(letter) | {"watermark": "ENTWURF" * as_draft}
    )


def _clauses(level: PriceLevel, statement: Statement) -> tuple[ClauseText, ...]:
    """Those that will move the recurring prices. One-off prices are fixed by the offer."""
    tariff = _offered_part(level.tariff, statement)
    return describe_clauses(tariff, catalogue.indices_for(tariff), on=level.on)


def _overdue(book: PriceBook, statement: Statement, *, on: date) -> date | None:
    return overdue_since(replace(book, tariff=_offered_part(book.tariff, statement)), on)


def _offered_part(tariff: engine.Tariff, statement: Statement) -> engine.Tariff:
    offered = {item.component for item in statement.all_items if item.is_recurring}
    return replace(tariff, components=tuple(c for c in tariff.components if c.code in offered))


def _last_change(level: PriceLevel, statement: Statement) -> date | None:
    keys = (item.key for item in statement.all_items if item.is_recurring)
    return max((level.prices[key].since for key in keys if key in level.prices), default=None)
