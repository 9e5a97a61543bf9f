"""Background workers in processes of their own, on the test's database and files."""

import subprocess

import pytest

from tests.config.commands import COMMAND

WORKER = ["db_worker", "--no-reload", "--no-startup-delay", "--interval=0.1", "--verbosity=0"]


@pytest.fixture
def start_worker(product_env, settings):
    """With the `mailbox` fixture in the test, the worker's mail goes there."""
    workers = []

    def start_worker():
        mail = {
            "TARIFWERK_SMTP_HOST": settings.EMAIL_HOST,
            "TARIFWERK_SMTP_PORT": str(settings.EMAIL_PORT),
            "TARIFWERK_SMTP_USER": "",
            "TARIFWERK_SMTP_SECURITY": "none",
        }
        workers.append(subprocess.Popen([*COMMAND, *WORKER], env=product_env | mail))
        return workers[-1]

    yield start_worker
    for worker in workers:
        worker.kill()
        worker.wait()
