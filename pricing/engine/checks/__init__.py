"""The tariff check: mistakes that a price sheet's author would not notice."""

from pricing.engine.book import PriceBook
from pricing.engine.checks.bounds import check_bounds
from pricing.engine.checks.clauses import check_clauses
from pricing.engine.checks.controls import check_controls
from pricing.engine.checks.findings import Finding, Level
from pricing.engine.checks.structure import check_structure
from pricing.engine.indices import Indices

__all__ = ["Finding", "Level", "check_tariff"]


def check_tariff(book: PriceBook, indices: Indices) -> list[Finding]:
    """Errors first. Checks that calculate wait until the tariff holds together."""
    findings = list(check_structure(book))
    if not any(finding.is_error for finding in findings):
        findings += [*check_bounds(book), *check_controls(book, indices)]
    findings += check_clauses(book.tariff, indices)
    return sorted(findings, key=lambda finding: not finding.is_error)
