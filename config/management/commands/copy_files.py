from typing import Any

from config.operation.database import read_schema
from config.storage.moving import copy_files_to_bucket
from pricing.common.commands import TarifwerkCommand
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number


class Command(TarifwerkCommand):
    help = "Kopiert Dokumente und hochgeladene Dateien aus TARIFWERK_HOME in den S3-Bucket."

    def handle(self, *, json: bool, **_: Any) -> None:
        schema = read_schema()
        schema.refuse_if_empty()
        report = copy_files_to_bucket(schema.models())
        if json:
            self.write_json(vars(report))
        else:
            self.stdout.write(
                f"Kopiert: {format_number(report.copied)}. "
                f"Schon im Bucket: {format_number(report.present)}."
            )
        if report.problems:
            raise Refusal("\n".join(report.problems))
