from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff
from pricing.engine.errors import Refusal
from pricing.tariffs.publishing import findings_of


class Command(TarifwerkCommand):
    help = "Prüft den jüngsten Entwurf eines Tarifs, oder sonst seine letzte Version."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        tariff = catalogue.find_tariff(options["tariff"])
        version = tariff.versions.drafts().last() or tariff.versions.last()
        if version is None:
            raise Refusal(f"Der Tarif „{tariff}“ hat noch keine Version.")
        findings = findings_of(version)
        if options["json"]:
            self.write_json(
                {"findings": [{"level": f.level, "message": f.message} for f in findings]}
            )
            return
        self.stdout.write(
            f"{version}:" if findings else f"{version}: Die Prüfung hat nichts gefunden."
        )
        self.write_table([["Fehler" if f.is_error else "Warnung", f.message] for f in findings])
