"""Prices and calculations as the commands give them. The JSON keys are public."""

from collections.abc import Iterable
from typing import Any

from pricing.engine.calculation import Calculation
from pricing.engine.levels import ListedPrice
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.vat import vat_label


def prices_json(listed: Iterable[ListedPrice]) -> list[dict[str, Any]]:
    """Return the rows that have a price, as `prices` and `contract` give them."""
    return [
        {
            "code": row.key,
            "label": row.label,
            "unit": row.unit,
            "net": row.price.net,
            "gross": row.price.gross,
        }
        for row in listed
        if row.price
    ]


def calculation_json(calculation: Calculation) -> dict[str, Any]:
    """Return lines and totals, as `calculate` and `contract` give them."""
    return {
        "basis": calculation.basis,
        "lines": [
            {
                "code": line.key,
                "label": line.full_label,
                "period": "yearly" if line.is_recurring else "once",
                "amount": line.amount,
                "vat_percent": line.vat_percent,
                "derivation": [f"{step.label}: {step.text}" for step in line.steps],
            }
            for line in calculation.lines
        ],
        "on_request": [line.code for line in calculation.on_request],
        "totals": {
            period: {"net": totals.net, "vat": totals.vat, "gross": totals.gross}
            for period, totals in [("once", calculation.once), ("yearly", calculation.yearly)]
        },
    }


def calculation_table(calculation: Calculation) -> list[list[str]]:
    """Return lines and totals as the rows of a table for the terminal."""
    rows: list[list[str]] = []
    for title, is_recurring, totals in [
        ("Einmalig", False, calculation.once),
        ("Im Jahr", True, calculation.yearly),
    ]:
        lines = [line for line in calculation.lines if line.is_recurring == is_recurring]
        if not lines:
            continue
        sums = [
            ("Summe netto", totals.net),
            *((vat_label(r.percent), r.vat) for r in totals.by_rate),
            ("Summe brutto", totals.gross),
        ]
        rows += [[""] * 4] if rows else []
        rows.append([title, "Menge", "Preis", calculation.basis.label])
        rows += [_line_row(line, calculation) for line in lines]
        rows += [[label, "", "", format_amount(amount)] for label, amount in sums]
    return rows or [["Mit diesen Eingaben fällt nichts an.", "", "", ""]]


def _line_row(line: Line, calculation: Calculation) -> list[str]:
    price = line.unit_price
    return [
        f"  {line.full_label}",
        _quantity(line),
        format_amount(price.on(calculation.basis), line.unit) if price else "",
        PRICING_LABELS[line.pricing] if line.amount is None else format_amount(line.amount),
    ]


def _quantity(line: Line) -> str:
    if line.rule:
        return ""
    counted = "pauschal" if line.is_lump_sum else format_amount(line.quantity, line.quantity_unit)
    return " × ".join([counted, *line.time_terms]) if line.is_per_day else counted
