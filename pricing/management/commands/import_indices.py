from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from pricing.common.commands import TarifwerkCommand
from pricing.common.spreadsheets.reader import read_file, read_spreadsheet
from pricing.engine.errors import Refusal, quoted
from pricing.engine.periods import Period
from pricing.indices.files import FoundSeries, find_series
from pricing.indices.imports import import_series
from pricing.indices.matching import (
    Match,
    Unstated,
    read_base_year,
    series_with_code,
    suggest_series,
)


class Command(TarifwerkCommand):
    help = "Importiert Indexwerte aus einem GENESIS-Download oder einer eigenen Tabelle."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("file", metavar="DATEI")
        parser.add_argument("--dry-run", action="store_true", help="nur zeigen, was darin steht")
        parser.add_argument(
            "--into",
            action="append",
            default=[],
            metavar="KÜRZEL[=CODE]",
            help="unsere Reihe, und Code oder Name der Reihe in der Datei; mehrfach möglich",
        )
        parser.add_argument(
            "--base-year", metavar="JAHR", help="falls die Datei keines nennt; oder „ohne“"
        )
        parser.add_argument("--reason", default="", help="warum sich gespeicherte Werte ändern")
        parser.add_argument("--confirm-jumps", action="store_true", help="Sprünge bestätigen")

    def handle(self, *args: str, **options: Any) -> None:
        found = find_series(read_spreadsheet(read_file(options["file"])))
        reply: dict[str, Any] = {"series": [_as_json(series) for series in found]}
        if options["dry_run"]:
            rows = [["Code", "Reihe", "Basis", "Werte", "von", "bis", "letzter Wert"]]
            rows += map(_as_row, found)
        else:
            matches = _matches(found, options["into"], read_base_year(options["base_year"]))
            review = import_series(
                matches=matches,
                origin=Path(options["file"]).name,
                by=None,
                reason=options["reason"],
                jumps_confirmed=options["confirm_jumps"],
            )
            reply |= {
                state: len(getattr(review, state)) for state in ("new", "changed", "unchanged")
            }
            rows = [[f"{match.found.name} → {match.series}"] for match in matches]
            rows.append([f"{len(matches)} von {len(found)} Reihen übernommen: {review.summary}."])
        if options["json"]:
            self.write_json(reply)
        else:
            self.write_table(rows, figures=[3, 6])


def _matches(found: list[FoundSeries], into: list[str], base: int | Unstated | None) -> list[Match]:
    pairs = [] if into else [(found[at], series) for at, series in suggest_series(found).items()]
    for word in into:
        code, _, name = word.partition("=")
        named = [item for item in found if not name or name in (item.code, item.label, item.name)]
        if len({item.name for item in named}) != 1:
            raise Refusal(
                f"Zu {quoted(word)} passen {len(named)} Reihen der Datei. Bitte eine mit "
                "--into KÜRZEL=CODE nennen; --dry-run zeigt Codes und Namen."
            )
        pairs += [(item, series_with_code(code)) for item in named]
    if not pairs:
        raise Refusal(
            "Keine Reihe der Datei ist zugeordnet. Bitte mit --into KÜRZEL=CODE zuordnen."
        )
    return [Match(item, series, base) for item, series in pairs]


def _as_json(series: FoundSeries) -> dict[str, Any]:
    return {
        "code": series.code,
        "label": series.label,
        "base": series.base,
        "unit": series.unit,
        "values": {key: reading.value for key, reading in series.values.items()},
        "provisional": [key for key, reading in series.values.items() if reading.is_provisional],
    }


def _as_row(series: FoundSeries) -> list[str]:
    first, last = min(series.values), max(series.values)
    return [
        series.code,
        series.label,
        series.base or series.unit,
        str(len(series.values)),
        str(Period.from_key(first)),
        str(Period.from_key(last)),
        str(series.values[last]),
    ]
