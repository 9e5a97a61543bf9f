"""Each contract's own prices on a day, as a table for the billing system."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from customers.contracts.timelines import Timelines, with_timelines
from customers.models import Contract, ContractState
from pricing.common.batches import BATCH_SIZE
from pricing.engine.answers import read_answers
from pricing.engine.billable import billable_amounts, billable_rows
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line
from pricing.engine.rounding import as_decimal
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.tariff import Component
from pricing.engine.vat import Basis
from pricing.engine.wording import amount_in_words
from pricing.models import Tariff
from pricing.models.components import BILLINGS, TABLES

HEADING = (
    "Vertragsnummer", "Kundennummer", "Kunde", "Lieferstelle", "Tarif", "Tarifversion",
    "Preisstand", "Abschlag", "Schlüssel", "Preisbestandteil", "Stufe", "Tabelle", "über", "bis",
    "Abrechnung", "Einheit", "netto", "USt. in %", "brutto", "maßgeblich", "Preis seit",
    "entfällt ab", "Menge", "Faktor", "Jahresbetrag", "Jahresbetrag ist", "Hinweis",
)  # fmt: skip

Cell = str | Decimal | date | None
Cells = dict[str, Cell]


def running_contracts(*, on: date, tariff: Tariff | None = None) -> QuerySet[Contract]:
    """Return the contracts that run on a day, on any tariff or on this one."""
    states = ContractState.objects.running(on=on)
    states = states.filter(version__tariff=tariff) if tariff else states
    return Contract.objects.filter(pk__in=states.values("contract"))


def contract_price_rows(contracts: QuerySet[Contract], *, on: date) -> Iterator[list[Cell]]:
    """Yield the heading, and then a row for each contract and price."""
    yield list(HEADING)
    timelines = Timelines()
    listed = with_timelines(contracts.select_related("customer", "site").order_by("number"))
    for contract in listed.iterator(BATCH_SIZE):
        timeline = timelines.of(contract)
        tariff = timeline.prices_on(on).version.tariff
        head: Cells = {
            "Vertragsnummer": contract.number,
            "Kundennummer": contract.customer.number,
            "Kunde": contract.customer.name,
            "Lieferstelle": str(contract.site),
            "Tarif": tariff.code,
            "Tarifversion": tariff.starts_on,
            "Preisstand": on,
            "Abschlag": timeline.instalment_on(on),
        }
        try:
            prices = list(_prices(timeline, on))
        except Refusal as refusal:
            prices = [{"Hinweis": f"Nicht berechenbar: {refusal}"}]
        for price in prices:
            yield [(head | price).get(column) for column in HEADING]


def _prices(timeline: Timeline, on: date) -> Iterator[Cells]:
    prices, cost = timeline.prices_on(on), timeline.cost_on(on)
    level, charged = prices.level(on), {line.row: line for line in cost.lines if line.row}
    values = read_answers(level.tariff, prices.stage.inputs).values
    for place in billable_rows(level, values):
        component, line = place.component, charged.get(place.key)
        listed = level.listed(component, place.position)
        if not (listed.price or line):
            continue
        cells: Cells = {
            "Schlüssel": place.key,
            "Preisbestandteil": component.label,
            "Stufe": listed.detail,
            "Tabelle": TABLES[component.table],
            "über": component.rows[place.position - 1].up_to if place.position else None,
            "bis": place.row.up_to,
            "Abrechnung": BILLINGS[component.billing],
            "Einheit": place.unit,
            "Hinweis": _remarks(level, component, is_lump_sum=listed.is_lump_sum),
            "USt. in %": listed.vat_percent,
            "maßgeblich": component.stated.label,
            "entfällt ab": component.ends_on,
        }
        if line and line.amount is None:
            yield cells | {"Hinweis": PRICING_LABELS[line.pricing]}
        elif listed.price:
            cells |= {"netto": listed.price.net, "brutto": listed.price.gross}
            cells |= {"Preis seit": level.prices[place.key].since}
            yield cells | (_amount(line, cost.basis) if line else {})
    yield from (_extra(line, timeline, on) for line in cost.lines if not line.row)
    # Billing must know a cap even where the expected consumption stays below it.
    charged_codes = {line.code for line in cost.lines}
    for component in billable_amounts(level, values):
        if component.code not in charged_codes:
            yield {
                "Schlüssel": component.code,
                "Preisbestandteil": component.label,
                "Abrechnung": BILLINGS[component.billing],
                "entfällt ab": component.ends_on,
                "Hinweis": amount_in_words(level.tariff, component),
            }


def _remarks(level: PriceLevel, component: Component, *, is_lump_sum: bool) -> str | None:
    remarks = ["pauschal"] if is_lump_sum else []
    unit = level.tariff.counted_unit(component)
    if unit != component.quantity_unit and any(row.up_to is not None for row in component.rows):
        remarks.append(f"Grenzen in {unit}")
    return "; ".join(remarks) or None


def _amount(line: Line, basis: Basis) -> Cells:
    return {
        "Menge": as_decimal(line.quantity),
        "Faktor": as_decimal(line.factor) if line.factors else None,
        "Jahresbetrag": line.amount,
        "Jahresbetrag ist": basis.label,
    }


def _extra(line: Line, timeline: Timeline, on: date) -> Cells:
    """A free line, an amount by a rule, or a discount in percent or in euros a year."""
    prices = timeline.prices_on(on)
    basis = prices.version.tariff.totals_from
    cells = _amount(line, basis) | {
        "Schlüssel": line.key,
        "Preisbestandteil": line.label,
        "Stufe": line.detail,
        "Abrechnung": BILLINGS[line.billing],
        "USt. in %": line.vat_percent,
        "maßgeblich": basis.label,
    }
    if price := line.unit_price:
        return cells | {"Einheit": line.unit, "netto": price.net, "brutto": price.gross}
    if line.rule:
        unpriced = [PRICING_LABELS[line.pricing]] if line.amount is None else []
        return cells | {"Hinweis": "; ".join([line.rule, *unpriced])}
    if line.percent is not None:
        cells |= {"Einheit": "%", "netto": -line.percent, "brutto": -line.percent}
    else:
        cells |= {"Einheit": "€/Jahr", basis.label: line.amount}
    return cells | {"entfällt ab": prices.own.first_day_without_discounts}
