"""Moving into a bucket: the files of the home, and the key that all machines must share."""

import os
from dataclasses import dataclass, field

from django.apps.registry import Apps
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage

from config.home import replace_secret_key
from config.storage.references import all_references, read_file
from pricing.engine.errors import Refusal

SHARED_KEY = "secret_key"


@dataclass
class CopyReport:
    """A copy report counts the files that went into the bucket, and names those that could not."""

    copied: int = 0
    present: int = 0
    problems: list[str] = field(default_factory=list)


def uses_bucket() -> bool:
    """Tell whether files lie in a bucket rather than in the home."""
    return not isinstance(default_storage, FileSystemStorage)


def copy_files_to_bucket(apps: Apps) -> CopyReport:
    """Copy what the bucket lacks, and read each copy back. The home keeps its files."""
    if not uses_bucket():
        raise Refusal("Es gibt kein Ziel. Bitte erst TARIFWERK_S3_URL setzen.")
    home, report = FileSystemStorage(), CopyReport()
    for name, reference in all_references(apps).items():
        if not reference.fault_in(read_file(default_storage, name)):
            report.present += 1
            continue
        content = read_file(home, name)
        if fault := reference.fault_in(content):
            report.problems.append(fault)
            continue
        default_storage.delete(name)
        default_storage.save(name, ContentFile(content or b""))
        if read_file(default_storage, name) == content:
            report.copied += 1
        else:
            report.problems.append(f"Die Kopie von {name} weicht vom Original ab.")
    return report


def join_bucket() -> None:
    """Make sure that the bucket answers, and sign with the same key as the other machines.

    The first machine leaves its key there, unless TARIFWERK_SECRET_KEY gives all of them one.
    """
    _, files = default_storage.listdir("")
    if os.environ.get("TARIFWERK_SECRET_KEY"):
        return
    if SHARED_KEY not in files:
        default_storage.save(SHARED_KEY, ContentFile(settings.SECRET_KEY.encode()))
    with default_storage.open(SHARED_KEY) as file:
        key = file.read().decode().strip()
    if key != settings.SECRET_KEY:
        replace_secret_key(settings.HOME, key)
        settings.SECRET_KEY = key


def files_were_left_behind(apps: Apps) -> bool:
    """Tell from the first and the last of the named files whether a move is unfinished."""
    names, home = list(all_references(apps)), FileSystemStorage()
    return any(home.exists(n) and not default_storage.exists(n) for n in names[:1] + names[-1:])
