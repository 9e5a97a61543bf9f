"""How a copy goes on from the prices that rounds have given its original.

A copy that keeps the base prices and base values goes on by itself: see `pricing.engine.copies`.
This module rebases one instead, so that its rows hold the prices in force and can be edited.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal

from pricing import catalogue, models
from pricing.engine.book import Opening, PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.copies import amounts_at_other_vat, restated
from pricing.engine.counting import counted_from
from pricing.engine.errors import Refusal
from pricing.engine.indices import BASE_PERIOD_SEPARATOR, Reading, read_clause
from pricing.engine.levels import RowPrice
from pricing.engine.numbers import format_date
from pricing.engine.rounding import Figure, as_decimal, places_of
from pricing.engine.schedule import due_dates
from pricing.engine.tables import Pricing
from pricing.engine.working import work_out
from pricing.models import TariffVersion
from pricing.rounds.agenda import overdue_since
from pricing.tariffs.comparison import PriceDifference, RowId, price_changes, stated_rows
from pricing.tariffs.drafts import editing
from pricing.tariffs.files.format import TAKEOVER


def predecessor(version: TariffVersion) -> TariffVersion | None:
    """The published version that `version` takes over from."""
    others = version.tariff.versions.published().exclude(pk=version.pk)
    return others.filter(starts_on__lte=version.starts_on).last()


def outdated_prices(draft: TariffVersion) -> list[PriceDifference]:
    """Where the draft starts with a price that its predecessor's rounds have left behind."""
    if (earlier := predecessor(draft)) is None:
        return []
    book, day = catalogue.price_book(earlier), draft.starts_on
    # Before its start, since a round may fall on the very first day.
    days = [date.min, *(a.effective_on for a in book.adjustments if a.effective_on < day)]
    levels = [replace(book, opening=Opening()).level(date.min), *map(book.level, days)]
    past = {(row.label, row.text) for level in levels for row in stated_rows(level).values()}
    changes = price_changes(book.level(day), catalogue.price_book(draft).level(day))
    return [
        c
        for c in changes
        if c.old and c.new and c.old.text != c.new.text and (c.old.label, c.new.text) in past
    ]


def carry_over(*, draft: TariffVersion, source: TariffVersion, rebase: bool = True) -> list[str]:
    """Let `draft` go on where `source` stands on the draft's first day. Says what was done."""
    with editing(draft):
        book, day = catalogue.price_book(source), draft.starts_on
        if day <= source.starts_on:
            return []
        if source.is_published:
            draft.continues = source.starts_on
            draft.save(update_fields=["continues"])
        adjusted = {
            identity: replace(
                row.price, price=restated(row.price.price, row.component, book, on=day)
            )
            for identity, row in stated_rows(book.level(day)).items()
            if row.price and (row.price.is_adjusted or row.price.since > source.starts_on)
        }
        due = due_dates(book.tariff, catalogue.indices_for(book.tariff), until=day).get(day, [])
        _follow_takeovers(draft, source)
        definition = catalogue.definition(draft)
        with_past = _with_past(book, source)
        labels_by_note: dict[str, list[str]] = {}
        for record in draft.clauses.all():
            heir = _Heir(record, definition.clause(record.code), with_past, adjusted)
            heir.pin_counts()
            said = heir.pin_base_values()
            said += heir.take_prices() if rebase else heir.keep_prices()
            if heir.level_of != day and record.code in {clause.code for clause in due}:
                record.first_on = day
                said.append(f"Die Anpassung zum {format_date(day)} steht für die Kopie noch an.")
            elif record.first_on and record.first_on < day:
                record.first_on = None
            record.save()
            labels_by_note.setdefault(" ".join(said), []).append(record.label)
        notes = [f"{', '.join(labels)}: {note}" for note, labels in labels_by_note.items() if note]
        notes += [
            f"{component.label}: Die Bruttobeträge in der Formel enthalten noch den früheren "
            "Steuersatz. Bitte passen Sie sie an."
            for component in amounts_at_other_vat(book, on=day)
        ]
        return notes + _rounds_left_behind(book, day)


