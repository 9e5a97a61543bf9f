"""One ZIP archive of database and files: `manifest.json`, `tables/*.jsonl` and `files/`."""

import json
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.apps import apps
from django.apps.registry import Apps
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.operation.database import database_problem
from config.operation.tables import dump_rows, replace_rows, snapshot, tables_of
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

FORMAT = 1
Migration = tuple[str, str]


@dataclass(frozen=True)
class Contents:
    """The contents count what a backup holds, for the command's closing message."""

    rows: int
    files: int

    def __str__(self) -> str:
        return f"{format_number(self.rows)} Datensätze, {format_number(self.files)} Dateien"


def write_backup(*, target: Path) -> Contents:
    """Write a backup. It appears under its name only once complete, for its owner alone."""
    if problem := database_problem():
        raise Refusal(problem)
    if target.exists():
        raise Refusal(f"{target} gibt es schon. Bitte einen anderen Namen wählen.")
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".sicherung-") as folder:
            draft = Path(folder) / target.name
            draft.touch(mode=0o600)
            with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                contents = _fill(archive)
            with draft.open("rb") as written:
                os.fsync(written.fileno())
            draft.rename(target)
    except OSError as error:
        raise Refusal(f"{target} lässt sich nicht schreiben: {error.strerror}") from error
    return contents


def _fill(archive: ZipFile) -> Contents:
    rows = 0
    with snapshot():
        migrations = sorted(MigrationExecutor(connection).loader.applied_migrations)
        for name, table in tables_of(apps).items():
            with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
                for line in dump_rows(table):
                    member.write(line.encode())
                    rows += 1
    # A file is stored before the row that names it, so this list holds all that the rows name.
    files = sum(_add_file(archive, name) for name in _stored_files())
    manifest = {"format": FORMAT, "migrations": migrations, "rows": rows, "files": files}
    archive.writestr("manifest.json", json.dumps(manifest))
    return Contents(rows, files)


def _stored_files(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}{name}" for name in files)
    for name in folders:
        yield from _stored_files(f"{folder}{name}/")


def _add_file(archive: ZipFile, name: str) -> bool:
    try:
        file = default_storage.open(name)
    except FileNotFoundError:
        return False  # it belonged to something that was rolled back meanwhile
    with file, archive.open(f"files/{name}", "w", force_zip64=True) as member:
        shutil.copyfileobj(file, member)
    return True


def restore_backup(*, source: Path) -> Contents:
    """Fill an unused installation. A backup of an earlier release is migrated afterwards."""
    try:
        with ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            if archive.testzip():
                raise BadZipFile
            executor = MigrationExecutor(connection)
            migrations = {(app, name) for app, name in manifest["migrations"]}
            _check_fit(executor, migrations, manifest["format"])
            _unpack(archive, executor, migrations)
            contents = Contents(manifest["rows"], manifest["files"])
    except OSError as error:
        raise Refusal(f"{error.filename or source}: {error.strerror}") from error
    except (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise Refusal(f"{source} ist beschädigt oder keine Sicherung von Tarifwerk.") from error
    call_command("migrate", interactive=False, verbosity=0)
    return contents


def _check_fit(executor: MigrationExecutor, migrations: set[Migration], version: int) -> None:
    if version != FORMAT or migrations - set(executor.loader.disk_migrations):
        raise Refusal("Die Sicherung stammt aus einer neueren Version. Bitte erst aktualisieren.")
    if set(executor.loader.applied_migrations) - migrations or _is_in_use():
        raise Refusal(
            "Diese Datenbank wird schon benutzt und wird nicht überschrieben. Bitte TARIFWERK_HOME "
            "auf einen neuen Ordner und, bei PostgreSQL, DATABASE_URL auf eine leere Datenbank "
            "setzen."
        )


def _is_in_use() -> bool:
    existing = connection.introspection.table_names()
    signs = map(apps.get_model, ["auth.User", "pricing.Supplier", "customers.Customer"])
    return any(model._meta.db_table in existing and model.objects.exists() for model in signs)


def _unpack(archive: ZipFile, executor: MigrationExecutor, migrations: set[Migration]) -> None:
    tables = tables_of(_migrate_to(executor, migrations))
    # Files first: should this break off, the database is still unused, and it can be repeated.
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        if path.parts[0] == "files" and not member.is_dir():
            if ".." in path.parts:
                raise BadZipFile
            name = str(path.relative_to("files"))
            default_storage.delete(name)
            with archive.open(member) as file:
                default_storage.save(name, File(file))
    replace_rows({table: _lines(archive, name) for name, table in tables.items()})


def _migrate_to(executor: MigrationExecutor, migrations: set[Migration]) -> Apps:
    """Give the database the shape it had when the backup was written."""
    latest = executor.loader.graph.leaf_nodes()
    plan = [
        (step, backwards)
        for step, backwards in executor.migration_plan(latest)
        if (step.app_label, step.name) in migrations
    ]
    return executor.migrate(latest, plan).apps


def _lines(archive: ZipFile, table: str) -> Iterator[bytes]:
    with archive.open(f"tables/{table}.jsonl") as member:
        yield from member
