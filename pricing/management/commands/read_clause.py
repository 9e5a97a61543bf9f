from collections.abc import Iterator
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.common.commands import TarifwerkCommand
from pricing.common.spreadsheets.delimited import decode
from pricing.common.spreadsheets.reader import read_file
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import describe_base_period
from pricing.engine.numbers import format_date, format_number
from pricing.engine.periods import MONTH_NAMES
from pricing.engine.windows import describe_periods
from pricing.indices.files.times import YEARS
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses.as_data import clause_data, months_read
from pricing.tariffs.pasting.clauses.proposals import PastedClause
from pricing.tariffs.pasting.clauses.reading import read_pasted_clauses

OPEN = "offen"


class Command(TarifwerkCommand):
    help = "Zeigt, was der Editor aus dem Text einer Klausel vorschlagen würde. Speichert nichts."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", metavar="DATEI", help="der Text, wie er im Vertrag steht")
        parser.add_argument("--year", metavar="JAHR", help="für die Beispiele; Vorgabe: dieses")

    def handle(self, *args: Any, **options: Any) -> None:
        year = _year(options["year"])
        text = decode(read_file(options["file"]))
        pasted = read_pasted_clauses(text, list(IndexSeries.objects.all()))
        clauses = [clause_data(clause, year=year) for clause in pasted.clauses]
        unused = pasted.text.unused
        if options["json"]:
            self.write_json({"clauses": clauses, "unused": unused, "remarks": pasted.remarks})
            return
        for clause, data in zip(pasted.clauses, clauses, strict=True):
            self.write_table(list(_rows(clause, data, year)))
            self.stdout.write("")
        for title, lines in [("Hinweise", pasted.remarks), ("Nicht übernommen", unused)]:
            if lines:
                self.stdout.write("\n- ".join([f"{title}:", *lines]))


def _year(text: str | None) -> int:
    if text is None:
        return timezone.localdate().year
    if text not in map(str, YEARS):
        raise Refusal(f"--year: {quoted(text)} ist kein Jahr. Beispiel: 2026")
    return int(text)


def _rows(clause: PastedClause, data: dict[str, Any], year: int) -> Iterator[list[str]]:
    yield ["Formel", data["formula"]]
    yield ["Termine", ", ".join(f"1. {MONTH_NAMES[month - 1]}" for month in clause.months) or OPEN]
    if clause.first_on:
        yield ["erstmals", format_date(clause.first_on)]
    if clause.is_chained:
        yield ["verkettet", "ja"]
    for (name, symbol), stored in zip(clause.symbols.items(), data["symbols"], strict=True):
        if symbol.constant is not None:
            yield [name, f"fester Wert {format_number(symbol.constant)}"]
        elif not symbol.is_index:
            yield [name, stored.get("formula", "Zähler")]
        else:
            base_year = f" ({symbol.base_year}=100)" if symbol.base_year else ""
            yield [name, f"{symbol.series or f'Indexreihe {OPEN}'}{base_year}"]
            if "base_value" in stored:
                period = describe_base_period(symbol.base_period)
                yield ["", f"Basiswert {format_number(stored['base_value'])} {period}"]
            window = symbol.window
            yield ["", window.rule(symbol.frequency) if window else f"Zeitfenster {OPEN}"]
            for day, first, last in months_read(symbol, clause, year):
                yield ["", f"zum {format_date(day)}: {describe_periods(first.through(last))}"]
