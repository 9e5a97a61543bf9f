"""The command that fetches index values from GENESIS."""

from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal
from pricing.indices.fetching import fetch_all_unattended
from pricing.indices.matching import series_with_code


class Command(TarifwerkCommand):
    help = "Ruft Indexwerte bei GENESIS ab. Neue werden gespeichert, geänderte warten auf Prüfung."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "codes", nargs="*", metavar="KÜRZEL", help="sonst alle Reihen mit GENESIS-Tabelle"
        )

    def handle(self, *args: str, codes: list[str], json: bool, **options: Any) -> None:
        chosen = [series_with_code(code) for code in codes]
        report = fetch_all_unattended(today=timezone.localdate(), chosen=chosen)
        outcomes = report.outcomes
        if json:
            self.write_json({"series": [{"code": c, **vars(o)} for c, o in outcomes.items()]})
        elif outcomes:
            rows = [[c, str(o.added), str(o.held), o.obstacle] for c, o in outcomes.items()]
            self.write_table([["Reihe", "neu", "zu prüfen", ""], *rows], figures=[1, 2])
        if report.failures:
            raise Refusal("\n".join(report.failures))
