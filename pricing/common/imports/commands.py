"""What the import commands share: the options of the mapping, and naming what was left out."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.common.commands import TarifwerkCommand
from pricing.common.imports.importers import Importer
from pricing.common.imports.mapping import SKIP, heading_key, is_letter_key, read_map_options
from pricing.common.imports.outline import Outline
from pricing.common.imports.sources import Source
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.reader import read_file
from pricing.common.spreadsheets.sheets import Sheet
from pricing.engine.errors import Refusal, quoted

ROWS_SEARCHED = 5_000


class ImportCommand(TarifwerkCommand):
    """This command reads one file as the preview would, with the mapping that its options give."""

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", metavar="DATEI", help="Excel, LibreOffice, CSV oder ZIP")
        parser.add_argument("--dry-run", action="store_true", help="nur prüfen, nichts speichern")
        parser.add_argument(
            "--map",
            action="append",
            default=[],
            metavar="ÜBERSCHRIFT=ZIEL",
            help="wofür eine Spalte steht; ohne Ziel wird sie ausgelassen; mehrfach möglich",
        )
        parser.add_argument(
            "--sheet", action="append", default=[], metavar="BLATT", help="nur diese Blätter lesen"
        )
        parser.add_argument(
            "--keep-map", action="store_true", help="--map und --sheet für solche Dateien merken"
        )

    def source(self, importer: Importer, options: dict[str, Any]) -> Source:
        targets = {
            theirs: _target(importer, ours)
            for theirs, ours in read_map_options(options["map"]).items()
        }
        path = options["file"]
        load = partial(read_file, path)
        return _NamedFile(
            importer.kind, Path(path).name, load, targets=targets, only=options["sheet"]
        )

    def outline_as_json(self, outline: Outline) -> dict[str, Any]:
        sheets = [sheet.name for sheet in outline.sheets if sheet.omission and sheet.name]
        left_out = {"columns": outline.columns_left_out, "sheets": sheets}
        return {"left_out": left_out, "notes": outline.notes}

    def outline_as_lines(self, outline: Outline) -> list[str]:
        lines = []
        if outline.columns_left_out:
            lines.append(f"Nicht übernommene Spalten: {', '.join(outline.columns_left_out)}")
        if outline.sheets_left_out:
            lines.append(f"Nicht übernommene Blätter: {', '.join(outline.sheets_left_out)}")
        if outline.uses_kept:
            lines.append("Es gilt eine gemerkte Zuordnung.")
        return [*lines, *outline.notes]


@dataclass
class _NamedFile(Source):
    """A mistyped heading or sheet must not pass as an option that had no effect."""

    targets: dict[str, str] = field(default_factory=dict)
    only: list[str] = field(default_factory=list)

    def settle(self, sheets: list[Sheet]) -> None:
        if self.targets:
            self.chosen.assign(
                [], {_key(theirs, sheets): to for theirs, to in self.targets.items()}
            )
        names = [sheet.name for sheet in sheets]
        if self.only and len(sheets) > 1:
            if unknown := [name for name in self.only if name not in names]:
                known = ", ".join(names)
                raise Refusal(f"Das Blatt {quoted(unknown[0])} gibt es nicht. Vorhanden: {known}.")
            self.chosen.sheets = {name: name in self.only for name in names}


def _target(importer: Importer, name: str) -> str:
    if name == SKIP:
        return SKIP
    if target := importer.target_named(name):
        return target
    known = ", ".join(importer.targets().values())
    raise Refusal(f"--map kennt das Ziel {quoted(name)} nicht. Möglich sind: {known}.")


def _key(heading: str, sheets: list[Sheet]) -> str:
    """The key of the heading that is meant, whatever its case and punctuation."""
    if is_letter_key(key := heading_key(heading)):
        return key
    for simplified in (heading_key, plain):
        wanted = simplified(heading)
        for row in (row for sheet in sheets for row in sheet.rows[:ROWS_SEARCHED]):
            if found := [cell for cell in row.cells if cell and simplified(cell) == wanted]:
                return heading_key(found[0])
    raise Refusal(f"--map: Die Überschrift {quoted(heading)} steht nicht in der Datei.")
