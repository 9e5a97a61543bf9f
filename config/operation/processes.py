"""Runs the web server and the background workers side by side."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from pricing.engine.errors import Refusal, quoted

GRACE_SECONDS = 20
# Children run this very code, also where the working directory holds another `config` package.
_CODE = Path(__file__).parents[2]
_PYTHON = [sys.executable, "-P", "-m"]
# A worker ends after some tasks and is replaced, so that its memory cannot grow.
# Django's checks would make each one import every view first.
_WORKER_OPTIONS = ["--no-reload", "--verbosity=0", "--max-tasks=500", "--skip-checks"]
_WORKER = [*_PYTHON, "config", "db_worker", *_WORKER_OPTIONS]


def listen(address: str) -> socket.socket:
    """Open the socket on which the web server will answer."""
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 2**16):
        raise Refusal(f"{quoted(address)} ist keine Adresse wie 127.0.0.1:8000.")
    family = socket.AF_INET6 if host.startswith("[") else socket.AF_INET
    try:
        return socket.create_server((host.strip("[]"), int(port)), family=family)
    except OSError as error:
        raise Refusal(
            f"Die Adresse {address} ist belegt oder nicht erlaubt. Mit --bind lässt sich eine "
            "andere wählen."
        ) from error


def supervise(listener: socket.socket, *, web: int, workers: int) -> None:
    """Run until a signal asks to stop. A worker that dies is started again."""
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stopping.set())
    # Gunicorn has children of its own, which it ends only if it is given the chance.
    server = _start(_gunicorn(listener, web), listener.fileno(), if_orphaned=signal.SIGTERM)
    pool = [_start(_WORKER) for _ in range(workers)]
    try:
        while not stopping.wait(1):
            if server.poll() is not None:
                raise Refusal("Der Webserver hat sich beendet. Der Grund steht darüber.")
            pool = [worker if worker.poll() is None else _start(_WORKER) for worker in pool]
    finally:
        _stop([server, *pool])


def _gunicorn(listener: socket.socket, processes: int) -> list[str]:
    return [
        *_PYTHON,
        "gunicorn",
        "config.wsgi",
        f"--pythonpath={_CODE}",
        f"--bind=fd://{listener.fileno()}",
        f"--workers={processes}",
        "--threads=4",
        "--timeout=120",
        f"--graceful-timeout={GRACE_SECONDS // 2}",
        "--log-level=warning",
        "--no-control-socket",
    ]


def _start(
    command: list[str], *files: int, if_orphaned: int = signal.SIGKILL
) -> subprocess.Popen[bytes]:
    tethered = [*_PYTHON, "config.operation.tether", str(os.getpid()), str(if_orphaned), *command]
    # In a group of its own, a child hears Ctrl-C once, from us, and not twice.
    environment = os.environ | {"PYTHONPATH": str(_CODE)}
    return subprocess.Popen(tethered, env=environment, pass_fds=files, process_group=0)


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for child in children:
        child.terminate()
    deadline = time.monotonic() + GRACE_SECONDS
    for child in children:
        with suppress(subprocess.TimeoutExpired):
            child.wait(deadline - time.monotonic())
        if child.poll() is None:
            os.killpg(child.pid, signal.SIGKILL)  # a notice run resumes by itself
            child.wait()
