from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from config.operation.backup import write_backup
from pricing.common.commands import TarifwerkCommand


class Command(TarifwerkCommand):
    help = "Sichert Datenbank und Dokumente in ein Archiv, auch im laufenden Betrieb."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("target", nargs="?", default=".", type=Path, help="Datei oder Ordner")

    def handle(self, *, target: Path, json: bool, **_: Any) -> None:
        if target.is_dir():
            target /= f"tarifwerk-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
        contents = write_backup(target=target)
        if json:
            self.write_json({"archive": target, **vars(contents)})
        else:
            self.stdout.write(f"Gesichert in {target}: {contents}.")
