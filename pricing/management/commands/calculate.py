from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import (
    TarifwerkCommand,
    add_tariff_and_date,
    read_assignments,
    read_date,
)
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.vat import vat_label
from pricing.rounds.agenda import overdue_warning


class Command(TarifwerkCommand):
    help = "Rechnet einen Tarif mit den angegebenen Eingaben durch."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff_and_date(parser)
        parser.add_argument("answers", nargs="*", metavar="NAME=WERT", help="die Eingaben")

    def handle(self, *args: Any, **options: Any) -> None:
        day = read_date(options["date"])
        book = catalogue.price_book(
            catalogue.version_on(catalogue.find_tariff(options["tariff"]), day)
        )
        calculation = calculate(book.level(day), read_assignments(options["answers"]))
        warning = overdue_warning(book, day)
        if options["json"]:
            self.write_json(_as_json(calculation) | {"warning": warning})
            return
        self.write_table(_as_rows(calculation), figures=[1, 2, 3])
        if warning:
            self.stdout.write(f"\n{warning}")


def _as_json(calculation: Calculation) -> dict[str, Any]:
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


def _as_rows(calculation: Calculation) -> list[list[str]]:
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
        format_amount(line.quantity, line.quantity_unit),
        format_amount(price.on(calculation.basis), line.unit) if price else "",
        PRICING_LABELS[line.pricing] if line.amount is None else format_amount(line.amount),
    ]
