"""`tarifwerk notices_due`: the letters that customers are still owed."""

from contextlib import suppress
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from customers.contracts.told.backlog import all_due, letters_of, listed
from customers.models import Contract
from pricing import catalogue
from pricing.common.commands import TarifwerkCommand
from pricing.common.filters import amount, day
from pricing.engine.contracts.due import DueLetter
from pricing.engine.errors import Refusal

KINDS = {"new": "Mitteilung", "correction": "Berichtigung"}


class Command(TarifwerkCommand):
    help = (
        "Zeigt, wo ein Kunde andere Preise kennt, als er zahlt, und deshalb ein Brief fällig ist."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--tariff", metavar="TARIF", help="nur Verträge dieses Tarifs")

    def handle(self, *args: Any, **options: Any) -> None:
        tariff = catalogue.find_tariff(options["tariff"]) if options["tariff"] else None
        notices = listed(all_due(tariff=tariff), today=timezone.localdate())
        due = [_described(*each) for each in letters_of(notices)]
        due.sort(key=lambda item: (item["date"], item["contract"]))
        if options["json"]:
            self.write_json({"due": due})
        elif due:
            heading = ["Stichtag", "Vertrag", "fällig ist", "mitgeteilt", "richtig", ""]
            self.write_table([heading, *map(_row, due)], figures=[3, 4])
        else:
            self.stdout.write("Es ist keine Mitteilung fällig.")


def _described(contract: Contract, letter: DueLetter) -> dict[str, Any]:
    told_gross = gross = None
    with suppress(Refusal):
        gross = letter.timeline.cost_on(letter.on).yearly.gross
        told_gross = letter.believed.cost.yearly.gross
    return {
        "contract": contract.number,
        "date": letter.on,
        "kind": "correction" if letter.replaces else "new",
        "told_gross": told_gross,
        "gross": gross,
        "obstacle": letter.fault,
    }


def _row(item: dict[str, Any]) -> list[str]:
    costs = (amount(item["told_gross"]), amount(item["gross"]))
    return [day(item["date"]), item["contract"], KINDS[item["kind"]], *costs, item["obstacle"]]
