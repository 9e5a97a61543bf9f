from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff, write_file
from pricing.tariffs.files.exporting import export_tariff


class Command(TarifwerkCommand):
    help = "Schreibt einen Tarif mit allen Versionen als Tarifdatei."

    def add_arguments(self, parser: CommandParser) -> None:
        add_tariff(parser)
        parser.add_argument("--out", metavar="DATEI", help="Vorgabe: Standardausgabe")

    def handle(self, *args: Any, **options: Any) -> None:
        text = export_tariff(catalogue.find_tariff(options["tariff"]))
        if not options["out"]:
            self.stdout.write(text)
            return
        write_file(Path(options["out"]), text.encode())
