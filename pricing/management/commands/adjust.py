from typing import Any

from django.core.management.base import CommandParser

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff_and_date, read_date
from pricing.engine.numbers import format_number
from pricing.rounds.operations import calculate_round
from pricing.rounds.replies import price_changes_json, round_json
from pricing.rounds.review import price_changes


class Command(TarifwerkCommand):
    help = "Berechnet die Preisanpassung eines Stichtags als Entwurf. Freigegeben wird im Browser."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff_and_date(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        day = read_date(options["date"])
        version = catalogue.version_on(catalogue.find_tariff(options["tariff"]), day)
        price_round = calculate_round(version=version, on=day, by=None)
        changes = price_changes(catalogue.price_book(version), price_round.adjustment)
        if options["json"]:
            self.write_json(round_json(price_round) | {"prices": price_changes_json(changes)})
            return
        rows = [
            [
                change.row.full_label,
                format_number(change.old.net) if change.old else "",
                format_number(change.new.net),
                format_number(change.new.gross),
                change.row.unit,
            ]
            for change in changes
        ]
        self.stdout.write(f"{price_round}: {price_round.get_status_display()}\n\n")
        self.write_table(
            [["Preis", "bisher netto", "neu netto", "neu brutto", "Einheit"], *rows],
            figures=[1, 2, 3],
        )
