"""One ZIP archive of database and files: `manifest.json`, `tables/*.jsonl` and `files/`."""

import json
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps.registry import Apps
from django.core.files.storage import default_storage

from config.operation.database import Migration, read_schema
from config.operation.tables import dump_rows, snapshot, tables_of
from config.storage.references import all_references, read_file
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

FORMAT = 1
DRAFT_PREFIX = ".sicherung-"
INCOMPLETE = "-unvollstaendig"
FAULTS_NAMED = 20


@dataclass(frozen=True)
class Contents:
    """The contents count what a backup holds, for the command's closing message."""

    rows: int
    files: int

    def __str__(self) -> str:
        return f"{format_number(self.rows)} Datensätze, {format_number(self.files)} Dateien"


class IncompleteBackup(Refusal):
    """This refusal names the files that are missing or altered, and the archive with the rest."""

    def __init__(self, archive: Path, faults: list[str]) -> None:
        unnamed = len(faults) - FAULTS_NAMED
        lines = [
            f"Die Sicherung ist unvollständig. Was vorhanden ist, steht in {archive}.",
            *faults[:FAULTS_NAMED],
            *([f"… und {format_number(unnamed)} weitere."] if unnamed > 0 else []),
        ]
        super().__init__("\n".join(lines))


def write_backup(*, target: Path) -> Contents:
    """Write a backup. It appears under its name only once complete, for its owner alone.

    One lost file must not cost all later backups, so the rest is then kept under another name.
    """
    schema = read_schema()
    schema.refuse_if_empty()
    if target.exists():
        raise Refusal(f"{target} gibt es schon. Bitte einen anderen Namen wählen.")
    apps = schema.models()
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=DRAFT_PREFIX) as folder:
            draft = Path(folder) / target.name
            draft.touch(mode=0o600)
            contents, faults = _write(draft, apps, schema.applied)
            if faults and faults.keys() - all_references(apps).keys():
                # Someone deleted a row with its file meanwhile. A later moment has neither.
                contents, faults = _write(draft, apps, schema.applied)
            archive = target.with_stem(target.stem + INCOMPLETE) if faults else target
            draft.rename(archive)
    except OSError as error:
        raise Refusal(f"{target} lässt sich nicht schreiben: {error.strerror}") from error
    if faults:
        raise IncompleteBackup(archive, list(faults.values()))
    return contents


def _write(draft: Path, apps: Apps, migrations: list[Migration]) -> tuple[Contents, dict[str, str]]:
    """Return what went into the archive, and what is wrong with files, by their names."""
    files, faults = 0, {}
    with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        with snapshot():
            rows = _add_tables(archive, apps)
            references = all_references(apps)
        for name, reference in references.items():
            content = read_file(default_storage, name)
            if fault := reference.fault_in(content):
                faults[name] = fault
            if content is not None:
                archive.writestr(f"files/{name}", content)
                files += 1
        manifest = {"format": FORMAT, "migrations": migrations, "rows": rows, "files": files}
        archive.writestr("manifest.json", json.dumps(manifest))
    with draft.open("rb") as written:
        os.fsync(written.fileno())
    return Contents(rows, files), faults


def _add_tables(archive: ZipFile, apps: Apps) -> int:
    rows = 0
    for name, table in tables_of(apps).items():
        with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
            for line in dump_rows(table):
                member.write(line.encode())
                rows += 1
    return rows
