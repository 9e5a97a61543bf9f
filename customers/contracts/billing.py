"""Each contract's own prices, on a day or by period, as a table for the billing system."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from customers.contracts.timelines import Timelines, with_timelines
from customers.models import Contract, ContractState
from pricing.common.batches import BATCH_SIZE
from pricing.engine.contracts.billing_formulas import billing_formulas
from pricing.engine.contracts.periods import PricePeriod, price_periods
from pricing.engine.contracts.price_list import PriceList, PriceListRow
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from pricing.engine.lines import Line
from pricing.engine.rounding import as_decimal
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.tariff import RowPlace
from pricing.models import Tariff
from pricing.models.components import BILLINGS, TABLES

HEADING = (
    "Vertragsnummer", "Kundennummer", "Kunde", "Lieferstelle", "Tarif", "Tarifversion",
    "Preisstand", "Abschlag", "Schlüssel", "Preisbestandteil", "Stufe", "Tabelle", "über", "bis",
    "Abrechnung", "Einheit", "netto", "USt. in %", "brutto", "maßgeblich", "Preis seit",
    "entfällt ab", "Menge", "Faktor", "Jahresbetrag", "Jahresbetrag ist", "Hinweis",
    "gültig ab", "gültig bis", "Kürzel", "Formel", "Formel ergibt",
)  # fmt: skip

Cell = str | Decimal | date | None
Cells = dict[str, Cell]


@dataclass(frozen=True, kw_only=True)
class BilledPeriod:
    """This is what billing learns of one contract for one period."""

    head: Cells  # what holds for all its prices
    prices: list[Cells]
    fault: str = ""  # why it has none

    @property
    def rows(self) -> list[Cells]:
        """One for each price, or one that names the fault."""
        prices = [{"Hinweis": self.fault}] if self.fault else self.prices
        return [self.head | cells for cells in prices]


def running_contracts(
    *, on: date, until: date | None = None, tariff: Tariff | None = None
) -> QuerySet[Contract]:
    """Return the contracts that run on a day, or on any up to `until`, on this tariff or any."""
    states = ContractState.objects.running(on=on, until=until)
    states = states.filter(version__tariff=tariff) if tariff else states
    return Contract.objects.filter(pk__in=states.values("contract"))


def contract_price_rows(
    contracts: QuerySet[Contract], *, on: date, until: date | None = None
) -> Iterator[list[Cell]]:
    """Yield the heading, and then a row for each contract, period and price."""
    yield list(HEADING)
    for period in billed_periods(contracts, on=on, until=until):
        yield from ([row.get(column) for column in HEADING] for row in period.rows)


def billed_periods(
    contracts: QuerySet[Contract], *, on: date, until: date | None = None
) -> Iterator[BilledPeriod]:
    """Yield each contract's periods, by contract number and then by day."""
    timelines = Timelines()
    listed = with_timelines(contracts.select_related("customer", "site").order_by("number"))
    for contract in listed.iterator(BATCH_SIZE):
        head: Cells = {
            "Vertragsnummer": contract.number,
            "Kundennummer": contract.customer.number,
            "Kunde": contract.customer.name,
            "Lieferstelle": str(contract.site),
        }
        yield from _periods_of(timelines.of(contract), head, since=on, until=until or on)


def _periods_of(timeline: Timeline, head: Cells, *, since: date, until: date) -> list[BilledPeriod]:
    try:
        return [
            _billed(period, head) for period in price_periods(timeline, since=since, until=until)
        ]
    except Refusal as refusal:
        day = max(since, timeline.first_day)
        head = head | _head(timeline.price_list_on(day), timeline.instalment_on(day))
        fault = f"Nicht berechenbar: {refusal}"
        return [BilledPeriod(head=head | {"gültig bis": until}, prices=[], fault=fault)]


def _billed(period: PricePeriod, head: Cells) -> BilledPeriod:
    prices, cost = period.prices, period.prices.cost
    head = head | _head(prices, period.instalment) | {"gültig bis": period.ends_on}
    if not cost.on_request:
        head |= {"Jahreskosten netto": cost.yearly.net, "Jahreskosten brutto": cost.yearly.gross}
    return BilledPeriod(head=head, prices=list(_rows_in(prices)))


def _head(prices: PriceList, instalment: Decimal | None) -> Cells:
    tariff, day = prices.level.tariff, prices.level.on
    return {
        "Tarif": tariff.code,
        "Tarifversion": tariff.starts_on,
        "Preisstand": day,
        "Abschlag": instalment,
        "Abschläge im Jahr": Decimal(tariff.instalment_rule.per_year),
        "gültig ab": day,
    }


def _rows_in(prices: PriceList) -> Iterator[Cells]:
    basis = prices.cost.basis
    for row, formula in billing_formulas(prices):
        line = prices.line_of(row)
        cells: Cells = {
            "Schlüssel": row.key,
            "Kürzel": row.code,
            "Preisbestandteil": row.label,
            "Stufe": line.detail if line and not row.place else row.detail,
            "Abrechnung": BILLINGS[row.billing],
            "Einheit": None if row.rule else row.unit,
            "netto": row.price.net if row.price else None,
            "USt. in %": row.vat_percent,
            "brutto": row.price.gross if row.price else None,
            "maßgeblich": basis.label,
            "entfällt ab": row.component.ends_on if row.component else None,
            "Hinweis": _remarks(prices, row, line),
        }
        if formula:
            result = "Menge ohne Preis" if row.lacks_price else f"€/Jahr {basis.label}"
            cells |= {"Formel": formula, "Formel ergibt": result}
        if row.place:
            cells |= _of_place(prices, row, row.place)
        if line and line.amount is not None:
            cells |= {"Menge": as_decimal(line.quantity), "Jahresbetrag": line.amount}
            cells |= {"Jahresbetrag ist": basis.label}
        if isinstance(row.extra, Discount):
            cells["entfällt ab"] = row.extra.lapses_on
            if line and row.price is None:  # this rate's share of a sum
                cells[basis.label] = line.amount
        yield cells


def _of_place(prices: PriceList, row: PriceListRow, place: RowPlace) -> Cells:
    component = place.component
    return {
        "Tabelle": TABLES[component.table],
        "über": row.above,
        "bis": row.up_to,
        "maßgeblich": component.stated.label,
        "Preis seit": prices.level.prices[row.key].since if row.price else None,
        "Faktor": as_decimal(row.factor) if row.price and component.factors else None,
    }


def _remarks(prices: PriceList, row: PriceListRow, line: Line | None) -> str | None:
    if row.lacks_price:
        return PRICING_LABELS[row.pricing]
    remarks = [row.rule] if row.rule else []
    if line and line.amount is None:
        remarks.append(PRICING_LABELS[line.pricing])
    if row.place:
        component = row.place.component
        remarks += ["pauschal"] if row.place.row.lump_sum else []
        unit = prices.level.tariff.bounds_unit(component)
        has_bounds = any(each.up_to is not None for each in component.rows)
        remarks += (
            [f"Grenzen in {unit}"]
            if has_bounds and unit not in ("", component.quantity_unit)
            else []
        )
    return "; ".join(remarks) or None
