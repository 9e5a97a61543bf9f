from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.catalogue import find_tariff
from pricing.common.commands import TarifwerkCommand, add_tariff_and_date, read_date, write_file
from pricing.rounds.agenda import overdue_warning
from quotes.sheets.printouts import Edition, print_price_sheet


class Command(TarifwerkCommand):
    help = "Schreibt das Preisblatt eines Tarifs als PDF."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff_and_date(parser)
        parser.add_argument("--out", required=True, type=Path, help="die PDF-Datei")

    def handle(self, *, tariff: str, date: str | None, out: Path, **options: Any) -> None:
        edition = Edition.of_tariff(find_tariff(tariff), on=read_date(date))
        printout = print_price_sheet(edition)
        write_file(out, printout.pdf)
        if warning := overdue_warning(edition.book, edition.on):
            self.stderr.write(warning)
        if options["json"]:
            self.write_json({"file": out})
        else:
            self.stdout.write(f"{printout.title}: {out}")
