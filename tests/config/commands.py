"""Runs `tarifwerk` as an operator does: in a process of its own, set up by the environment."""

import os
import shlex
import subprocess
import sys

from django.conf import settings

# CI names the command of an installed wheel here.
COMMAND = shlex.split(os.environ.get("TARIFWERK_COMMAND", "")) or [
    sys.executable,
    str(settings.BASE_DIR / "manage.py"),
]


def fresh_env(home, **variables):
    """The environment of a new installation on SQLite."""
    ours = ("TARIFWERK_", "DJANGO_", "DATABASE_URL", "PYTHONPATH")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return inherited | {"TARIFWERK_HOME": str(home), **variables}


def tarifwerk(*arguments, env):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=env, cwd="/", capture_output=True, text=True, timeout=300)
