from datetime import date, timedelta
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing import catalogue
from pricing.common.commands import TarifwerkCommand, add_tariff, read_date
from pricing.common.forms import PLAUSIBLE_YEARS
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date, format_number, parse_number
from pricing.engine.simulation.playing import Outcome, simulate
from pricing.engine.simulation.trends import Trends, check_trend
from pricing.models import Tariff
from pricing.tariffs.replies import prices_json

YEARS_AHEAD = 30


class Command(TarifwerkCommand):
    help = "Zeigt, welche Preise die Klauseln eines Tarifs ergeben hätten oder ergeben könnten."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff(parser)
        parser.add_argument("--from", dest="first", metavar="DATUM", required=True)
        parser.add_argument("--to", dest="last", metavar="DATUM", required=True)
        parser.add_argument(
            "--trend", metavar="PROZENT", help="im Jahr, ab dem letzten Wert jeder Reihe"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        first, last, today = (
            read_date(options["first"]),
            read_date(options["last"]),
            timezone.localdate(),
        )
        _check_span(first, last, today=today)
        trends = None
        if options["trend"] is not None:
            trends = Trends(today=today, default=parse_number(options["trend"], unit="%"))
            check_trend(trends.default)
        outcomes = _outcomes(catalogue.find_tariff(options["tariff"]), trends, first, last)
        dates = [
            {
                "date": outcome.on,
                "assumed": outcome.is_assumed,
                "prices": prices_json(outcome.level.price_list()),
            }
            for outcome in outcomes
        ]
        if options["json"]:
            self.write_json({"dates": dates})
        elif dates:
            self.write_table(_table(dates), figures=[2, 3])
        else:
            self.stdout.write("In diesem Zeitraum steht keine Anpassung an.")


def _check_span(first: date, last: date, *, today: date) -> None:
    if last < first:
        raise Refusal("Das Datum bei --to liegt vor dem bei --from.")
    if first.year not in PLAUSIBLE_YEARS or last.year > today.year + YEARS_AHEAD:
        raise Refusal(f"Gerechnet wird von {PLAUSIBLE_YEARS[0]} bis {today.year + YEARS_AHEAD}.")


def _outcomes(tariff: Tariff, trends: Trends | None, first: date, last: date) -> list[Outcome]:
    """Each date goes by the version in force on it. A tariff without one has its latest draft."""
    versions = list(tariff.versions.published()) or list(tariff.versions.reverse()[:1])
    outcomes = []
    for version, successor in zip(versions, [*versions[1:], None], strict=False):
        since = first if version is versions[0] else max(first, version.starts_on)
        until = min(last, successor.starts_on - timedelta(days=1)) if successor else last
        if since <= until:
            book = catalogue.price_book(version)
            indices = catalogue.indices_for(book.tariff)
            outcomes += simulate(book, indices, trends, first=since, last=until)
    return outcomes


def _table(dates: list[dict[str, Any]]) -> list[list[str]]:
    rows = [["Stichtag", "Preis", "netto", "brutto", "Einheit", ""]]
    for each in dates:
        day, mark = format_date(each["date"]), "angenommen" if each["assumed"] else ""
        rows += [
            [day, p["label"], format_number(p["net"]), format_number(p["gross"]), p["unit"], mark]
            for p in each["prices"]
        ]
    return rows
