"""The forecast: the next adjustments, the standard cases, the revenue, and what each index does."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from customers.contracts.revenue.questions import ForecastRevenue
from customers.contracts.revenue.tallies import Revenue, revenue_for
from pricing.common.step_charts import step_chart
from pricing.engine.adjustment import ClauseChange
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.simulation.playing import Outcome, forecast
from quotes.workbench.past import all_prices, percent_cell, price_title
from quotes.workbench.report import Cell, Row, Section, change
from quotes.workbench.study import Study, changes_under, house_cost, priced_cases

REVENUE_DATES = 6
PAST_STEPS = 8


def future_sections(study: Study, *, with_contracts: bool, now: datetime) -> Iterator[Section]:
    """Yield a section for each clause, then what follows from them all."""
    outcomes = study.forecast.outcomes
    if missing := study.missing_in(study.forecast):
        yield Section(title="Nicht alle Stichtage lassen sich vorausrechnen", warning=missing)
    if not outcomes:
        return
    for clause in study.tariff.clauses:
        if changes := changes_under(clause, outcomes):
            yield _of_clause(study, changes)
    if priced_cases(outcomes[0].level):
        yield _standard_cases(study)
    if with_contracts:
        yield from _revenue(study, now)
    yield _sensitivity(study)
    yield all_prices(outcomes, title="Alle Preise in der Vorschau")


def assumptions_in_words(study: Study) -> str:
    """Return the trends for a reader who does not see the form."""
    trends = "; ".join(
        f"{series.name} {format_amount(study.trends.of(code), '%', signed=True)}"
        for code, series in study.indices.items()
    )
    spread = format_amount(study.assumptions.spread, "Prozentpunkte")
    return (
        f"Angenommener Trend im Jahr, ab dem letzten bekannten Wert: {trends}. "
        f"Der niedrige und der hohe Fall liegen {spread} darunter und darüber."
    )


def revenue_note(revenue: Revenue) -> str:
    """Return how many contracts a revenue rests on, and how many lack a price."""
    lacking = f" Bei {revenue.unpriced} fehlt ein Preis." if revenue.unpriced else ""
    count = format_amount(revenue.total, "Vertrag" if revenue.total == 1 else "Verträge")
    return f"{count} von heute, jeder mit seinem Verbrauch und seinen Konditionen.{lacking}"


def _price(level: PriceLevel, key: str) -> Decimal | None:
    return level.prices[key].price if key in level.prices else None


def _of_clause(study: Study, changes: list[tuple[Outcome, ClauseChange]]) -> Section:
    lead, days = changes[0][1].rows[0], [outcome.on for outcome, _ in changes]
    readings = [reading for reading in changes[0][1].readings if not reading.is_count]
    approved = (adjustment.effective_on for adjustment in study.book.adjustments)
    shown = [*[study.tariff.starts_on, *approved][-PAST_STEPS:], *days]
    assumed = [outcome.on for outcome, found in changes if found.code in outcome.assumed_clauses]
    middle, low, high = (
        {day: price for day in shown if (price := _price(book.level(day), lead.key)) is not None}
        for book in (study.forecast.book, *study.low_and_high)
    )
    rows = [
        Row(
            [
                Cell(outcome.on),
                Cell(found.rows[0].new_price),
                percent_cell(found.rows[0].old_price, found.rows[0].new_price),
                Cell(low.get(outcome.on)),
                Cell(high.get(outcome.on)),
                *(Cell(str(outcome.coverage[found.code, r.symbol])) for r in readings),
            ],
            found.code in outcome.assumed_clauses,
        )
        for outcome, found in changes
    ]
    return Section(
        title=f"Vorschau: {price_title(study, lead)}",
        note=" ".join(f"{reading.symbol}: {reading.label}." for reading in readings),
        chart=step_chart(middle, assumed=assumed, band=(low, high)),
        chart_note="Hohle Punkte sind angenommen. Die Fläche reicht vom niedrigen zum hohen Fall.",
        heading=[
            *("Stichtag", "Preis", "Änderung", "niedrig", "hoch"),
            *(f"{reading.symbol} bekannt" for reading in readings),
        ],
        rows=rows,
    )


def _standard_cases(study: Study) -> Section:
    def row(day: date) -> Row:
        low, high = (house_cost(book.level(day)) for book in study.low_and_high)
        costs = [c.yearly.gross if c.yearly else None for c in priced_cases(study.level_on(day))]
        cells = [Cell(day), Cell(costs[0], "€"), Cell(low, "€"), Cell(high, "€")]
        return Row([*cells, *(Cell(cost, "€") for cost in costs[1:])], study.is_assumed_on(day))

    house, *others = priced_cases(study.forecast.outcomes[0].level)
    return Section(
        title="Musterfälle: Jahreskosten brutto",
        heading=["Stichtag", house.name, "niedrig", "hoch", *(case.name for case in others)],
        rows=[row(day) for day in _from_today(study)],
    )


def _from_today(study: Study) -> list[date]:
    first = max(study.today, study.tariff.starts_on)
    return [first, *(each.on for each in study.forecast.outcomes if each.on > first)]


def _revenue(study: Study, now: datetime) -> Iterator[Section]:
    days = tuple(_from_today(study)[:REVENUE_DATES])
    question = ForecastRevenue(version_id=study.version.pk, days=days, trends=study.trends)
    revenue, title = revenue_for(question, now=now), "Jahresumsatz netto"
    if not revenue.is_complete:
        yield Section(title=title, waiting_for=revenue)
    elif revenue.counted:
        rows = [
            Row(
                [
                    Cell(day),
                    Cell(total, "€"),
                    change(total - revenue.before, "€"),
                    percent_cell(revenue.before, total),
                ],
                study.is_assumed_on(day),
            )
            for day, total in zip(days, revenue.sums, strict=True)
        ]
        heading = ["Preisstand", "Umsatz", "gegenüber heute", "in %"]
        yield Section(title=title, note=revenue_note(revenue), heading=heading, rows=rows)


def _sensitivity(study: Study) -> Section:
    day = study.next_date_of_all_clauses(after=date.min) or study.until
    outcomes = [each for each in study.forecast.outcomes if each.on <= day]
    clauses = [change for each in outcomes for change in each.adjustment.clauses if change.rows]
    leads = {change.rows[0].key: change.rows[0].full_label for change in clauses}
    names = {r.series: r.series_name for c in clauses for r in c.readings if not r.is_count}
    plain = study.forecast.book.level(day)
    house = house_cost(plain)
    rows = []
    for code, name in names.items():
        simulation = forecast(study.book, study.indices, study.trends, until=day, raised=code)
        raised = simulation.book.level(day)
        cells = [Cell(name), *(percent_cell(_price(plain, k), _price(raised, k)) for k in leads)]
        if house is not None:
            cells.append(change((house_cost(raised) or house) - house, "€"))
        rows.append(Row(cells, is_assumed=True))
    return Section(
        title="Was 10 % mehr bei einem Index bewirken",
        note=f"Gegenüber der Vorschau zum {format_date(day)}; die anderen Indizes bleiben gleich.",
        heading=["Index", *leads.values(), *([] if house is None else ["Einfamilienhaus im Jahr"])],
        rows=rows,
    )
