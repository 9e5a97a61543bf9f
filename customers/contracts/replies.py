"""A contract on a day or by period, as the command `contract` and the API give it.

The keys are public.
"""

from datetime import date
from decimal import Decimal
from typing import Any

from pricing.engine.answers import read_answers
from pricing.engine.contracts.billing_formulas import billing_formulas
from pricing.engine.contracts.changes import ContractChange
from pricing.engine.contracts.due import ToldRecord
from pricing.engine.contracts.periods import PricePeriod
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.rounding import MAX_PLACES, as_decimal
from pricing.tariffs.replies import calculation_json, prices_json


def contract_json(record: ToldRecord, *, on: date) -> dict[str, Any]:
    """Return a contract's prices, cost and instalment on a day, and what changes on it."""
    timeline = record.timeline
    timeline.check_runs_on(on)
    prices, change = timeline.price_list_on(on), timeline.change_on(on)
    places = (row.place for row in prices.rows if row.place and row.price)
    return {
        "tariff": prices.level.tariff.code,
        "version": prices.level.tariff.starts_on,
        "date": on,
        "prices": prices_json(
            prices.level.listed(each.component, each.position) for each in places
        ),
        "price_list": price_list_json(prices),
        **calculation_json(prices.cost),
        "instalment": timeline.instalment_on(on),
        "change": _change_json(change, record) if change else None,
        "told": _told_json(record, on),
    }


def period_json(period: PricePeriod) -> dict[str, Any]:
    """Return all that billing needs for one period."""
    prices = period.prices
    answers = read_answers(prices.level.tariff, prices.inputs)
    values = {item.name: answers.values[item.name] for item in answers.asked}
    return {
        "from": period.starts_on,
        "to": period.ends_on,
        "tariff": prices.level.tariff.code,
        "inputs": {
            name: v if isinstance(v, str | bool) else f"{v:f}" for name, v in values.items()
        },
        "instalment": period.instalment,
        "price_list": price_list_json(prices),
        "basis": prices.cost.basis,
        "totals": calculation_json(prices.cost)["totals"],
    }


def price_list_json(prices: PriceList) -> list[dict[str, Any]]:
    """Return every row that a bill may need."""
    return [
        {
            "code": row.key,
            "component": row.code,
            "kind": row.kind,
            "label": row.full_label,
            "unit": row.unit,
            "net": row.price.net if row.price else None,
            "gross": row.price.gross if row.price else None,
            "vat_percent": row.vat_percent,
            "above": row.above,
            "up_to": row.up_to,
            "factor": as_decimal(row.factor, at_most=MAX_PLACES),
            "on_request": row.lacks_price,
            "formula": formula,
        }
        for row, formula in billing_formulas(prices)
    ]


def _change_json(change: ContractChange, record: ToldRecord) -> dict[str, Any]:
    return {
        "old_gross": change.before.yearly.gross,
        "new_gross": change.after.yearly.gross,
        "instalment": record.instalment_for(change),
        "causes": change.causes,
    }


def _told_json(record: ToldRecord, on: date) -> dict[str, Decimal | str]:
    belief = record.belief_on(on)
    believed = belief.price_list_for(record.timeline.prices_on(on).stage)
    return {"gross": believed.cost.yearly.gross, "by": belief.by}
