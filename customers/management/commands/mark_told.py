"""`tarifwerk mark_told`: changes that customers have heard of without a notice of ours."""

from typing import Any

from django.core.management.base import CommandParser

from customers.contracts.told.backlog import all_due
from customers.contracts.told.marking import mark_told
from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff, read_date
from pricing.engine.numbers import format_number


class Command(TarifwerkCommand):
    help = "Vermerkt alle Preisänderungen bis zu einem Tag als auf anderem Weg mitgeteilt."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff(parser)
        parser.add_argument(
            "--until", metavar="DATUM", required=True, help="der letzte Stichtag, der dazugehört"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        tariff, until = catalogue.find_tariff(options["tariff"]), read_date(options["until"])
        marked = mark_told(due=all_due(tariff=tariff).filter(effective_on__lte=until), by=None)
        if options["json"]:
            self.write_json({"marked": marked})
        else:
            self.stdout.write(f"Als mitgeteilt vermerkte Änderungen: {format_number(marked)}")
