"""An offer as a letter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from pricing import catalogue
from pricing.engine.clauses import Clause
from pricing.engine.levels import ListedPrice, PriceLevel, starting_prices
from pricing.engine.numbers import format_amount, format_date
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
    offered = {item.key for item in statement.all_items if item.is_recurring}
    rows = [row for row in level.price_list() if row.key in offered]
    indices = catalogue.indices_for(tariff)
    texts = []
    for clause in tariff.clauses:
        if moved := [row for row in rows if row.component.clause == clause.code]:
            text = describe_clause(tariff, clause, indices, on=level.on)
            texts.append(replace(text, terms=(*text.terms, *_bases(level, clause, moved))))
    return tuple(texts)


def _bases(level: PriceLevel, clause: Clause, rows: list[ListedPrice]) -> Iterator[str]:
    """What the customer needs to put into the formula, besides its index values."""
    if not (priced := [row for row in rows if row.price]):
        return
    has_fixed_base = not (clause.is_chained or clause.base_at_contract_start)
    if has_fixed_base and clause.uses(clause.price_symbol):
        starting = starting_prices(level.tariff)
        bases = "; ".join(
            f"{format_amount(starting[row.key].price, row.component.unit)} "
            f"{row.component.stated.label}{f' ({row.label})' if len(priced) > 1 else ''}"
            for row in priced
        )
        yield f"Basispreis: {bases}."
    since = max(level.prices[row.key].since for row in priced)
    yield f"Der angebotene Preis gilt seit dem {format_date(since)}."
