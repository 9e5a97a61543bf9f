from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from config.operation.restore import restore_backup
from pricing.common.commands import TarifwerkCommand


class Command(TarifwerkCommand):
    help = "Spielt eine Sicherung in eine unbenutzte Installation ein."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("source", type=Path, help="Archiv von „tarifwerk backup“")

    def handle(self, *, source: Path, json: bool, **_: Any) -> None:
        contents = restore_backup(source=source)
        if json:
            self.write_json(vars(contents))
        else:
            self.stdout.write(f"Wiederhergestellt: {contents}. „tarifwerk verify“ prüft sie.")
