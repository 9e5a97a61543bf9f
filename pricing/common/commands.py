"""What all commands share: plain refusals, `--json`, dates and readable tables."""

import json
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date


class TarifwerkCommand(BaseCommand):
    """Every command builds on this one, which takes `--json` and prints tables."""

    # Skipping the checks spares each call the import of every view.
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="Ausgabe als JSON")

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        # Lets NAME=VALUE arguments follow an option.
        parser.parse_args = parser.parse_intermixed_args  # type: ignore[method-assign]
        return parser

    def write_json(self, reply: dict[str, Any]) -> None:
        self.stdout.write(json.dumps(reply, default=_as_text, ensure_ascii=False, indent=2))

    def write_table(self, rows: Sequence[Sequence[str]], *, figures: Iterable[int] = ()) -> None:
        """Print rows in columns; those numbered in `figures` are aligned right."""
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        right = set(figures)
        for row in rows:
            cells = (
                cell.rjust(widths[at]) if at in right else cell.ljust(widths[at])
                for at, cell in enumerate(row)
            )
            self.stdout.write("  ".join(cells).rstrip())


def add_tariff(parser: CommandParser) -> None:
    """Let a command take the code of a tariff."""
    parser.add_argument("tariff", metavar="TARIF", help="das Kürzel des Tarifs")


def add_tariff_and_date(parser: CommandParser) -> None:
    """Let a command take the code of a tariff, and a `--date` for `read_date`."""
    add_tariff(parser)
    add_date(parser)


def add_date(parser: CommandParser) -> None:
    parser.add_argument(
        "--date", metavar="DATUM", help="01.07.2021 oder 2021-07-01; Vorgabe: heute"
    )


def add_span(parser: CommandParser) -> None:
    """Let a command take `--from` and `--to` in place of its `--date`, for `read_span`."""
    parser.add_argument("--from", metavar="DATUM", help="der erste Tag eines Zeitraums")
    parser.add_argument("--to", metavar="DATUM", help="sein letzter Tag")


def read_span(options: dict[str, Any]) -> tuple[date, date] | None:
    """Return the first and the last day, or None where no span is asked for."""
    if options["from"] is None and options["to"] is None:
        return None
    if options["from"] is None or options["to"] is None or options.get("date"):
        raise Refusal("Bitte entweder --date angeben, oder --from und --to zusammen.")
    first, last = read_date(options["from"]), read_date(options["to"])
    if last < first:
        raise Refusal(f"Der Zeitraum endet am {format_date(last)}, also vor seinem Beginn.")
    return first, last


def read_date(text: str | None) -> date:
    """Read a `--date` option: `2021-07-01` or `01.07.2021`, and today if left out."""
    if text is None:
        return timezone.localdate()
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            return datetime.strptime(text.strip(), pattern).date()
        except ValueError:
            continue
    raise Refusal(f"{quoted(text)} ist kein Datum. Beispiel: 01.07.2021 oder 2021-07-01")


def read_assignments(words: Iterable[str]) -> dict[str, str]:
    """Read `NAME=VALUE` arguments."""
    assigned: dict[str, str] = {}
    for word in words:
        name, equals, value = (part.strip() for part in word.partition("="))
        if not (name and equals):
            raise Refusal(f"{quoted(word)} hat nicht die Form NAME=WERT.")
        if name in assigned:
            raise Refusal(f"{quoted(name)} ist doppelt angegeben.")
        assigned[name] = value
    return assigned


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise Refusal(f"„{path}“ lässt sich nicht schreiben ({error.strerror}).") from error


def _as_text(value: object) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else str(value)
