"""Runs `tarifwerk` as an operator does: in a process of its own, set up by the environment."""

import os
import shlex
import subprocess
import sys
from contextlib import contextmanager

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


@contextmanager
def serving(*options, env):
    """Runs `serve` on a free port, which `url` names."""
    command = [*COMMAND, "serve", "--bind=127.0.0.1:0", "--web=1", *options]
    with subprocess.Popen(command, env=env, cwd="/", stdout=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stdout.readline()
            assert greeting.startswith("Tarifwerk läuft unter http://127.0.0.1:")
            server.url = greeting.split()[3].rstrip("/")
            yield server
        finally:
            server.terminate()


def children(pid):
    """The command line of each child of a process, by its id."""
    listing = subprocess.run(
        ["ps", "-o", "pid=,args=", "-ww", "--ppid", str(pid)], capture_output=True, text=True
    )
    return {int(line.split()[0]): line for line in listing.stdout.splitlines()}


def workers_of(server):
    return sorted(pid for pid, command in children(server.pid).items() if "db_worker" in command)


def is_running(pid):
    """An orphan that nobody has collected yet has ended all the same."""
    state = subprocess.run(["ps", "-o", "stat=", str(pid)], capture_output=True, text=True).stdout
    return state.strip()[:1] not in ("", "Z")
