from typing import Any, ClassVar

from django.core.management.base import CommandParser

from customers.exchange.lists import ListResource, import_list
from pricing.common.commands import TarifwerkCommand
from pricing.common.spreadsheets.reader import read_file
from pricing.engine.errors import Refusal

ERRORS_SHOWN = 50


class ImportCommand(TarifwerkCommand):
    json_key: ClassVar[str]

    def resource(self, options: dict[str, Any]) -> ListResource:
        raise NotImplementedError

    def describe(self, record: Any) -> dict[str, Any]:
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", help="XLSX- oder CSV-Datei")
        parser.add_argument("--dry-run", action="store_true", help="nur prüfen, nichts speichern")

    def handle(self, *, file: str, dry_run: bool, json: bool, **options: Any) -> None:
        resource = self.resource(options)
        report = import_list(resource=resource, content=read_file(file), dry_run=dry_run)
        if report.errors:
            verdict = f"{len(report.errors)} Fehler. Es wurde nichts importiert."
            raise Refusal("\n".join([*report.errors[:ERRORS_SHOWN], verdict]))
        if json:
            records = [
                self.describe(entry.record) | {"outcome": entry.outcome.name.lower()}
                for entry in report.entries
            ]
            self.write_json({self.json_key: records})
            return
        rows = [
            [str(entry.row), *resource.preview(entry.record), entry.outcome, entry.note]
            for entry in report.entries
        ]
        self.write_table(
            [["Zeile", *resource.preview_headings, "Ergebnis", ""], *rows], figures=[0]
        )
        if report.ignored_headings:
            self.stdout.write(f"Nicht übernommene Spalten: {', '.join(report.ignored_headings)}")
        saved = "Probelauf, nichts gespeichert" if dry_run else "Importiert"
        self.stdout.write(f"{saved}: {report.summary}.")
