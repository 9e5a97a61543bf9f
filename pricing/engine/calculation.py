"""What a tariff costs for one set of answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.answers import InvalidAnswers, example_answers, read_answers
from pricing.engine.errors import Refusal
from pricing.engine.formula import names_in, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, Values, lines_of
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import as_decimal, product, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Role, Tariff, TariffKind, split_unit
from pricing.engine.vat import Basis, Totals, per_month, total_up
from pricing.engine.working import Step

# The industry's cases for comparing heat prices: name, kW, kWh a year.
STANDARD_CASES = (
    ("Einfamilienhaus", 15, 27_000),
    ("Mehrfamilienhaus", 160, 288_000),
    ("Gewerbe", 600, 1_080_000),
)


@dataclass(frozen=True, kw_only=True)
class Calculation:
    """The lines and totals for one set of answers at one day's prices."""

    on: date
    basis: Basis
    answers: dict[str, str]  # as they are stored
    given: tuple[Step, ...]  # as they are printed
    lines: tuple[Line, ...] = ()
    once: Totals = Totals()
    yearly: Totals = Totals()
    gross_ct_per_kwh: Decimal | None  # all prices that go by heat consumed, taken together

    @property
    def monthly(self) -> Decimal:
        return per_month(self.yearly.gross)

    @property
    def on_request(self) -> tuple[Line, ...]:
        """The lines that still lack a price, and so are missing from the totals."""
        return tuple(line for line in self.lines if line.lacks_price)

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
    lines: list[Line] = []
    for component in level.components:
        if component.billing is Billing.FEE:
            continue
        try:
            lines += lines_of(level, component, answers.values)
        except Refusal as refusal:
            raise Refusal(f"{component.label}: {refusal}") from refusal
    lines = [_with_quote(line, lines, quoted or {}, tariff.totals_from) for line in lines]
    calculation = Calculation(
        on=level.on,
        basis=tariff.totals_from,
        answers=answers.texts,
        given=tuple(Step(label, text) for label, text in answers.described),
        gross_ct_per_kwh=_gross_ct_per_kwh(tariff, lines, answers.values),
    )
    return calculation.with_lines(lines)


def totals_of(lines: Iterable[Line], basis: Basis) -> Totals:
    return total_up(((ln.amount, ln.vat_percent) for ln in lines if ln.amount is not None), basis)


@dataclass(frozen=True)
class StandardCase:
    name: str
    capacity_kw: int
    consumption_kwh: int
    yearly: Totals | None  # None where the tariff has no price for it


def standard_cases(level: PriceLevel) -> list[StandardCase]:
    """Inputs other than capacity and consumption take their example answers."""
    tariff = level.tariff
    capacity, consumption = tariff.input_for(Role.CAPACITY), tariff.input_for(Role.CONSUMPTION)
    if tariff.kind is not TariffKind.HEAT or not (capacity or consumption):
        return []
    cases = []
    for name, kw, kwh in STANDARD_CASES:
        sized = {
            item.name: str(size) for item, size in [(capacity, kw), (consumption, kwh)] if item
        }
        try:
            calculation = calculate(level, example_answers(tariff) | sized)
        except InvalidAnswers:
            yearly = None
        else:
            is_open = any(line.is_recurring for line in calculation.on_request)
            yearly = None if is_open else calculation.yearly
        cases.append(StandardCase(name, kw, kwh, yearly))
    return cases


def _with_quote(line: Line, lines: list[Line], quoted: Mapping[str, Decimal], basis: Basis) -> Line:
    if line.key not in quoted or line.pricing is not Pricing.ON_REQUEST:
        return line
    amount = round_half_up(quoted[line.key])
    if line.key == line.code:
        amount -= sum(zone.amount for zone in lines if zone.code == line.code and zone.amount)
    step = Step(f"Betrag {basis.label}", f"eigens angeboten: {format_amount(amount)}")
    return replace(line, amount=amount, steps=(*line.steps, step))


def _gross_ct_per_kwh(tariff: Tariff, lines: list[Line], values: Values) -> Decimal | None:
    consumption = tariff.input_for(Role.CONSUMPTION)
    kwh = values[consumption.name] if consumption else None
    if not (consumption and kwh and isinstance(kwh, Decimal)):
        return None
    by_heat = {
        component.code
        for component in tariff.components
        if component.billing is Billing.CONSUMPTION
        and consumption.name in names_in(parse(component.quantity or "1"))
    }
    euros = Fraction()
    for line in (line for line in lines if line.code in by_heat):
        if line.unit_price is None:
            return None
        factors = [line.quantity, split_unit(line.unit)[0], *(f.value for f in line.factors)]
        euros += product([*factors, line.unit_price.gross])
    return as_decimal(euros * 100 / Fraction(kwh), at_least=2, at_most=4) if by_heat else None
