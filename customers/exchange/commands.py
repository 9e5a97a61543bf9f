"""What the commands that import a list share."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from customers.exchange.importers import ListImporter
from customers.exchange.lists import ListEntry, ListReader, import_list
from customers.models import Customer
from pricing.common.imports.commands import ImportCommand
from pricing.engine.errors import Refusal

ERRORS_SHOWN = 50
ROWS_SHOWN = 1_000  # beyond these, the table has only the rows with a note


class ListCommand(ImportCommand, ABC):
    """This command imports a list, and prints what each row does."""

    json_key: ClassVar[str]

    @abstractmethod
    def importer(self, options: dict[str, Any]) -> ListImporter:
        """Return the importer for this kind of list."""

    @abstractmethod
    def describe(self, record: Any) -> dict[str, Any]:
        """Return the JSON of one record."""

    def further_json(self, reader: ListReader) -> dict[str, Any]:
        """Return what the reply holds beside the records."""
        return {}

    def handle(self, *arguments: Any, **options: Any) -> None:
        importer, dry_run = self.importer(options), options["dry_run"]
        reader, source = importer.new_reader(), self.source(importer, options)
        # As text, since the records of a long list would fill the memory.
        printed: list[tuple[int, str]] = []

        def remember(entry: ListEntry) -> None:
            if options["json"]:
                printed.append((entry.line.position, self._as_json(entry)))
            elif entry.note or len(printed) < ROWS_SHOWN:
                printed.append((entry.line.position, json.dumps(_as_row(entry, reader))))

        report = import_list(reader=reader, source=source, dry_run=dry_run, on_entry=remember)
        if report.errors:
            verdict = f"{report.verdict}. Es wurde nichts importiert."
            left_out = self.outline_as_lines(source.outline)
            raise Refusal("\n".join([*report.errors[:ERRORS_SHOWN], *left_out, verdict]))
        if options["keep_map"] and not dry_run:
            source.keep_mapping()
        texts = [text for _, text in sorted(printed)]
        if options["json"]:
            rest = self.further_json(reader) | self.outline_as_json(source.outline)
            self._write_records(texts, rest)
            return
        headings = ["Zeile", *reader.preview_headings, "Ergebnis", ""]
        self.write_table([headings, *map(json.loads, texts)], figures=[0])
        for line in self.outline_as_lines(source.outline):
            self.stdout.write(line)
        saved = "Probelauf, nichts gespeichert" if dry_run else "Importiert"
        self.stdout.write(f"{saved}: {report.summary}.")

    def _as_json(self, entry: ListEntry) -> str:
        return _one_line(entry_json(entry, self.describe))

    def _write_records(self, records: list[str], further: dict[str, Any]) -> None:
        """Write the reply record by record, a line for each."""
        self.stdout.write(f'{{\n  "{self.json_key}": [')
        for count, record in enumerate(records, start=1):
            self.stdout.write(f"    {record}{',' if count < len(records) else ''}")
        rest = (f'"{key}": {_one_line(value)}' for key, value in further.items())
        self.stdout.write(",\n  ".join(["  ]", *rest]) + "\n}")


def entry_json(entry: ListEntry, describe: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
    record = describe(entry.record) if entry.record else {"number": entry.line["number"]}
    return record | {"outcome": entry.outcome.name.lower(), "note": entry.note}


def customer_json(customer: Customer) -> dict[str, Any]:
    keys = ("number", "name", "street", "postcode", "city", "country", "salutation")
    return {key: getattr(customer, key) for key in keys}


def _one_line(value: object) -> str:
    return json.dumps(value, default=str, ensure_ascii=False)


def _as_row(entry: ListEntry, reader: ListReader) -> list[str]:
    place = f"{entry.line.table.sheet.name} {entry.line.row.number}".strip()
    return [place, *reader.preview(entry), entry.outcome.value, entry.note]
