"""The back-test: what each clause would have given at each date."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from pricing.common.step_charts import step_chart
from pricing.engine.adjustment import ClauseChange, RowChange
from pricing.engine.charged_against_formula import recorded_rows
from pricing.engine.clauses import Clause
from pricing.engine.numbers import format_date, format_number
from pricing.engine.rounding import Figure, as_decimal, percent_change
from pricing.engine.simulation.playing import Outcome
from quotes.workbench.report import Cell, Row, Section, change
from quotes.workbench.study import Study, changes_under


def past_sections(study: Study) -> Iterator[Section]:
    """Yield a section for each clause, and one with every price."""
    outcomes = [*study.before_start.outcomes, *study.back_test.outcomes]
    if study.book.records:
        yield _recorded(study)
    if missing := study.missing_in(study.back_test) or _why_empty(study):
        yield Section(title="Nicht alle Stichtage lassen sich rechnen", warning=missing)
    for clause in study.tariff.clauses:
        if changes := changes_under(clause, outcomes):
            yield _of_clause(study, clause, changes)
    if outcomes:
        yield all_prices(outcomes, title="Alle Preise im Rückblick")


def all_prices(outcomes: Sequence[Outcome], *, title: str) -> Section:
    """Return the section that lists each adjusted row on each date."""
    rows = [
        Row(
            [Cell(each.on), Cell(row.full_label), Cell(row.new_price), Cell(row.unit)],
            found.code in each.assumed_clauses,
        )
        for each in outcomes
        for found in each.adjustment.clauses
        for row in found.rows
    ]
    heading = ["Stichtag", "Preis", "laut Klausel", "Einheit"]
    return Section(title=title, heading=heading, rows=rows, is_detail=True)


def price_title(study: Study, row: RowChange) -> str:
    """Return words such as "Arbeitspreis in ct/kWh netto"."""
    stated = next(c.stated for c in study.tariff.components if c.code == row.component)
    return f"{row.full_label} in {row.unit} {stated.label}"


def percent_cell(old: Decimal | None, new: Decimal | None) -> Cell:
    """Return the cell for the change from one figure to another, in percent."""
    return change(None if old is None or new is None else percent_change(old, new), "%")


def _recorded(study: Study) -> Section:
    rows = [
        Row([Cell(r.on), Cell(r.label), Cell(r.charged), Cell(r.by_formula), Cell(r.place.unit)])
        for r in recorded_rows(study.book, study.indices)
    ]
    return Section(
        title="Bisherige Preise",
        note="So wurden sie verlangt. Sie sind übernommen, und nicht aus der Klausel hergeleitet.",
        heading=["ab", "Preis", "verlangt", "laut Klausel", "Einheit"],
        rows=rows,
    )


def _why_empty(study: Study) -> str:
    return "" if study.back_test.outcomes else study.missing_in(study.before_start)


def _of_clause(
    study: Study, clause: Clause, changes: list[tuple[Outcome, ClauseChange]]
) -> Section:
    lead, start = changes[-1][1].rows[0], study.tariff.starts_on
    steps = {outcome.on: found.rows[0].new_price for outcome, found in changes}
    if opening := study.book.level(start).prices.get(lead.key):
        steps.setdefault(start, opening.price)
    symbols = [reading.symbol for reading in changes[-1][1].readings]
    legend = "; ".join(f"{r.symbol}: {r.label}" for r in changes[-1][1].readings)
    note = f"Bei jedem Anteil steht klein der Indexstand. {legend}." if legend else ""
    if changes[0][0].on < start:
        note += f" Vor dem {format_date(start)} galt diese Version nicht; gerechnet ist, als ob."
    return Section(
        title=f"Rückblick: {price_title(study, lead)}",
        note=note.strip(),
        formulas=[("", clause)],
        chart=step_chart(steps),
        heading=["Stichtag", "Preis", "Änderung", *(f"Anteil {name}" for name in symbols)],
        rows=[_row(study, outcome, found) for outcome, found in changes],
        is_past=True,
    )


def _row(study: Study, outcome: Outcome, found: ClauseChange) -> Row:
    row = found.rows[0]
    # The first date before the start has no earlier price to be compared with.
    has_no_eve = outcome.on < study.tariff.starts_on and not any(
        row.key == earlier.key for each in outcome.book.adjustments[:-1] for earlier in each.rows
    )
    shares = {} if has_no_eve else {item.symbol: item.amount for item in row.contributions}
    return Row(
        [
            Cell(outcome.on),
            Cell(row.new_price, note=_approved_note(study, outcome, row)),
            percent_cell(None if has_no_eve else row.old_price, row.new_price),
            *(
                Cell(shares.get(r.symbol), is_signed=True, note=_shortened(r.value))
                for r in found.readings
            ),
        ]
    )


def _approved_note(study: Study, outcome: Outcome, row: RowChange) -> str:
    """A waiver or a revised index value makes the approved price differ from the clause's."""
    if outcome.on <= study.book.recorded_until:
        price = study.book.level(outcome.on).prices.get(row.key)
        return (
            f"verlangt wurde: {format_number(price.price)}" if price and price.recorded_on else ""
        )
    approved = study.book.adjustment_on(outcome.on)
    charged = [each.new_price for each in approved.rows if each.key == row.key] if approved else []
    is_different = charged and charged[0] != row.new_price
    return f"freigegeben: {format_number(charged[0])}" if is_different else ""


def _shortened(value: Figure) -> str:
    return format_number(value if isinstance(value, Decimal) else as_decimal(value, at_most=2))
