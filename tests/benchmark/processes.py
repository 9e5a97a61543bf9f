"""Each measurement has a process of its own, so that the memory is its own too."""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import django


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn"), initializer=django.setup) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes(usage=None):
    usage = usage or resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def cpu_seconds(usage):
    return usage.ru_utime + usage.ru_stime
