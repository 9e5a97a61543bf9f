"""An offer as a letter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from pricing.engine.levels import PriceLevel
from pricing.models import Tariff
from pricing.rounds.agenda import overdue_since
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.offers.drafts import Draft
from quotes.offers.letters.clauses import offered_clauses, offered_part
from quotes.offers.side_by_side import OverviewRow, side_by_side
from quotes.offers.statement import Statement
from quotes.offers.variants import PricedVariant, ShownVariant
from quotes.sheets.clauses import ClauseText


@dataclass(frozen=True, kw_only=True)
class PrintedVariant(ShownVariant):
    """This adds to a variant what only the letter says of it."""

    duration: str  # in sentences, if it leads to a contract and the tariff states one
    clauses: tuple[ClauseText, ...]
    prices_since: date | None
    overdue_since: date | None  # a round that is due and will still change these prices


@dataclass(frozen=True, kw_only=True)
class ClauseAnnex:
    """An annex prints the clauses that one or more variants have in common."""

    marks: tuple[str, ...]  # of those variants; none if it holds for all
    clauses: tuple[ClauseText, ...]
    prices_since: date | None


@dataclass(frozen=True, kw_only=True)
class OfferLetter:
    """This is all that an offer prints, as plain data."""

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
    subject: str
    intro: str
    closing: str
    variants: tuple[PrintedVariant, ...]
    overview: tuple[OverviewRow, ...]  # empty for an only variant
    annexes: tuple[ClauseAnnex, ...]
    enclosures: tuple[str, ...]


def default_texts(tariffs: Sequence[Tariff]) -> dict[str, str]:
    """Return what is printed where the clerk writes nothing, given the variants' tariffs."""
    supplier = tariffs[0].supplier
    return {
        "subject": " oder ".join(dict.fromkeys(tariff.name for tariff in tariffs)),
        "intro": supplier.offer_intro,
        "closing": supplier.offer_closing,
    }


def default_validity(tariff: Tariff, today: date) -> date:
    """Return the last day of an offer that is issued today and names no other."""
    return today + timedelta(days=tariff.supplier.offer_valid_days)


def compose_letter(
    draft: Draft,
    priced: Sequence[PricedVariant],
    *,
    today: date,
    clerk: str,
    number: str = "",
    replaces: str = "",
) -> OfferLetter:
    """Gather what the letter says. `priced` are the draft's variants, in order."""
    defaults = default_texts([variant.tariff for variant in draft.variants])
    addressee = draft.customer.addressee_for(draft.site)
    variants = tuple(
        _printed(priced, position, on=draft.priced_on, today=today)
        for position in range(len(priced))
    )
    return OfferLetter(
        letterhead=Letterhead.of(draft.tariff.supplier),
        address=addressee.lines,
        salutation=addressee.salutation,
        customer_number=draft.customer.number,
        site=str(draft.site or ""),
        clerk=clerk,
        number=number,
        replaces=replaces,
        dated=today,
        priced_on=draft.priced_on,
        valid_until=draft.valid_until or default_validity(draft.tariff, today),
        subject=draft.subject or defaults["subject"],
        intro=draft.intro or defaults["intro"],
        closing=draft.closing or defaults["closing"],
        variants=variants,
        overview=tuple(side_by_side(variants)) if len(variants) > 1 else (),
        annexes=_annexes(variants),
        enclosures=tuple(enclosure.title for enclosure in draft.enclosures),
    )


def print_letter(letter: OfferLetter, *, as_draft: bool = False) -> bytes:
    """Return the letter as a PDF, with a watermark if it is a draft."""
    return render_pdf(
        "quotes/offers/letter.html", vars(letter) | {"watermark": "ENTWURF" * as_draft}
    )


def _printed(
    variants: Sequence[PricedVariant], position: int, *, on: date, today: date
) -> PrintedVariant:
    priced = variants[position]
    book, statement, tariff = priced.book, priced.statement, priced.variant.tariff
    offered = replace(book, tariff=offered_part(book.tariff, statement))
    return PrintedVariant(
        position=position,
        is_alone=len(variants) == 1,
        name=priced.variant.name,
        tariff=tariff.name,
        statement=statement,
        duration=tariff.duration.wording if statement.may_need_contract else "",
        clauses=offered_clauses(priced, on=on),
        prices_since=_last_change(book.level(on), statement),
        overdue_since=overdue_since(offered, max(today, on)),
    )


def _annexes(variants: Sequence[PrintedVariant]) -> tuple[ClauseAnnex, ...]:
    annexes: list[ClauseAnnex] = []
    for variant in variants:
        alike = [v for v in variants if _same_annex(v, variant)]
        if variant.clauses and variant is alike[0]:
            marks = () if len(alike) == len(variants) else tuple(v.mark for v in alike)
            annexes.append(
                ClauseAnnex(marks=marks, clauses=variant.clauses, prices_since=variant.prices_since)
            )
    return tuple(annexes)


def _same_annex(one: PrintedVariant, other: PrintedVariant) -> bool:
    return (one.clauses, one.prices_since) == (other.clauses, other.prices_since)


def _last_change(level: PriceLevel, statement: Statement) -> date | None:
    keys = (item.key for item in statement.all_items if item.is_recurring)
    return max((level.prices[key].since for key in keys if key in level.prices), default=None)
