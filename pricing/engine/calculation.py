"""What a tariff costs for one set of answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.answers import InvalidAnswers, example_answers, read_answers
from pricing.engine.charges import Charges
from pricing.engine.formula import names_in, parse
from pricing.engine.instalment_rule import InstalmentRule
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, Values
from pricing.engine.metering import in_measure
from pricing.engine.numbers import format_number
from pricing.engine.rounding import as_decimal, round_half_up
from pricing.engine.tariff import Billing, Input, Role, Tariff, TariffKind
from pricing.engine.units import KW, KWH
from pricing.engine.vat import Basis, Totals, multiplier, total_up
from pricing.engine.working import Step

# The industry's cases for comparing heat prices: name, kW, kWh a year.
STANDARD_CASES = (
    ("Einfamilienhaus", 15, 27_000),
    ("Mehrfamilienhaus", 160, 288_000),
    ("Gewerbe", 600, 1_080_000),
)


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """A calculation holds the lines and totals for one set of answers at one day's prices."""

    on: date
    basis: Basis
    answers: dict[str, str]  # as they are stored
    given: tuple[Step, ...]  # as they are printed
    lines: tuple[Line, ...] = ()
    once: Totals = Totals()
    yearly: Totals = Totals()
    gross_ct_per_kwh: Decimal | None  # all prices that go by heat consumed, taken together
    instalment_rule: InstalmentRule

    @property
    def instalment(self) -> Decimal | None:
        """The one that covers the yearly cost, unless the tariff has none."""
        return self.instalment_rule.for_cost(self.yearly.gross)

    @property
    def on_request(self) -> tuple[Line, ...]:
        """The lines that still lack a price, and so are missing from the totals."""
        return tuple(line for line in self.lines if line.lacks_price)

    def answer_to(self, item: Input | None) -> str:
        """Return an input's answer as it is printed, or nothing if it was not asked."""
        return next((step.text for step in self.given if item and step.label == item.label), "")

    def with_lines(self, lines: Iterable[Line]) -> "Calculation":
        """Return the calculation with other lines, and with their totals."""
        lines = tuple(lines)
        return replace(
            self,
            lines=lines,
            once=totals_of((line for line in lines if not line.is_recurring), self.basis),
            yearly=totals_of((line for line in lines if line.is_recurring), self.basis),
        )


def calculate(
    level: PriceLevel, texts: Mapping[str, str], quoted: Mapping[str, Decimal] | None = None
) -> Calculation:
    """Price a set of answers. `quoted` gives amounts by key; a component's includes its zones."""
    tariff = level.tariff
    answers = read_answers(tariff, texts)
    if answers.errors:
        raise InvalidAnswers(answers.errors, tariff)
    lines = Charges(level, answers.values, quoted or {}).lines()
    calculation = Calculation(
        on=level.on,
        basis=tariff.totals_from,
        answers=answers.texts,
        given=tuple(Step(label, text) for label, text in answers.described),
        gross_ct_per_kwh=_gross_ct_per_kwh(tariff, lines, answers.values),
        instalment_rule=tariff.instalment_rule,
    )
    return calculation.with_lines(lines)


def totals_of(lines: Iterable[Line], basis: Basis) -> Totals:
    """Add up the lines that have an amount."""
    return total_up(((ln.amount, ln.vat_percent) for ln in lines if ln.amount is not None), basis)


@dataclass(frozen=True)
class StandardCase:
    """A standard case says what one of the industry's typical customers pays a year."""

    name: str
    capacity_kw: int
    consumption_kwh: int
    yearly: Totals | None  # None where the tariff has no price for it

    @property
    def mixed_price(self) -> Decimal | None:
        """All recurring costs by the heat consumed, gross and in ct/kWh."""
        if self.yearly is None:
            return None
        return round_half_up(Fraction(self.yearly.gross) * 100 / self.consumption_kwh)


def standard_cases(level: PriceLevel) -> list[StandardCase]:
    """Price the typical customers. Inputs other than their size take the example answers."""
    tariff = level.tariff
    capacity, consumption = tariff.input_for(Role.CAPACITY), tariff.input_for(Role.CONSUMPTION)
    if tariff.kind is not TariffKind.HEAT or not (capacity or consumption):
        return []
    cases = []
    for name, kw, kwh in STANDARD_CASES:
        try:
            calculation = calculate(level, sized_answers(tariff, kw=kw, kwh=kwh))
        except InvalidAnswers:
            yearly = None
        else:
            is_open = any(line.is_recurring for line in calculation.on_request)
            yearly = None if is_open else calculation.yearly
        cases.append(StandardCase(name, kw, kwh, yearly))
    return cases


def sized_answers(tariff: Tariff, *, kw: int, kwh: int) -> dict[str, str]:
    """Return the example answers, with this capacity and consumption in their inputs' units."""
    answers = example_answers(tariff)
    for role, size, measure in [(Role.CAPACITY, kw, KW), (Role.CONSUMPTION, kwh, KWH)]:
        if item := tariff.input_for(role):
            number = as_decimal(size / in_measure(item, Decimal(1), measure))
            answers[item.name] = format_number(number, grouped=False)
    return answers


def consumed_kwh(tariff: Tariff, values: Values) -> Decimal | None:
    """Return the heat consumed a year in kWh, whichever unit the tariff asks it in."""
    item = tariff.input_for(Role.CONSUMPTION)
    answer = values[item.name] if item else None
    if not (item and isinstance(answer, Decimal)):
        return None
    kwh = in_measure(item, answer, KWH)
    return answer if kwh == answer else as_decimal(kwh, at_most=2)


def _gross_ct_per_kwh(tariff: Tariff, lines: list[Line], values: Values) -> Decimal | None:
    consumption, kwh = tariff.input_for(Role.CONSUMPTION), consumed_kwh(tariff, values)
    if not (consumption and kwh):
        return None
    by_heat = {
        component.code
        for component in tariff.components
        if component.billing is Billing.CONSUMPTION
        and (component.amount or consumption.name in names_in(parse(component.quantity or "1")))
    }
    euros = Fraction()
    for line in (line for line in lines if line.code in by_heat):
        if line.unit_price:
            euros += line.amount_at(line.unit_price.gross)
        elif line.rule and line.amount is not None:
            is_net = tariff.totals_from is Basis.NET
            euros += Fraction(line.amount) * (multiplier(line.vat_percent) if is_net else 1)
        else:
            return None
    return as_decimal(euros * 100 / Fraction(kwh), at_least=2, at_most=4) if by_heat else None
