"""What a notice says about the word that it replaces: why, and what there is to settle."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.utils import timezone

from pricing.engine.contracts.changes import Cause, paired_rows
from pricing.engine.contracts.due import DueLetter
from pricing.engine.contracts.price_list import RowKind
from pricing.engine.contracts.told import Told, ToldBy
from pricing.engine.numbers import format_date
from pricing.engine.vat import UnitPrice
from pricing.models import PriceRound

CONTRACT_CHANGED = "Für diesen Tag gelten inzwischen andere Konditionen Ihres Vertrags."
OTHER_VAT = "Es gilt ein anderer Satz der Umsatzsteuer."
OUR_MISTAKE = "Die frühere Angabe gab den Stand Ihres Vertrags nicht richtig wieder."


@dataclass(frozen=True, kw_only=True)
class SettledPrice:
    """One price as it was told, and as it holds."""

    label: str
    unit: str
    replaced: UnitPrice
    right: UnitPrice

    @property
    def difference(self) -> UnitPrice:
        return UnitPrice(self.right.net - self.replaced.net, self.right.gross - self.replaced.gross)


@dataclass(frozen=True, kw_only=True)
class Correction:
    """Why earlier prices are replaced, and by how much they differ: per year and per unit."""

    reason: str
    is_final: bool  # it follows provisional prices
    replaces: ToldBy
    replaced_cost: Decimal | None  # as a letter printed it
    has_other_quantities: bool  # than that letter
    difference: Decimal  # gross, at the present quantities; above 0 the customer pays more
    is_past: bool  # only then is there anything to settle
    prices: tuple[SettledPrice, ...]

    @property
    def size(self) -> Decimal:
        return abs(self.difference)

    @property
    def is_of_first_prices(self) -> bool:
        """Whether it only replaces the prices that the contract was made with."""
        return self.replaces is ToldBy.ENTRY


def correction_in(
    letter: DueLetter, *, dated: date, rounds: Sequence[PriceRound]
) -> Correction | None:
    """Return nothing for a day that the customer has not heard of. `rounds` are the approved."""
    if (replaced := letter.replaces) is None:
        return None
    told, right = letter.believed, letter.timeline.price_list_on(letter.on)
    told_cost = told.cost.yearly.gross
    pairs = (pair for pair in paired_rows(told, right) if pair.row.kind is not RowKind.DISCOUNT)
    return Correction(
        reason=_reason(letter, replaced, rounds),
        is_final=letter.is_final,
        replaces=replaced.by,
        replaced_cost=replaced.printed_gross,
        has_other_quantities=replaced.printed_gross not in (None, told_cost),
        difference=right.cost.yearly.gross - told_cost,
        is_past=letter.on < dated,
        prices=tuple(
            SettledPrice(label=new.full_label, unit=new.unit, replaced=old.price, right=new.price)
            for old, new in ((pair.old, pair.new) for pair in pairs)
            if old and new and old.price and new.price and old.price != new.price
        ),
    )


def _reason(letter: DueLetter, told: Told, rounds: Sequence[PriceRound]) -> str:
    old, new = told.prices, letter.truth.prices
    has_other_extras = (old.free_lines, old.discounts) != (new.free_lines, new.discounts)
    reasons = [CONTRACT_CHANGED] if has_other_extras else []
    if told.version is not letter.truth.version:
        starts_on = format_date(letter.truth.version.tariff.starts_on)
        reasons.append(f"Für Ihren Vertrag gilt das Preisblatt vom {starts_on}.")
    elif (letter.round_days or letter.is_final) and (why := _round_since(letter, told, rounds)):
        reasons.append(why)
    elif old.vat != new.vat and not has_other_extras:
        reasons.append(OTHER_VAT)
    is_agreed = letter.is_first_day or Cause.OWN_TERMS in letter.causes
    return " ".join(reasons) or (CONTRACT_CHANGED if is_agreed else OUR_MISTAKE)


def _round_since(letter: DueLetter, told: Told, rounds: Sequence[PriceRound]) -> str:
    """The reason of the last round that was approved after the customer was told."""
    assert told.made_at
    since = [
        each
        for each in rounds
        if each.effective_on <= letter.on and (each.approved_at or timezone.now()) > told.made_at
    ]
    if not since:
        return ""
    last = max(since, key=lambda each: each.effective_on)
    corrected = last.supersedes
    if corrected and corrected.approved_at and corrected.approved_at < told.made_at:
        return last.reason
    unknown = f"Die Preisanpassung zum {format_date(last.effective_on)} war noch nicht enthalten."
    return last.reason if corrected and corrected.supersedes_id else unknown
