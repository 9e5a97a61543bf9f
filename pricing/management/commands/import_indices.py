"""The command that imports a file of index values."""

from typing import Any

from django.core.management.base import CommandParser
from django.db import transaction

from pricing.common.imports.commands import ImportCommand
from pricing.common.imports.mapping import read_map_options
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal, quoted
from pricing.engine.periods import Period
from pricing.indices.files import FoundSeries
from pricing.indices.files.naming import Heading, heading_from
from pricing.indices.importer import IndexImporter
from pricing.indices.imports import import_series
from pricing.indices.matching import (
    Match,
    Unstated,
    read_base_year,
    series_with_code,
    suggest_series,
)
from pricing.models import IndexSeries


class Command(ImportCommand):
    help = "Importiert Indexwerte aus einem Download oder einer eigenen Tabelle."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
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
        importer = IndexImporter()
        roles, into = _split_map(importer, options["map"])
        source = self.source(importer, options | {"map": roles})
        found = importer.find(source)
        reply: dict[str, Any] = {"series": [_as_json(series) for series in found]}
        if options["dry_run"]:
            rows = [["Code", "Reihe", "Basis", "Werte", "von", "bis", "letzter Wert"]]
            rows += map(_as_row, found)
        else:
            base_year = read_base_year(options["base_year"])
            matches = _matches(found, [*options["into"], *into], base_year)
            with transaction.atomic():
                review = import_series(
                    matches=matches,
                    origin=source.origin,
                    by=None,
                    reason=options["reason"],
                    jumps_confirmed=options["confirm_jumps"],
                )
                if options["keep_map"]:
                    source.keep_mapping()
            reply |= {
                state: len(getattr(review, state)) for state in ("new", "changed", "unchanged")
            }
            rows = [[f"{match.found.name} → {match.series}{match.conversion}"] for match in matches]
            rows.append([f"{len(matches)} von {len(found)} Reihen übernommen: {review.summary}."])
            if unmatched := _unmatched(found, matches):
                source.outline.note(f"Keiner unserer Reihen zugeordnet: {unmatched}")
        if options["json"]:
            self.write_json(reply | self.outline_as_json(source.outline))
            return
        self.write_table(rows, figures=[3, 6])
        for line in self.outline_as_lines(source.outline):
            self.stdout.write(line)


def _split_map(importer: IndexImporter, words: list[str]) -> tuple[list[str], list[str]]:
    """A column that is mapped to one of our series holds values, and goes into that series."""
    roles, into = [], []
    for theirs, ours in read_map_options(words).items():
        if not importer.target_named(ours) and IndexSeries.objects.filter(code=ours).exists():
            into.append(f"{ours}={theirs}")
            ours = "value"
        roles.append(f"{theirs}={ours}")
    return roles, into


def _named(found: list[FoundSeries], name: str) -> list[FoundSeries]:
    exact = [item for item in found if not name or name in (item.code, item.label, item.name)]
    heading = heading_from((name,), "", "", Heading())
    label = heading.label if heading else name
    return exact or [item for item in found if plain(item.label) == plain(label)]


def _unmatched(found: list[FoundSeries], matches: list[Match], *, at_most: int = 10) -> str:
    taken = {id(match.found) for match in matches}
    names = [item.name for item in found if id(item) not in taken]
    more = [f"und {len(names) - at_most} weitere"] if names[at_most:] else []
    return "; ".join([*names[:at_most], *more])


def _matches(found: list[FoundSeries], into: list[str], base: int | Unstated | None) -> list[Match]:
    pairs = [] if into else [(found[at], series) for at, series in suggest_series(found).items()]
    for word in into:
        code, _, name = word.partition("=")
        named = _named(found, name)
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
        series.label if series.code else series.name,
        series.base or series.unit,
        str(len(series.values)),
        str(Period.from_key(first)),
        str(Period.from_key(last)),
        str(series.values[last]),
    ]
