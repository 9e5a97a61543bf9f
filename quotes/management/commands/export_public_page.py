from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff, write_file
from pricing.engine.errors import Refusal
from quotes.public.static_site import static_files


class Command(TarifwerkCommand):
    help = "Schreibt die öffentliche Preisseite eines Tarifs als Dateien in einen Ordner."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff(parser)
        parser.add_argument("--out", type=Path, metavar="ORDNER", required=True)

    def handle(self, *, tariff: str, out: Path, **options: Any) -> None:
        files = static_files(catalogue.find_tariff(tariff), today=timezone.localdate())
        try:
            out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise Refusal(f"„{out}“ lässt sich nicht anlegen ({error.strerror}).") from error
        for name, content in files.items():
            write_file(out / name, content)
        if options["json"]:
            self.write_json({"files": [out / name for name in files]})
        else:
            self.stdout.write(f"{len(files)} Dateien liegen in {out}.")
