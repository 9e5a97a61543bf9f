"""Control figures: do the numbers on the supplier's own sheet follow from the tariff?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from pricing.engine.book import PriceBook
from pricing.engine.checks.findings import Finding, warning
from pricing.engine.clauses import Clause, Rounding, places_phrase
from pricing.engine.indices import Indices
from pricing.engine.levels import ListedPrice
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import places_of, round_down, round_half_up, round_to_step, round_up
from pricing.engine.schedule import due_dates, played_through
from pricing.engine.tables import Control
from pricing.engine.tariff import Component, RowPlace
from pricing.engine.vat import Basis, multiplier

_STEPS = {
    "ratio_places": "die Verhältnisse {} gerundet werden",
    "factor_places": "der Faktor {} gerundet wird",
    "term_places": "die gewichteten Glieder {} gerundet werden",
    "mean_places": "die Mittelwerte {} gerundet werden",
    "interim_places": "der Preis zuvor {} gerundet wird",
}
_FIGURES = {"net": "netto", "gross": "brutto", "monthly": "als Monatsrate"}


def check_controls(book: PriceBook, indices: Indices) -> Iterator[Finding]:
    """Warn of each control figure that does not follow, and say under which rounding it would."""
    for component in book.tariff.components:
        replay = _Replay(book, indices, component)
        for position, row in enumerate(component.rows):
            for control in row.controls:
                if message := replay.objection(position, control):
                    yield warning(component, message)


def objection_to(book: PriceBook, indices: Indices, place: RowPlace, control: Control) -> str:
    """Say why a figure that a row does not have as a control yet does not follow, or nothing."""
    rows = list(place.component.rows)
    rows[place.position] = replace(place.row, controls=(control,))
    component = replace(place.component, rows=tuple(rows))
    return _Replay(book, indices, component).objection(place.position, control)


@dataclass(frozen=True)
class _Replay:
    """One component, with every round played through that its index values allow."""

    book: PriceBook
    indices: Indices
    component: Component

    @cached_property
    def clause(self) -> Clause | None:
        return self.book.tariff.clause(self.component.clause) if self.component.clause else None

    @cached_property
    def due(self) -> list[date]:
        days = [c.on or self.book.tariff.starts_on for r in self.component.rows for c in r.controls]
        due = due_dates(self.book.tariff, self.indices, until=max(days))
        return [day for day, clauses in due.items() if self.clause in clauses]

    @cached_property
    def played(self) -> PriceBook:
        return self.play(self.clause) if self.clause else self.book

    @cached_property
    def other_roundings(self) -> list[tuple[str, PriceBook]]:
        if self.clause is None or not self.due:
            return []
        variants = _variants(self.clause.rounding)
        return [(words, self.play(replace(self.clause, rounding=r))) for words, r in variants]

    def play(self, clause: Clause) -> PriceBook:
        tariff = replace(self.book.tariff, components=(self.component,), clauses=(clause,))
        approved = self.book.adjustments if clause == self.clause else ()
        book = replace(self.book, tariff=tariff, adjustments=approved)
        return played_through(book, self.indices, until=max(self.due, default=tariff.starts_on))

    def objection(self, position: int, control: Control) -> str:
        on = max(control.on or date.min, self.book.tariff.starts_on)
        listed = self.played.level(on).listed(self.component, position)
        place = f"{listed.detail}, " if listed.detail else ""
        place += f"Preisstand {format_date(on)}:"
        if self.is_starting_price(position, control, on):
            return ""
        last_due = max((day for day in self.due if day <= on), default=None)
        is_open = last_due and last_due > self.played.recorded_until
        if listed.price is None or (
            last_due and is_open and not self.played.adjustment_on(last_due)
        ):
            return f"{place} Der Kontrollwert lässt sich noch nicht nachrechnen. Fehlen Indexwerte?"
        for figure, printed in _printed(control).items():
            worked, words = _figure(listed, figure, printed), _FIGURES[figure]
            if worked is not None and printed != worked:
                unit = "€" if figure == "monthly" else listed.unit
                cures = self.cures(position, on, figure, printed)
                cure = (
                    f" Der Kontrollwert stimmt, wenn {' oder wenn '.join(cures)}." if cures else ""
                )
                return (
                    f"{place} Das Preisblatt nennt {words} {format_amount(printed, unit)}, "
                    f"gerechnet sind es {format_amount(worked, unit)}.{cure}"
                )
        return ""

    def is_starting_price(self, position: int, control: Control, on: date) -> bool:
        """A sheet may print the price that a round on its very first day replaces."""
        if any(self.book.tariff.starts_on < day <= on for day in self.due):
            return False
        listed = replace(self.book, adjustments=()).level(on).listed(self.component, position)
        printed = _printed(control).items()
        return all(value == _figure(listed, figure, value) for figure, value in printed)

    def cures(self, position: int, on: date, figure: str, printed: Decimal) -> list[str]:
        """Other ways of rounding under which the printed figure would follow; the likeliest two."""
        cures = [
            words
            for words, book in self.other_roundings
            if _figure(book.level(on).listed(self.component, position), figure, printed) == printed
        ]
        listed = self.played.level(on).listed(self.component, position)
        return (cures or list(self.last_step_cures(listed, on, figure, printed)))[:2]

    def last_step_cures(
        self, listed: ListedPrice, on: date, figure: str, printed: Decimal
    ) -> Iterator[str]:
        stated = self.played.level(on).prices[listed.key]
        adjustment = self.played.adjustment_on(stated.since)
        rows = [row for row in adjustment.rows if row.key == listed.key] if adjustment else []
        unrounded = rows[0].working.exact if rows else Fraction(stated.price)
        if figure == self.component.stated:
            exact = unrounded
        else:
            scale = _scale(listed, figure, printed)
            exact = Fraction(stated.price) * scale
            if round_half_up(unrounded * scale, places_of(printed)) == printed:
                yield "vom ungerundeten Preis aus gerechnet wird"
                return
        places = max(2, places_of(printed))
        if printed in (up := round_up(exact, places), round_down(exact, places)):
            yield f"stets {'aufgerundet' if printed == up else 'abgerundet'} wird"
            return
        for step in map(Decimal, ("1", "0.10", "0.05")):
            if round_to_step(exact, step) == printed:
                yield f"auf Vielfache von {format_number(step)} gerundet wird"
                return


def _printed(control: Control) -> dict[str, Decimal]:
    figures = {figure: getattr(control, figure) for figure in _FIGURES}
    return {figure: value for figure, value in figures.items() if value is not None}


def _figure(listed: ListedPrice, figure: str, printed: Decimal) -> Decimal | None:
    """What the tariff gives for a figure that the sheet prints."""
    if figure == "monthly":
        rate = listed.price_a_month
        return rate.on(_side_of_monthly(listed, printed)) if rate else None
    return listed.price.on(Basis(figure)) if listed.price else None


def _side_of_monthly(listed: ListedPrice, printed: Decimal) -> Basis:
    """Sheets print a monthly rate net or gross, whichever way they state the yearly price."""
    rate, stated = listed.price_a_month, listed.component.stated
    sides = sorted(Basis, key=lambda side: side is not stated)
    return min(sides, key=lambda side: abs(rate.on(side) - printed)) if rate else stated


def _scale(listed: ListedPrice, figure: str, printed: Decimal) -> Fraction:
    """From the stated price to a figure that is derived from it."""
    is_monthly = figure == "monthly"
    side = _side_of_monthly(listed, printed) if is_monthly else Basis(figure)
    share = 1 / listed.months if is_monthly else Fraction(1)
    if side is listed.component.stated:
        return share
    vat = multiplier(listed.vat_percent)
    return share * vat if side is Basis.GROSS else share / vat


def _variants(rounding: Rounding) -> Iterator[tuple[str, Rounding]]:
    for step, words in _STEPS.items():
        for places in (None, 4, 3, 2, 5, 6, 1):
            if places != getattr(rounding, step):
                how = "nicht" if places is None else f"auf {places_phrase(places)}"
                yield words.format(how), replace(rounding, **{step: places})  # type: ignore[arg-type]
