"""Builds its own data in a temporary folder, measures, and prints tables."""

import os
import sys
import tempfile

import django

DEFAULT_CONTRACTS = 10_000
FEWEST_CONTRACTS = 10


def main():
    wanted = "".join(sys.argv[1:]) or os.environ.get("N") or str(DEFAULT_CONTRACTS)
    if not wanted.isdecimal() or int(wanted) < FEWEST_CONTRACTS:
        sys.exit(f"N is the number of contracts, {FEWEST_CONTRACTS} or more, not {wanted!r}.")
    with tempfile.TemporaryDirectory(prefix="tarifwerk-bench-") as home:
        # No setting of a real installation may reach this one: not its database, not its mail.
        for name in [n for n in os.environ if n.startswith(("TARIFWERK_", "DATABASE_URL"))]:
            del os.environ[name]
        os.environ.update(TARIFWERK_HOME=home, DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
        from tests.benchmark.report import measure_and_report

        measure_and_report(int(wanted))


if __name__ == "__main__":
    main()
