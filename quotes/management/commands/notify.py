from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from pricing.catalogue import find_tariff
from pricing.common.commands import TarifwerkCommand, add_tariff_and_date, read_date, write_file
from pricing.common.filters import amount
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from quotes.documents.store import FileNames, read_pdf
from quotes.models import Document, Notice
from quotes.notices.notifying import notify_all, notify_day


class Command(TarifwerkCommand):
    help = "Erstellt die fälligen Preismitteilungen eines Tarifs. Lässt sich gefahrlos wiederholen."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        add_tariff_and_date(parser)
        parser.add_argument(
            "--all",
            action="store_true",
            help="alle fälligen, statt der eines Tages; die ältesten zuerst",
        )
        parser.add_argument("--out", type=Path, metavar="ORDNER", help="legt die PDFs auch dort ab")

    def handle(self, *, tariff: str, date: str | None, out: Path | None, **options: Any) -> None:
        found, day = find_tariff(tariff), read_date(date)
        if options["all"] and date:
            raise Refusal("Bitte entweder --date oder --all angeben.")
        if out:
            _make_folder(out)
        self.warnings: list[str] = []
        today, names, listed = timezone.localdate(), FileNames(), []
        if options["all"]:
            notices = notify_all(tariff=found, today=today, warn=self._warn)
        else:
            notices = notify_day(tariff=found, on=day, today=today, warn=self._warn)
        for notice in notices:
            if not (document := notice.document):
                continue
            listed.append(_described(notice, document))
            if out:
                listed[-1]["file"] = path = out / names.for_document(document)
                write_file(path, read_pdf(document))
        self._report(listed, as_json=options["json"])
        if failed := [f"Vertrag {n.contract}: {n.error}" for n in notices if not n.document_id]:
            raise Refusal("\n".join(["Nicht erstellt:", *failed]))

    def _warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self.stderr.write(f"Achtung: {warning}", self.style.WARNING)

    def _report(self, listed: list[dict[str, Any]], *, as_json: bool) -> None:
        if as_json:
            self.write_json({"notices": listed, "warnings": self.warnings})
        elif listed:
            keys = ("old_gross", "new_gross", "instalment")
            rows = [
                [item["contract"], *(amount(item[key]) for key in keys), format_date(item["date"])]
                for item in listed
            ]
            heading = ["Vertrag", "bisher", "neu", "Abschlag", "Stichtag"]
            self.write_table([heading, *rows], figures=[1, 2, 3])
        else:
            self.stdout.write("Es ist nichts mitzuteilen.")


def _described(notice: Notice, document: Document) -> dict[str, Any]:
    costs = document.data["costs"]
    return {
        "contract": notice.contract.number,
        "date": notice.effective_on,
        "old_gross": costs["gross"]["old"],
        "new_gross": costs["gross"]["new"],
        "instalment": costs["instalment"]["new"],
    }


def _make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(
            f"Der Ordner „{path}“ lässt sich nicht anlegen ({error.strerror})."
        ) from error
