from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from customers.contracts.billing import running_contracts
from customers.contracts.handover.layouts import billing_rows, find_layout
from pricing import catalogue
from pricing.common.commands import (
    TarifwerkCommand,
    add_date,
    add_span,
    read_date,
    read_span,
    write_file,
)
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal, quoted


class Command(TarifwerkCommand):
    help = "Schreibt die Preise aller laufenden Verträge für die Abrechnung."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_date(parser)
        add_span(parser)
        parser.add_argument("--tariff", metavar="TARIF", help="nur Verträge dieses Tarifs")
        parser.add_argument(
            "--layout", metavar="AUFBAU", help="der Name eines gespeicherten Aufbaus"
        )
        parser.add_argument(
            "--out", metavar="DATEI", required=True, help="endet auf .csv oder .xlsx"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        day, until = read_span(options) or (read_date(options["date"]), None)
        path = Path(options["out"])
        if path.suffix.lower() not in (".csv", ".xlsx"):
            raise Refusal(f"Der Dateiname {quoted(path.name)} muss auf .csv oder .xlsx enden.")
        tariff = catalogue.find_tariff(options["tariff"]) if options["tariff"] else None
        contracts = running_contracts(on=day, until=until, tariff=tariff)
        layout = find_layout(options["layout"]) if options["layout"] else None
        rows = billing_rows(contracts, layout, on=day, until=until)
        is_workbook = path.suffix.lower() == ".xlsx"
        write_file(
            path, write_xlsx(rows, title="Vertragspreise") if is_workbook else write_csv(rows)
        )
        if options["json"]:
            self.write_json({"file": str(path)})
        else:
            self.stdout.write(f"Geschrieben: {path}")
