"""What `serve` does before it answers: check the storage, back up, and migrate."""

from collections.abc import Callable

from django.core.management import call_command
from django.utils import timezone

from config.operation.backup import IncompleteBackup
from config.operation.backup_folder import back_up_before_migrating
from config.operation.database import Schema, read_schema
from config.operation.locks import installation_lock
from config.storage.moving import files_were_left_behind, join_bucket, uses_bucket
from pricing.engine.errors import Refusal


def prepare_installation(*, tell: Callable[[str], object]) -> None:
    """Bring the database up to this release. Machines that start together take turns."""
    with installation_lock("startup", wait=True):
        schema = read_schema()
        if uses_bucket():
            join_bucket()
            if schema.applied and files_were_left_behind(schema.models()):
                raise Refusal(
                    "Die Dateien liegen noch in TARIFWERK_HOME und nicht im Bucket. "
                    "Bitte erst „tarifwerk copy_files“ ausführen."
                )
        if schema.applied and schema.is_behind:
            tell(_back_up(schema))
        call_command("migrate", interactive=False, verbosity=0)


def _back_up(schema: Schema) -> str:
    try:
        archive = back_up_before_migrating(schema=schema, now=timezone.now())
    except IncompleteBackup as incomplete:
        return str(incomplete)  # those files are lost already, and no migration makes it worse
    except Refusal as refusal:
        raise Refusal(
            f"Ohne Sicherung wird die Datenbank nicht aktualisiert. {refusal}"
        ) from refusal
    return f"Vor dem Update gesichert in {archive}."
