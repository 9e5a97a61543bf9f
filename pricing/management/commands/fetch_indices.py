from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal
from pricing.indices.fetching import fetch_unattended
from pricing.indices.genesis import NoAccess
from pricing.indices.matching import series_with_code
from pricing.models import IndexSeries


class Command(TarifwerkCommand):
    help = "Ruft Indexwerte bei GENESIS ab. Neue werden gespeichert, geänderte warten auf Prüfung."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument(
            "codes", nargs="*", metavar="KÜRZEL", help="sonst alle Reihen mit GENESIS-Tabelle"
        )

    def handle(self, *args: str, codes: list[str], json: bool, **options: Any) -> None:
        chosen = list(map(series_with_code, codes)) or IndexSeries.objects.exclude(genesis_table="")
        outcomes, failures = {}, []
        for series in chosen:
            try:
                outcomes[series.code] = fetch_unattended(series=series, today=timezone.localdate())
            except Refusal as refusal:
                failures.append(f"{series}: {refusal}")
                if isinstance(refusal, NoAccess):
                    break
        if json:
            self.write_json({"series": [{"code": c, **vars(o)} for c, o in outcomes.items()]})
        elif outcomes:
            rows = [[c, str(o.added), str(o.held), o.obstacle] for c, o in outcomes.items()]
            self.write_table([["Reihe", "neu", "zu prüfen", ""], *rows], figures=[1, 2])
        if failures:
            raise Refusal("\n".join(failures))