def restate_gross_prices(*, draft: TariffVersion, source: TariffVersion) -> None:
    """Give a copy's gross prices the VAT of its own first day, where they follow the VAT."""
    if not source.gross_follows_vat:
        return
    book = catalogue.price_book(source)
    components = {component.code: component for component in book.tariff.components}
    rows = models.PriceRow.objects.filter(component__version=draft).select_related("component")
    for row in rows:
        if row.price is not None:
            component = components[row.component.code]
            price = restated(row.price, component, book, on=draft.starts_on)
            if price != row.price:
                row.price = price
                row.save()


def _follow_takeovers(draft: TariffVersion, source: TariffVersion) -> None:
    """Give a draft the changes of base year that its original has had since it was copied."""
    originals = models.Symbol.objects.filter(clause__version=source, takeovers__isnull=False)
    for original in originals.distinct().select_related("clause"):
        symbol = models.Symbol.objects.filter(
            clause__version=draft, clause__code=original.clause.code, name=original.name
        ).first()
        if symbol is None:
            continue
        latest = symbol.takeovers.last() or symbol
        chain: list[models.Symbol | models.Takeover] = [original, *original.takeovers.all()]
        editions = [(link.series_id, link.base_year) for link in chain]
        if (latest.series_id, latest.base_year) in editions:
            for takeover in chain[editions.index((latest.series_id, latest.base_year)) + 1 :]:
                fields = {key.name: getattr(takeover, key.field_name) for key in TAKEOVER.keys}
                symbol.takeovers.get_or_create(starts_on=fields.pop("starts_on"), defaults=fields)


def _with_past(book: PriceBook, version: TariffVersion) -> PriceBook:
    """The book with the rounds of the versions that it continues, whose values a price may hold."""
    if (original := catalogue.continued_version(version)) is None:
        return book
    past = _with_past(catalogue.price_book(original), original).adjustments
    first = book.adjustments[0].effective_on if book.adjustments else date.max
    earlier = (a for a in past if a.effective_on <= version.starts_on and a.effective_on < first)
    return replace(book, adjustments=(*earlier, *book.adjustments))


