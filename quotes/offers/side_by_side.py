"""The table that sets an offer's variants beside each other, on screen and in the letter."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from pricing.common.filters import NOTHING, amount
from pricing.engine.numbers import format_date
from quotes.offers.statement import Section, Statement
from quotes.offers.variants import ShownVariant


@dataclass(frozen=True)
class OverviewRow:
    """A row of the overview has one cell for each variant."""

    label: str
    cells: tuple[str, ...]
    is_total: bool = False


def side_by_side(variants: Sequence[ShownVariant]) -> list[OverviewRow]:
    """Return what sets the variants apart, and then what each costs without its options."""
    statements = [variant.statement for variant in variants]
    facts = [OverviewRow("Tarif", tuple(v.tariff for v in variants)), *_answers(statements)]
    differences = [row for row in facts if len(set(row.cells)) > 1]
    return differences + [row for row in _costs(statements) if set(row.cells) != {NOTHING}]


def _answers(statements: Sequence[Statement | None]) -> Iterator[OverviewRow]:
    answers = [{step.label: step.text for step in s.given} if s else {} for s in statements]
    for label in dict.fromkeys(label for given in answers for label in given):
        yield OverviewRow(label, tuple(given.get(label, NOTHING) for given in answers))


def _costs(statements: Sequence[Statement | None]) -> Iterator[OverviewRow]:
    def cells(word: Callable[[Statement], str]) -> tuple[str, ...]:
        return tuple(word(statement) if statement else NOTHING for statement in statements)

    yield OverviewRow("Arbeitspreis, brutto", cells(lambda s: amount(s.gross_ct_per_kwh, "ct/kWh")))
    yield OverviewRow("Einmalig, brutto", cells(lambda s: _total(s.once)), is_total=True)
    yield OverviewRow("Im Jahr, brutto", cells(lambda s: _total(s.yearly)), is_total=True)
    later_days = {later.on for s in statements if s for later in s.later_rounds}
    for day in sorted(later_days):
        yearly = tuple(amount(s.yearly_gross_on(day) if s else None) for s in statements)
        yield OverviewRow(f"Im Jahr ab {format_date(day)}, brutto", yearly)
    for label in dict.fromkeys(s.instalment_rule.label for s in statements if s):
        yield OverviewRow(label, cells(partial(_instalment, label=label)))
    yield OverviewRow("Kostenvergleich für Vermieter", cells(_landlords_result))


def _total(section: Section) -> str:
    return "Preis fehlt" if section.lacks_prices else amount(section.full_gross)


def _landlords_result(statement: Statement) -> str:
    if (comparison := statement.cost_comparison) is None:
        return NOTHING
    return f"{amount(comparison.difference)} {'weniger' if comparison.is_cost_neutral else 'mehr'}"


def _instalment(statement: Statement, *, label: str) -> str:
    """Variants that are paid at other intervals stand in rows of their own."""
    if statement.yearly.full_gross is None or statement.instalment_rule.label != label:
        return NOTHING
    return amount(statement.instalment)
