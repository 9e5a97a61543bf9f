"""`tarifwerk contract`: what a contract costs on a day."""

from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from customers.contracts.replies import contract_json
from customers.contracts.timelines import Timelines
from customers.models import Contract
from pricing.common.commands import TarifwerkCommand, add_date, read_date
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_amount
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.replies import calculation_table


class Command(TarifwerkCommand):
    help = "Zeigt, was ein Vertrag an einem Tag kostet, und was sich an diesem Tag ändert."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("number", metavar="NUMMER", help="die Vertragsnummer")
        add_date(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        day, number = read_date(options["date"]), options["number"].strip()
        if (contract := Contract.objects.filter(number=number).first()) is None:
            raise Refusal(f"Den Vertrag {quoted(number)} gibt es nicht.")
        timeline = Timelines().of(contract)
        timeline.check_runs_on(day)
        warning = overdue_warning(timeline.prices_on(day).version.book, day)
        if options["json"]:
            reply = contract_json(timeline, on=day)
            self.write_json({"contract": contract.number, **reply, "warning": warning})
            return
        self.write_table(calculation_table(timeline.cost_on(day)), figures=[1, 2, 3])
        for remark in filter(None, [*_remarks(timeline, day), warning]):
            self.stdout.write(f"\n{remark}")


def _remarks(timeline: Timeline, day: date) -> list[str]:
    remarks = []
    if (instalment := timeline.instalment_on(day)) is not None:
        remarks.append(f"Abschlag: {format_amount(instalment)} im Monat")
    if change := timeline.change_on(day):
        causes = ", ".join(cause.label for cause in change.causes)
        remarks.append(
            f"{causes}: bisher {format_amount(change.before.yearly.gross)} brutto im Jahr. "
            f"Vorschlag für den Abschlag: {format_amount(change.instalment.new)}"
        )
    return remarks
