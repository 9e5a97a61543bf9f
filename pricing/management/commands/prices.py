from dataclasses import astuple
from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff_and_date, read_date
from pricing.engine.numbers import format_number
from pricing.engine.tables import PRICING_LABELS
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.replies import prices_json


class Command(TarifwerkCommand):
    help = "Zeigt die Preise eines Tarifs an einem Tag, netto und brutto."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff_and_date(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        day = read_date(options["date"])
        book = catalogue.price_book(
            catalogue.version_on(catalogue.find_tariff(options["tariff"]), day)
        )
        listed, warning = book.level(day).price_list(), overdue_warning(book, day)
        if options["json"]:
            self.write_json({"prices": prices_json(listed), "warning": warning})
            return
        rows = [
            [row.label, *map(format_number, astuple(row.price)), row.unit]
            if row.price
            else [row.label, "", "", PRICING_LABELS[row.pricing]]
            for row in listed
        ]
        self.write_table([["Preis", "netto", "brutto", "Einheit"], *rows], figures=[1, 2])
        if warning:
            self.stdout.write(f"\n{warning}")
