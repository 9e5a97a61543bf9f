"""`tarifwerk contract`: what a contract costs on a day, or period by period."""

from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from customers.contracts.replies import contract_json, period_json
from customers.contracts.timelines import Timelines
from customers.models import Contract
from pricing.common.commands import TarifwerkCommand, add_date, add_span, read_date, read_span
from pricing.common.filters import amount
from pricing.engine.contracts.due import ToldRecord
from pricing.engine.contracts.periods import PricePeriod, price_periods
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_amount, format_date
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.replies import calculation_table


class Command(TarifwerkCommand):
    help = "Zeigt, was ein Vertrag an einem Tag kostet, und was sich an diesem Tag ändert."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("number", metavar="NUMMER", help="die Vertragsnummer")
        add_date(parser)
        add_span(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        span, day = read_span(options), read_date(options["date"])
        number = options["number"].strip()
        if (contract := Contract.objects.filter(number=number).first()) is None:
            raise Refusal(f"Den Vertrag {quoted(number)} gibt es nicht.")
        record = Timelines().record_of(contract)
        if span:
            periods = price_periods(record.timeline, since=span[0], until=span[1])
            self._write_periods(contract, periods, as_json=options["json"])
        else:
            self._write_day(contract, record, day, as_json=options["json"])

    def _write_day(
        self, contract: Contract, record: ToldRecord, day: date, *, as_json: bool
    ) -> None:
        timeline = record.timeline
        timeline.check_runs_on(day)
        warning = overdue_warning(timeline.prices_on(day).version.book, day)
        if as_json:
            reply = contract_json(record, on=day)
            self.write_json({"contract": contract.number, **reply, "warning": warning})
            return
        self.write_table(calculation_table(timeline.cost_on(day)), figures=[1, 2, 3])
        for remark in filter(None, [*_remarks(record, day), warning]):
            self.stdout.write(f"\n{remark}")

    def _write_periods(
        self, contract: Contract, periods: list[PricePeriod], *, as_json: bool
    ) -> None:
        if as_json:
            self.write_json(
                {"contract": contract.number, "periods": list(map(period_json, periods))}
            )
        elif periods:
            heading = ["von", "bis", "Jahreskosten brutto", "Abschlag"]
            self.write_table([heading, *map(_period_row, periods)], figures=[2, 3])
        else:
            self.stdout.write("In diesem Zeitraum läuft der Vertrag nicht.")


def _period_row(period: PricePeriod) -> list[str]:
    days = (format_date(day) if day else "" for day in (period.starts_on, period.ends_on))
    return [*days, amount(period.prices.cost.yearly.gross), amount(period.instalment)]


def _remarks(record: ToldRecord, day: date) -> list[str]:
    remarks, timeline = [], record.timeline
    if (instalment := timeline.instalment_on(day)) is not None:
        rhythm = timeline.level_on(day).tariff.instalment_rule.rhythm
        remarks.append(f"Abschlag: {format_amount(instalment)} {rhythm}".strip())
    if change := timeline.change_on(day):
        causes = ", ".join(cause.label for cause in change.causes)
        remark = f"{causes}: bisher {format_amount(change.before.yearly.gross)} brutto im Jahr."
        if (proposed := record.instalment_for(change)) is not None:
            remark += f" Vorschlag für den Abschlag: {format_amount(proposed)}"
        remarks.append(remark)
    if due := record.due(until=day):
        remarks.append(f"Noch mitzuteilen: {', '.join(format_date(letter.on) for letter in due)}")
    return remarks
