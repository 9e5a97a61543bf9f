"""A notice run as the product does it, with two worker processes."""

import os
import subprocess
import time
from dataclasses import dataclass

from django.db.models import Max
from django.utils import timezone

from customers.contracts.told.comparing import catch_up
from customers.models import PendingComparison
from quotes.models import Notice, NoticeRun
from quotes.notices import bundles
from quotes.notices.runs import start_run
from tests.benchmark import data
from tests.benchmark.processes import cpu_seconds, peak_megabytes
from tests.config.commands import COMMAND

WORKERS = 2
PRINT_FILES = 4  # each is a request of its own, and none holds more letters than the first
WORKER = ["db_worker", "--no-reload", "--no-startup-delay", "--verbosity=0", "--skip-checks"]


@dataclass(frozen=True)
class Run:
    notices: int
    seconds: float
    cpu_seconds: float
    worker_megabytes: float
    largest_letter: int


@dataclass(frozen=True)
class Bundles:
    slowest_print_file: float
    zip_seconds: float
    zip_bytes: int
    megabytes: float


def measure_comparison():
    """The seconds for each queued contract that one process takes to find the letters due."""
    waiting, started = PendingComparison.objects.count(), time.perf_counter()
    catch_up()
    return (time.perf_counter() - started) / max(waiting, 1)


def measure_run():
    """From the click to the finished run, with workers that start cold at the same moment."""
    workers = [subprocess.Popen([*COMMAND, *WORKER]) for _ in range(WORKERS)]
    try:
        started = time.perf_counter()
        run = start_run(occasion=data.occasion(), today=timezone.localdate(), by=None)
        while not NoticeRun.objects.filter(finished_at__isnull=False).exists():
            if any(worker.poll() is not None for worker in workers):
                raise RuntimeError("A worker has died.")
            time.sleep(0.1)
        seconds = time.perf_counter() - started
    finally:
        for worker in workers:
            worker.terminate()
    usages = [os.wait4(worker.pid, 0)[2] for worker in workers]
    if failed := run.notices.exclude(status=Notice.Status.ISSUED).first():
        raise RuntimeError(f"{failed}: {failed.error}")
    return Run(
        notices=run.notices.count(),
        seconds=seconds,
        cpu_seconds=sum(map(cpu_seconds, usages)),
        worker_megabytes=max(map(peak_megabytes, usages)),
        largest_letter=run.notices.aggregate(size=Max("document__size"))["size"],
    )


def measure_bundles():
    run, timings = NoticeRun.objects.get(), []
    for number in range(min(run.notices.aggregate(last=Max("print_file"))["last"], PRINT_FILES)):
        started = time.perf_counter()
        bundles.print_file(run, number + 1)
        timings.append(time.perf_counter() - started)
    started = time.perf_counter()
    size = sum(map(len, bundles.zipped(run)))
    return Bundles(max(timings), time.perf_counter() - started, size, peak_megabytes())
