"""Filling an unused installation from an archive that `backup.py` wrote."""

import json
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.apps.registry import Apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from config.operation.backup import FORMAT, Contents
from config.operation.database import Migration
from config.operation.tables import replace_rows, tables_of
from config.storage.references import read_file
from pricing.engine.errors import Refusal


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
            _put_file(name, archive.read(member))
    replace_rows({table: _lines(archive, name) for name, table in tables.items()})


def _put_file(name: str, content: bytes) -> None:
    """Leave a file alone that is right already, as in a bucket that outlived its database."""
    if read_file(default_storage, name) != content:
        default_storage.delete(name)
        default_storage.save(name, ContentFile(content))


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
