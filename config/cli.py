"""The `tarifwerk` command."""

import gc
import os
import sys
from io import TextIOWrapper

from django.core.management import execute_from_command_line
from django.db import DatabaseError

from config.operation.database import database_problem
from config.operation.disk import DISK_FULL, explained, is_disk_full
from pricing.engine.errors import Refusal

# At Python's 700, starting and migrating spend a tenth of their time looking for garbage.
OBJECTS_PER_COLLECTION = 20_000


def main() -> None:
    """Run a management command. A refusal ends it with a plain message and no traceback."""
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    for stream in (sys.stdout, sys.stderr):
        # Under cron the locale may know no umlauts.
        if isinstance(stream, TextIOWrapper) and stream.encoding.lower() == "ascii":
            stream.reconfigure(encoding="utf-8")
    try:
        execute_from_command_line(sys.argv)
    except Refusal as refusal:
        sys.exit(explained(refusal))
    except (OSError, DatabaseError) as error:
        if is_disk_full(error):
            sys.exit(DISK_FULL)
        if isinstance(error, DatabaseError) and (problem := database_problem()):
            sys.exit(problem)
        raise
