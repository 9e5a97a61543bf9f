"""`tarifwerk export_customer`: all that is stored about a customer."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.common.commands import TarifwerkCommand, write_file
from pricing.engine.numbers import format_number
from quotes.dossiers.export import export_archive, export_customer
from quotes.dossiers.holdings import Dossier, customer_numbered


class Command(TarifwerkCommand):
    help = "Gibt alles aus, was über einen Kunden gespeichert ist."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("number", metavar="NUMMER", help="die Kundennummer")
        parser.add_argument(
            "--out", metavar="DATEI", type=Path, help="schreibt ein ZIP mit Daten und Dateien"
        )

    def handle(self, *, number: str, out: Path | None, json: bool, **_: Any) -> None:
        customer = customer_numbered(number)
        if out:
            write_file(out, export_archive(customer=customer))
        if json:
            self.write_json(export_customer(customer=customer))
            return
        self.stdout.write(f"{customer.name} ({customer.number}), {customer.address}\n\n")
        counts = Dossier(customer).counts().items()
        self.write_table([(label, format_number(count)) for label, count in counts], figures=[1])
        hint = f"Geschrieben: {out}" if out else "Den Inhalt zeigt --json, mit allen Dateien --out."
        self.stdout.write(f"\n{hint}")
