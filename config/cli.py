"""The `tarifwerk` command."""

import os
import sys

from django.core.management import execute_from_command_line
from django.db import DatabaseError

from config.operation.database import database_problem
from pricing.engine.errors import Refusal


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")
    try:
        execute_from_command_line(sys.argv)
    except Refusal as refusal:
        sys.exit(str(refusal))
    except DatabaseError:
        if problem := database_problem():
            sys.exit(problem)
        raise
