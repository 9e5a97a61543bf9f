"""An offer as a letter."""

from dataclasses import dataclass
from datetime import date, timedelta

from pricing import catalogue
from pricing.engine.levels import PriceLevel
from pricing.models import Tariff
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.offers.drafts import Draft
from quotes.offers.statement import Statement
from quotes.sheets.clauses import ClauseText, describe_clause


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
    )


def print_letter(letter: Letter, *, as_draft: bool = False) -> bytes:
    return render_pdf("offers/letter.html", vars(letter) | {"watermark": "ENTWURF" * as_draft})


def _clauses(level: PriceLevel, statement: Statement) -> tuple[ClauseText, ...]:
    """Those that will move the recurring prices. One-off prices are fixed by the offer."""
    tariff = level.tariff
    offered = {item.component for item in statement.all_items if item.is_recurring}
    codes = {component.clause for component in tariff.components if component.code in offered}
    indices = catalogue.indices_for(tariff)
    return tuple(
        describe_clause(tariff, clause, indices, on=level.on)
        for clause in tariff.clauses
        if clause.code in codes
    )
