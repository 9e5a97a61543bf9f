"""When clauses are due."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

from pricing.engine.adjustment import Adjustment, ClauseChange
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, MissingValues, Need, Reading, needs_of, read_clause
from pricing.engine.numbers import format_date
from pricing.engine.periods import MONTH_NAMES, Frequency
from pricing.engine.tariff import Tariff
from pricing.engine.wording import listed_in_words


def due_dates(tariff: Tariff, indices: Indices, *, until: date) -> dict[date, list[Clause]]:
    """Return each adjustment date from the version's start, with the clauses due on it."""
    due: dict[date, list[Clause]] = {}
    for clause in tariff.clauses:
        for day in _dates_of(clause, tariff.starts_on, indices, until):
            if (clause.first_on or date.min) <= day <= until and tariff.components_under(
                clause, day
            ):
                due.setdefault(day, []).append(clause)
    return dict(sorted(due.items()))


def due_clauses(tariff: Tariff, indices: Indices, on: date) -> list[Clause]:
    """Return the clauses due on a date, or refuse and say when the tariff is adjusted."""
    if clauses := due_dates(tariff, indices, until=on).get(on):
        return clauses
    rhythms = "; ".join(dict.fromkeys(map(describe_rhythm, tariff.clauses)))
    hint = f"Angepasst wird: {rhythms}." if rhythms else "Er hat keine Preisänderungsklausel."
    raise Refusal(
        f"Zum {format_date(on)} steht im Tarif „{tariff.name}“ keine Anpassung an. {hint}"
    )


def needs_on(tariff: Tariff, indices: Indices, on: date) -> list[Need]:
    """Return every value that the round of a date needs, stored or not."""
    needs = (
        need
        for clause in due_clauses(tariff, indices, on)
        for need in needs_of(clause, indices, on=on, start=tariff.starts_on)
    )
    return list(dict.fromkeys(needs))


def readings_on(tariff: Tariff, indices: Indices, on: date) -> dict[str, tuple[Reading, ...]]:
    """Read all clauses due, by code. A refusal names all missing values at once."""
    if missing := [n for n in needs_on(tariff, indices, on) if n.found_in(indices) is None]:
        raise MissingValues(missing, indices)
    return {
        clause.code: read_clause(clause, indices, on=on, start=tariff.starts_on)
        for clause in due_clauses(tariff, indices, on)
    }


def played_through(book: PriceBook, indices: Indices, *, until: date) -> PriceBook:
    """Return the book as if every round that the index values allow had been approved."""
    tariff, played = book.tariff, replace(book, adjustments=()).with_records(book.records)
    for day, clauses in due_dates(tariff, indices, until=until).items():
        if day <= book.recorded_until:
            continue
        if approved := book.adjustment_on(day):
            played = played.ending_with(approved)
            continue
        changes: list[ClauseChange] = []
        for clause in clauses:
            with suppress(Refusal):
                readings = read_clause(clause, indices, on=day, start=tariff.starts_on)
                changes += played.adjusted(day, {clause.code: readings}).clauses
        if changes:
            played = played.ending_with(Adjustment(effective_on=day, clauses=tuple(changes)))
    return played


def describe_rhythm(clause: Clause) -> str:
    """Return when a clause is due, such as "zum 1. Januar und 1. Juli"."""
    days = [f"1. {MONTH_NAMES[month - 1]}" for month in clause.months]
    parts = ["monatlich" if len(days) == 12 else f"zum {listed_in_words(days)}"] if days else []
    parts += ["bei jeder Änderung des Bezugswerts"] if clause.follows_series else []
    first = f", erstmals zum {format_date(clause.first_on)}" if clause.first_on else ""
    return (" sowie ".join(parts) or "nie") + first


def _dates_of(clause: Clause, start: date, indices: Indices, until: date) -> set[date]:
    # The starting prices are those of the first day, unless the clause names that very day.
    years = range(start.year, until.year + 1)
    firsts = (date(year, month, 1) for year in years for month in clause.months)
    days = {day for day in firsts if day > start or day == start == clause.first_on}
    for symbol in clause.indices if clause.follows_series else ():
        for code, base_year in {
            symbol.edition_on(d) for d in [start, *(t.starts_on for t in symbol.takeovers)]
        }:
            days |= {
                period.start
                for period in indices[code].editions.get(base_year, {})
                if indices[code].frequency is Frequency.DATED
                and period.start >= start
                and symbol.edition_on(period.start) == (code, base_year)
            }
    return days