class _Heir:
    """One clause of the draft, and what it takes from the original's price book."""

    def __init__(
        self,
        record: models.Clause,
        clause: Clause,
        book: PriceBook,
        adjusted: dict[RowId, RowPrice],
    ) -> None:
        self.record, self.clause, self.book = record, clause, book
        self.rows = {
            row: price
            for row in models.PriceRow.objects.filter(component__clause=record)
            if (price := adjusted.get(RowId(row.component.code, row.up_to, row.option)))
        }
        self.level_of: date | None = None  # the round whose prices were taken

    def pin_counts(self) -> None:
        """The n of 1,02^n goes on from the original's start, and not from the copy's."""
        original = self.book.tariff
        for clause in (each for each in original.clauses if each.code == self.clause.code):
            for counter in clause.counters:
                for symbol in self.record.symbols.filter(name=counter.name, counts_from=None):
                    symbol.counts_from = counted_from(clause, counter, start=original.starts_on)
                    symbol.save()

    def pin_base_values(self) -> list[str]:
        """A base value left empty means the version's start, which is about to move."""
        clause, start = self.clause, self.book.tariff.starts_on
        loose = {
            s.name for s in clause.indices if s.base_value is None and clause.uses(s.base_name)
        }
        if not loose:
            return []
        indices = catalogue.indices(
            code for s in clause.indices for code in s.edition_on(start)[:1]
        )
        try:
            readings = read_clause(clause, indices, on=start, start=start)
        except Refusal:
            return [f"Basiswerte fehlen ({', '.join(sorted(loose))}); bitte eintragen."]
        for reading in (reading for reading in readings if reading.symbol in loose):
            self._set_base(reading, on=start)
        return []

    def keep_prices(self) -> list[str]:
        if not self.rows:
            return []
        return ["Basispreise und Basiswerte bleiben. Die angepassten Preise gelten weiter."]

    def take_prices(self) -> list[str]:
        if not self.rows:
            return []
        clause, since = self.clause, max(price.since for price in self.rows.values())
        adjustment = self.book.adjustment_on(since)
        readings = adjustment.readings.get(clause.code, ()) if adjustment else ()
        if any(price.recorded_on for price in self.rows.values()):
            return ["Übernommene Preise folgen nicht aus der Formel.", *self.keep_prices()]
        if clause.counters:
            return ["Die Formel zählt Anpassungen oder Jahre weiter.", *self.keep_prices()]
        has_base = clause.is_chained or clause.uses(clause.price_symbol)
        if has_base and not self._can_rest_on(readings, since):
            return [
                "Die Formel ergäbe mit dem angepassten Preis als Basis nicht diesen Preis, etwa "
                "wegen eines Zuschlags hinter der Klammer.",
                *self.keep_prices(),
            ]
        for row, price in self.rows.items():
            row.price, row.pricing = price.price, Pricing.FIXED
            row.save()
        self.level_of = since
        said = [f"Die Kopie beginnt mit den Preisen vom {format_date(since)}."]
        # A levy's base value only says what is in the starting price, and so always moves with it.
        names = {s.name for s in clause.indices if has_base or not clause.uses(s.base_name)}
        for reading in (reading for reading in readings if reading.symbol in names):
            self._set_base(reading, on=since)
        if has_base:
            said.append("Sie sind die neuen Basispreise, ihre Indexwerte die neuen Basiswerte.")
        if (
            adjustment
            and has_base
            and any(
                row.waiver for c in adjustment.clauses if c.code == clause.code for row in c.rows
            )
        ):
            said.append("Der damalige Verzicht wirkt dadurch auf Dauer.")
        if any(reading.is_provisional for reading in readings):
            said.append("Sie sind vorläufig; eine spätere Korrektur erreicht die Kopie nicht.")
        return said

    def _can_rest_on(self, readings: tuple[Reading, ...], since: date) -> bool:
        clause = self.clause
        editions = {reading.symbol: (reading.series, reading.base_year) for reading in readings}
        if editions != {symbol.name: symbol.edition_on(since) for symbol in clause.indices}:
            return False
        values: dict[str, Figure] = clause.constants
        values |= {r.symbol + end: r.value for r in readings for end in ("", "0")}
        with suppress(Refusal):
            return clause.is_chained or all(
                self._gives(price.price, values) for price in self.rows.values()
            )
        return False

    def _gives(self, price: Decimal, values: dict[str, Figure]) -> bool:
        clause = self.clause
        values = values | {clause.price_symbol: price, clause.previous_price_symbol: price}
        worked = work_out(
            clause.parsed.root, values, clause.rounding, price_symbol=clause.price_symbol
        )
        return worked.price == price

    def _set_base(self, reading: Reading, *, on: date) -> None:
        symbol = self.record.symbols.get(name=reading.symbol)
        symbol.series = models.IndexSeries.objects.get(code=reading.series)
        symbol.base_year = reading.base_year
        symbol.takeovers.filter(starts_on__lte=on).delete()
        value = reading.value
        places = places_of(value) if isinstance(value, Decimal) else 0
        symbol.base_value = as_decimal(value, at_least=places, at_most=10)
        ends = (reading.observations[0].period.key, reading.observations[-1].period.key)
        symbol.base_period = BASE_PERIOD_SEPARATOR.join(dict.fromkeys(ends))
        symbol.save()


def _rounds_left_behind(book: PriceBook, day: date) -> list[str]:
    notes = []
    if (missed := overdue_since(book, day)) and missed < day:
        notes.append(
            f"Die Anpassung zum {format_date(missed)} ist nicht freigegeben und fehlt deshalb in "
            "den Preisen der Kopie. Geben Sie sie zuerst frei, wenn sie gelten soll."
        )
    if later := [format_date(a.effective_on) for a in book.adjustments if a.effective_on > day]:
        notes.append(
            f"Was zum {', '.join(later)} freigegeben ist, gilt nur für die bisherige Version "
            "und muss für die Kopie neu berechnet werden."
        )
    return notes
