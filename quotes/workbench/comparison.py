"""Two versions side by side: their clauses, their prices, and the contracts that a move affects."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from django.urls import reverse

from customers.contracts.revenue.questions import VersionComparison
from customers.contracts.revenue.tallies import Shift, revenue_for
from customers.models import Contract
from pricing.common.step_charts import step_chart
from pricing.engine.levels import ListedPrice
from pricing.engine.numbers import format_date
from pricing.engine.rounding import as_decimal
from pricing.engine.units import price_conversion
from quotes.workbench.future import revenue_note
from quotes.workbench.past import percent_cell
from quotes.workbench.report import Cell, Row, Section, change
from quotes.workbench.study import Study, house_cost

YEARS_BACK = 5


def comparison_sections(
    one: Study, other: Study, *, with_contracts: bool, now: datetime
) -> Iterator[Section]:
    """Yield the comparison. A is the older version, or the published one beside a draft."""
    old, new = sorted([one, other], key=lambda s: (not s.version.is_published, s.version.starts_on))
    both_begun = max(old.today, old.tariff.starts_on, new.tariff.starts_on)
    # Clauses differ only once they have been applied.
    day = max(
        study.next_date_of_all_clauses(after=both_begun) or both_begun for study in (old, new)
    )
    yield Section(
        title=f"A ist {old.version}, B ist {new.version}",
        formulas=[
            (f"{mark}: {clause.label}", clause)
            for mark, study in [("A", old), ("B", new)]
            for clause in study.tariff.clauses
        ],
        warning="\n".join(dict.fromkeys(s.missing_in(s.forecast) for s in (old, new))).strip(),
    )
    yield _prices(old, new, day)
    yield from _house_through_time(old, new)
    if with_contracts:
        yield from _contracts(old, new, day, now)


def _is_assumed(old: Study, new: Study, day: date) -> bool:
    return old.is_assumed_on(day) or new.is_assumed_on(day)


def _pair(name: Cell, a: Decimal | None, b: Decimal | None, unit: str = "") -> list[Cell]:
    difference = None if a is None or b is None else b - a
    return [name, Cell(a, unit), Cell(b, unit), change(difference, unit), percent_cell(a, b)]


def _prices(old: Study, new: Study, day: date) -> Section:
    a, b = (study.forecast.book.level(day).price_list() for study in (old, new))
    rows = []
    for one, other in _counterparts(a, b):
        label, unit = next((row.label, row.unit) for row in (one, other) if row)
        first, second = (_net_in(unit, row) for row in (one, other))
        is_assumed = any(
            row and study.is_assumed_on(day, clause=row.component.clause)
            for study, row in [(old, one), (new, other)]
        )
        if first is not None or second is not None:
            rows.append(Row(_pair(Cell(f"{label} ({unit})"), first, second), is_assumed))
    heading = ["Preis", "A", "B", "Unterschied", "in %"]
    return Section(title=f"Nettopreise am {format_date(day)}", heading=heading, rows=rows)


def _counterparts(
    a: Sequence[ListedPrice], b: Sequence[ListedPrice]
) -> Iterator[tuple[ListedPrice | None, ListedPrice | None]]:
    """Prices of the same name belong together where their units convert, as ct/kWh and €/MWh do."""
    left = list(b)
    for one in a:
        alike = (r for r in left if r.label == one.label and price_conversion(r.unit, to=one.unit))
        if other := min(alike, key=lambda row: row.unit != one.unit, default=None):
            left.remove(other)
        yield one, other
    yield from ((None, other) for other in left)


def _net_in(unit: str, row: ListedPrice | None) -> Decimal | None:
    if not (row and row.price and (conversion := price_conversion(row.unit, to=unit))):
        return None
    net = row.price.net
    return net if conversion == 1 else as_decimal(Fraction(net) * conversion, at_least=2)


def _house_through_time(old: Study, new: Study) -> Iterator[Section]:
    days = set()
    for study in (old, new):
        rounds = (*study.before_start.book.adjustments, *study.forecast.book.adjustments)
        days |= {study.tariff.starts_on, *(each.effective_on for each in rounds)}
    last = min(old.until, new.until)
    shown = sorted(day for day in days if day.year >= old.today.year - YEARS_BACK and day <= last)
    a, b = (
        {day: cost for day in shown if (cost := house_cost(study.level_on(day))) is not None}
        for study in (old, new)
    )
    if not (a and b):
        return
    yield Section(
        title="Einfamilienhaus: Jahreskosten brutto",
        note="Vor ihrem Beginn ist eine Version so gerechnet, als ob sie schon gegolten hätte.",
        chart=step_chart(b, dashed=a, assumed=[d for d in b if new.is_assumed_on(d)]),
        chart_note="A ist gestrichelt, B durchgezogen. Hohle Punkte sind angenommen.",
        heading=["Stichtag", "A", "B", "Unterschied", "in %"],
        rows=[
            Row(_pair(Cell(day), a.get(day), b.get(day), "€"), _is_assumed(old, new, day))
            for day in sorted(a | b)
        ],
    )


def _contracts(old: Study, new: Study, day: date, now: datetime) -> Iterator[Section]:
    question = VersionComparison(
        old_id=old.version.pk, new_id=new.version.pk, on=day, trends=old.trends
    )
    revenue = revenue_for(question, now=now)
    title = f"Wenn die Verträge von A zu B wechseln: Jahreskosten netto am {format_date(day)}"
    if not revenue.is_complete:
        yield Section(title=title, waiting_for=revenue)
    elif revenue.counted:
        lines = [
            _pair(Cell("Alle Verträge"), revenue.before, revenue.after, "€"),
            *_contract_lines(revenue.extremes),
        ]
        yield Section(
            title=title,
            note=f"{revenue_note(revenue)} Genannt ist, wer am meisten gewinnt oder verliert.",
            heading=["Vertrag", "A", "B", "Unterschied", "in %"],
            rows=[Row(cells, _is_assumed(old, new, day)) for cells in lines],
        )


def _contract_lines(shifts: list[Shift]) -> Iterator[list[Cell]]:
    contracts = Contract.objects.in_bulk([shift.contract_id for shift in shifts])
    for shift in (shift for shift in shifts if shift.contract_id in contracts):
        url = reverse("contracts:detail", args=[shift.contract_id])
        name = Cell(contracts[shift.contract_id].number, url=url)
        yield _pair(name, shift.before, shift.after, "€")
