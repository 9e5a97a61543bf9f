"""What staff should know before letters go out, since each may need correcting soon."""

from collections.abc import Iterator
from datetime import date

from pricing import catalogue
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_dates
from pricing.models import PriceRound
from pricing.rounds.operations import is_outdated
from quotes.notices.occasions import Occasion


def cautions_before(occasion: Occasion, *, untold_since: date | None) -> list[str]:
    """Return a sentence for each reason to wait. `untold_since` is an earlier day still due."""
    cautions = list(_about_rounds(occasion))
    if untold_since:
        cautions.append(
            f"Die Änderung zum {format_date(untold_since)} ist noch nicht mitgeteilt. Diese Briefe "
            "nennen dann bisherige Preise, die der Kunde nicht kennt, und der Abschlag holt die "
            "frühere Änderung nicht nach."
        )
    return cautions


def _about_rounds(occasion: Occasion) -> Iterator[str]:
    rounds = occasion.version.rounds.filter(effective_on__lte=occasion.on)
    drafts = rounds.filter(status=PriceRound.Status.CALCULATED).defer("result")
    for draft in drafts:
        what = "Eine Korrektur der" if draft.supersedes_id else "Die"
        yield f"{what} Preisanpassung zum {format_date(draft.effective_on)} wartet auf Freigabe."
    waiting = {draft.effective_on for draft in drafts}
    latest = rounds.filter(status=PriceRound.Status.APPROVED).last()
    if latest and latest.effective_on not in waiting and is_outdated(latest):
        yield (
            f"Seit die Preisanpassung zum {format_date(latest.effective_on)} berechnet wurde, hat "
            "sich ein Indexwert oder ein früherer Preis geändert. Ist sie zu korrigieren?"
        )
    if not (occasion.price_round or occasion.on in waiting) and _has_clause_due(occasion):
        yield (
            "Zum selben Tag steht eine Preisanpassung an. Deren Mitteilung nennt auch diese "
            "Änderung; Sie sparen also einen Brief, wenn Sie darauf warten."
        )


def _has_clause_due(occasion: Occasion) -> bool:
    book, on = catalogue.price_book(occasion.version), occasion.on
    due = due_dates(book.tariff, catalogue.indices_for(book.tariff), until=on)
    return on > book.recorded_until and on in due
