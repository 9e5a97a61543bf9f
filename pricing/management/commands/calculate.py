from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import (
    TarifwerkCommand,
    add_tariff_and_date,
    read_assignments,
    read_date,
)
from pricing.engine.calculation import calculate
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.replies import calculation_json, calculation_table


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
            self.write_json(calculation_json(calculation) | {"warning": warning})
            return
        self.write_table(calculation_table(calculation), figures=[1, 2, 3])
        if warning:
            self.stdout.write(f"\n{warning}")
