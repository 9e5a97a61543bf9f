"""A tariff's prices through all its versions, each step with its cause."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from pricing import catalogue
from pricing.common.charts import Chart
from pricing.common.step_charts import step_chart
from pricing.engine.book import PriceBook
from pricing.engine.levels import ListedPrice, PriceLevel
from pricing.engine.vat import UnitPrice
from pricing.models import Tariff, TariffVersion

MOST_COLUMNS = 6

Column = tuple[str, str]  # a price's label and its unit


@dataclass(frozen=True, kw_only=True)
class HistoryStep:
    """A step is a day on which prices changed. Only a round's has a determination."""

    on: date
    cause: str
    round_id: int | None
    prices: dict[Column, UnitPrice]


@dataclass(frozen=True, kw_only=True)
class TariffHistory:
    """The history follows the first price of each recurring component."""

    steps: tuple[HistoryStep, ...]

    @property
    def columns(self) -> list[Column]:
        newest_first = (column for step in reversed(self.steps) for column in step.prices)
        return list(dict.fromkeys(newest_first))[:MOST_COLUMNS]

    @property
    def rows(self) -> list[tuple[HistoryStep, list[UnitPrice | None]]]:
        columns = self.columns
        return [(step, [step.prices.get(c) for c in columns]) for step in reversed(self.steps)]

    @property
    def charts(self) -> list[tuple[Column, Chart]]:
        """One for each price that is still charged and has ever changed."""
        lines: dict[Column, dict[date, Decimal]] = {
            column: {
                step.on: step.prices[column].gross for step in self.steps if column in step.prices
            }
            for column in self.columns
            if column in self.steps[-1].prices
        }
        return [
            (column, step_chart(line))
            for column, line in lines.items()
            if len({*line.values()}) > 1
        ]


def history_of(tariff: Tariff, *, until: date) -> TariffHistory:
    """Return every change of the published prices up to a day."""
    versions = list(tariff.versions.published().filter(starts_on__lte=until))
    ends = [*(later.starts_on - timedelta(days=1) for later in versions[1:]), until]
    steps = (step for pair in zip(versions, ends, strict=False) for step in _steps_of(*pair))
    return TariffHistory(steps=tuple(steps))


def _steps_of(version: TariffVersion, until: date) -> Iterator[HistoryStep]:
    book = catalogue.price_book(version)
    approved = version.rounds.announced()
    rounds = dict(approved.values_list("effective_on", "pk"))
    causes = _other_causes(book) | dict.fromkeys(rounds, "Preisanpassung")
    prices: dict[Column, UnitPrice] = {}
    for day in sorted(day for day in causes if version.starts_on <= day <= until):
        earlier, prices = prices, _leading_prices(book.level(day))
        if day in rounds or prices != earlier:
            yield HistoryStep(on=day, cause=causes[day], round_id=rounds.get(day), prices=prices)


def _other_causes(book: PriceBook) -> dict[date, str]:
    components = book.tariff.components
    classes = [book.vat_classes[component.vat_class] for component in components]
    return {
        **{day: "Umsatzsteuer geändert" for each in classes for day, _ in each.rates},
        **{c.ends_on: f"{c.label} entfällt" for c in components if c.ends_on},
        **dict.fromkeys(book.records, "Preisänderung"),
        book.tariff.starts_on: "Neues Preisblatt",
    }


def _leading_prices(level: PriceLevel) -> dict[Column, UnitPrice]:
    prices = {}
    for component in (each for each in level.components if each.is_recurring):
        rows = (level.listed(component, position) for position in range(len(component.rows)))
        first: ListedPrice | None = next((row for row in rows if row.price), None)
        if first and first.price:
            prices[first.label, first.unit] = first.price
    return prices
