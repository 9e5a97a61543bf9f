"""The tariff check: mistakes that a price sheet's author would not notice.

Start at `check_tariff`. Each other module yields the findings of one subject.
"""

from pricing.engine.book import PriceBook
from pricing.engine.checks.amounts import check_amounts
from pricing.engine.checks.bounds import check_bounds
from pricing.engine.checks.clauses import check_clauses
from pricing.engine.checks.controls import check_controls
from pricing.engine.checks.findings import Finding, Level
from pricing.engine.checks.gross_prices import check_gross_prices
from pricing.engine.checks.records import check_records
from pricing.engine.checks.structure import check_structure
from pricing.engine.checks.sums import check_sum_rows
from pricing.engine.checks.units import check_plausibility, check_units
from pricing.engine.indices import Indices

__all__ = ["Finding", "Level", "check_tariff"]


def check_tariff(book: PriceBook, indices: Indices) -> list[Finding]:
    """Return all findings, errors first. Checks that calculate wait until the tariff is sound."""
    tariff = book.tariff
    findings = [*check_structure(book), *check_amounts(tariff), *check_sum_rows(tariff)]
    if not _has_errors(findings):
        findings += check_units(tariff)
    if not _has_errors(findings):
        findings += check_plausibility(book.level(tariff.starts_on))
        findings += [*check_gross_prices(book), *check_bounds(book), *check_controls(book, indices)]
        findings += check_records(book, indices)
    findings += check_clauses(tariff, indices)
    return sorted(findings, key=lambda finding: not finding.is_error)


def _has_errors(findings: list[Finding]) -> bool:
    return any(finding.is_error for finding in findings)
