"""The order of the measurements, and their tables."""

import os
import platform
import sys
import time

from tests.benchmark import data
from tests.benchmark.pages import measure_import, measure_pages
from tests.benchmark.processes import apart
from tests.benchmark.rivals import BASELINE, Timing, measure_rivals
from tests.benchmark.runs import WORKERS, measure_bundles, measure_run

LARGEST_IMPORT = 10_000
LARGEST_STOCK = 100_000


def measure_and_report(contracts):
    started = time.perf_counter()

    def step(what, function, *arguments):
        print(f"[{time.perf_counter() - started:4.0f} s] {what}", file=sys.stderr, flush=True)
        return apart(function, *arguments)

    stock = max(contracts, min(10 * contracts, LARGEST_STOCK))
    run_sizes, page_sizes = (contracts // 10, contracts), (stock // 10, stock)
    runs, bundles, pages = {}, {}, {}
    step("setting up", data.install)
    for size in sorted({*run_sizes, *page_sizes}):
        grow = data.grow_to if size <= contracts else data.multiply_to
        step(f"growing to {size:,} customers and contracts", grow, size)
        if size in run_sizes:
            runs[size] = step("notice run", measure_run)
            bundles[size] = step("print files and ZIP", measure_bundles)
        if size in page_sizes:
            step("offers", data.draft_offers)
            pages[size] = step("pages", measure_pages)
    imported = min(contracts, LARGEST_IMPORT)
    import_seconds = step("import", measure_import, imported)
    rivals, letter_pages = step("baseline and other programs", measure_rivals)

    print(
        f"\n{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, SQLite; {time.perf_counter() - started:.0f} s in all"
    )
    _pages_table(pages)
    print(f"\nImporting {imported:,} contracts in one request: {import_seconds:.1f} s")
    _runs_table(runs, bundles)
    run = runs[contracts]
    ours = Timing(run.seconds / run.notices, run.cpu_seconds / run.notices)
    _table(
        [f"per letter of {letter_pages} pages", "ms", "CPU ms", "× the run's time"],
        [
            [name, _ms(t.seconds, 1), _ms(t.cpu_seconds, 1), f"{t.seconds / ours.seconds:.1f}"]
            for name, t in {f"notice run, {WORKERS} workers": ours, **rivals}.items()
        ],
    )
    print(f"\nnotice speed-up: {rivals[BASELINE].seconds / ours.seconds:.1f}")


def _pages_table(pages):
    (few, small), (many, large) = pages.items()
    _table(
        ["page", f"ms at {few:,}", f"ms at {many:,}", "ratio", "queries"],
        [
            [
                name,
                _ms(small[name].seconds),
                _ms(large[name].seconds),
                f"{large[name].seconds / small[name].seconds:.2f}",
                f"{small[name].queries} / {large[name].queries}",
            ]
            for name in small
        ],
    )


def _runs_table(runs, bundles):
    figures = {
        "whole run, s": [run.seconds for run in runs.values()],
        "per notice, ms": [1000 * run.seconds / run.notices for run in runs.values()],
        "per notice, CPU ms": [1000 * run.cpu_seconds / run.notices for run in runs.values()],
        "largest letter, kB": [run.largest_letter / 1000 for run in runs.values()],
        "peak memory of a worker, MB": [run.worker_megabytes for run in runs.values()],
        "peak memory for print files and ZIP, MB": [b.megabytes for b in bundles.values()],
        "slowest print file, s": [b.slowest_print_file for b in bundles.values()],
        "ZIP, s": [b.zip_seconds for b in bundles.values()],
        "ZIP, MB": [b.zip_bytes / 1e6 for b in bundles.values()],
    }
    _table(
        ["notice run", *(f"{size:,}" for size in runs), "ratio"],
        [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}"] for name, (a, b) in figures.items()],
    )


def _ms(seconds, places=0):
    return f"{1000 * seconds:.{places}f}"


def _table(heading, rows):
    first, *others = (max(map(len, column)) for column in zip(heading, *rows, strict=True))
    print()
    for name, *cells in [heading, ["-" * width for width in (first, *others)], *rows]:
        print(name.ljust(first), *map(str.rjust, cells, others), sep="  ")
