from typing import Any

from django.core.management.base import CommandParser

from pricing.common.commands import TarifwerkCommand
from pricing.common.spreadsheets.reader import read_file
from pricing.engine.errors import Refusal, quoted
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff


class Command(TarifwerkCommand):
    help = "Liest eine Tarifdatei ein, ganz oder gar nicht."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", metavar="DATEI")
        parser.add_argument("--supplier", metavar="NAME", help="der Anbieter eines neuen Tarifs")
        parser.add_argument(
            "--publish",
            action="store_true",
            help="Veröffentlichungen und Preisanpassungen der Datei übernehmen; sonst nur Entwürfe",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        supplier = Supplier.objects.filter(name=options["supplier"] or "").first()
        if options["supplier"] and supplier is None:
            raise Refusal(f"Den Anbieter {quoted(options['supplier'])} gibt es nicht.")
        tariff = import_tariff(
            read_file(options["file"]), supplier=supplier, publish=options["publish"]
        )
        versions = tariff.versions.all()
        if options["json"]:
            listed = [{"starts_on": v.starts_on, "published": v.is_published} for v in versions]
            self.write_json({"tariff": tariff.code, "versions": listed})
        else:
            self.write_table([[str(version)] for version in versions])
