"""An offer as a letter."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from pricing import catalogue
from pricing.engine.levels import PriceLevel
from pricing.models import Tariff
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
    level: PriceLevel,
    statement: Statement,
    *,
    today: date,
    clerk: str,
    number: str = "",
    replaces: str = "",
) -> Letter:
    supplier = draft.tariff.supplier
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
    )


def print_letter(letter: Letter, *, as_draft: bool = False) -> bytes:
    return render_pdf(
        "quotes/offers/letter.html", vars(letter) | {"watermark": "ENTWURF" * as_draft}
    )


def _clauses(level: PriceLevel, statement: Statement) -> tuple[ClauseText, ...]:
    """Those that will move the recurring prices. One-off prices are fixed by the offer."""
    offered = {item.component for item in statement.all_items if item.is_recurring}
    components = tuple(c for c in level.tariff.components if c.code in offered)
    tariff = replace(level.tariff, components=components)
    return describe_clauses(tariff, catalogue.indices_for(tariff), on=level.on)


def _last_change(level: PriceLevel, statement: Statement) -> date | None:
    keys = (item.key for item in statement.all_items if item.is_recurring)
    return max((level.prices[key].since for key in keys if key in level.prices), default=None)
