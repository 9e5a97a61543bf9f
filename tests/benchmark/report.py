"""The order of the measurements, and their tables."""

import os
import platform
import sys
import time

from tests.benchmark import data
from tests.benchmark.pages import (
    measure_import,
    measure_long_history,
    measure_long_tariff,
    measure_pages,
)
from tests.benchmark.processes import apart
from tests.benchmark.rivals import BASELINE, Timing, measure_rivals
from tests.benchmark.runs import WORKERS, measure_bundles, measure_comparison, measure_run

LARGEST_IMPORT = 10_000
LARGEST_STOCK = 100_000
UNIFORM, MIXED = "uniform", "mixed"


def measure_and_report(contracts):
    started = time.perf_counter()

    def step(what, function, *arguments):
        print(f"[{time.perf_counter() - started:4.0f} s] {what}", file=sys.stderr, flush=True)
        return apart(function, *arguments)

    stock = max(contracts, min(10 * contracts, LARGEST_STOCK))
    step("setting up", data.install)
    step(f"growing to {contracts:,} customers and contracts", data.grow_to, contracts)
    step("marking the past as told", data.tell_the_past)
    comparisons = {UNIFORM: step("comparison", measure_comparison)}
    runs = {UNIFORM: step("uniform notice run", measure_run)}
    bundles = {UNIFORM: step("print files and ZIP", measure_bundles)}
    rivals, letter_pages = step("baseline and other programs", measure_rivals)
    step("giving each contract terms of its own", data.mix)
    step("marking the past as told", data.tell_the_past)
    comparisons[MIXED] = step("comparison", measure_comparison)
    runs[MIXED] = step("mixed notice run", measure_run)
    bundles[MIXED] = step("print files and ZIP", measure_bundles)
    pages = {}
    for size in sorted({contracts, stock}):
        step(f"multiplying to {size:,}", data.multiply_to, size)
        step("comparison", measure_comparison)
        step("offers", data.draft_offers)
        pages[size] = step("pages", measure_pages)
    imported = min(contracts, LARGEST_IMPORT)
    import_seconds = step("import", measure_import, imported)
    long_tariff = step("a tariff of 2,000 rows", measure_long_tariff)
    histories = step("a long history", measure_long_history)

    print(
        f"\n{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, SQLite; {time.perf_counter() - started:.0f} s in all"
    )
    _pages_table(pages[contracts], pages[stock], sizes=(contracts, stock))
    _table(
        ["once loaded", "ms as it is", "ms with 2,000 rows"],
        [[name, _ms(short, 1), _ms(long, 1)] for name, (short, long) in long_tariff.items()],
    )
    _table(
        ["contract's page", "ms", "queries"],
        [[f"{n} rounds", _ms(page.seconds), str(page.queries)] for n, page in histories.items()],
    )
    print(f"\nImporting {imported:,} contracts: {import_seconds:.1f} s")
    _runs_table(runs, bundles, comparisons)
    _letters_table(runs, rivals, letter_pages=letter_pages)
    slowest = max(run.seconds / run.notices for run in runs.values())
    print(f"\nnotice speed-up: {rivals[BASELINE].seconds / slowest:.1f}")


def _letters_table(runs, rivals, *, letter_pages):
    ours = {
        f"{mix} run, {WORKERS} workers": Timing(
            run.seconds / run.notices, run.cpu_seconds / run.notices
        )
        for mix, run in runs.items()
    }
    _table(
        [f"per letter of {letter_pages} pages", "ms", "CPU ms", *(f"× {mix}" for mix in runs)],
        [
            [
                *(name, _ms(timing.seconds, 1), _ms(timing.cpu_seconds, 1)),
                *(f"{timing.seconds / run.seconds:.1f}" for run in ours.values()),
            ]
            for name, timing in (ours | rivals).items()
        ],
    )


def _pages_table(small, large, *, sizes):
    few, many = sizes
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


def _runs_table(runs, bundles, comparisons):
    figures = {
        "comparison before it, ms a contract": [1000 * each for each in comparisons.values()],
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
        ["notice run", *runs, "ratio"],
        [[name, f"{a:.1f}", f"{b:.1f}", f"{b / a:.2f}"] for name, (a, b) in figures.items()],
    )


def _ms(seconds, places=0):
    return f"{1000 * seconds:.{places}f}"


def _table(heading, rows):
    first, *others = (max(map(len, column)) for column in zip(heading, *rows, strict=True))
    print()
    for name, *cells in [heading, ["-" * width for width in (first, *others)], *rows]:
        print(name.ljust(first), *map(str.rjust, cells, others), sep="  ")
