"""Whether what is added up can be: under a clause on a sum, and in a sum row of the sheet."""

from collections.abc import Iterator
from decimal import Decimal

from pricing.engine.checks.findings import Finding, error
from pricing.engine.clauses import Clause
from pricing.engine.formula import number_of
from pricing.engine.sum_rows import members_by_sum_row, obstacle_to_adding
from pricing.engine.tariff import Billing, Tariff


def check_sum_rows(tariff: Tariff) -> Iterator[Finding]:
    """Yield an error for each sum row whose prices cannot be added."""
    for label, members in members_by_sum_row(tariff.components).items():
        if obstacle := obstacle_to_adding(members):
            yield error(members[-1], f"Summenzeile „{label}“: {obstacle}")


def check_clause_on_sum(tariff: Tariff, clause: Clause) -> Iterator[Finding]:
    """Yield an error for all that would make the sum differ from its adjusted parts."""
    members = [c for c in tariff.components if c.clause == clause.code]
    charged = [c for c in members if c.billing is not Billing.FEE and not c.amount]
    periods = {(c.is_recurring, c.billing is Billing.MONTHLY) for c in charged}
    builds_on_history = clause.is_chained or clause.uses(clause.previous_price_symbol)
    obstacles = {
        "muss die Formel den Basispreis nur mit einem Faktor malnehmen": not _is_a_factor(clause),
        "darf sie nicht verkettet sein oder den bisherigen Preis nennen": builds_on_history,
        "darf sie keine Schwelle haben": bool(clause.threshold_percent),
        "müssen ihre Preisbestandteile gleich oft anfallen": len(periods) > 1,
        "brauchen ihre Preisbestandteile eine Steuerklasse": len({c.vat_class for c in charged})
        > 1,
        f"müssen ihre Preise wie die Summen {tariff.totals_from.label} angegeben sein": any(
            component.stated is not tariff.totals_from for component in charged
        ),
    }
    for demand, is_unmet in obstacles.items():
        if is_unmet:
            yield error(clause, f"Damit sie für die Summe gelten kann, {demand}.")


def _is_a_factor(clause: Clause) -> bool:
    """Whether a price a million times as high gives a result a million times as high."""
    bases = {symbol.name: clause.trial_base(symbol) for symbol in clause.indices}
    risen = {symbol.name: bases[symbol.name] + 1 for symbol in clause.indices}
    values = clause.formula_values(risen | {s.name: Decimal(1) for s in clause.counters}, bases)
    names = (clause.price_symbol, clause.previous_price_symbol)
    small, large = (
        number_of(clause.parsed.root, values | dict.fromkeys(names, Decimal(price)))
        for price in (1, 10**6)
    )
    return large == small * 10**6
