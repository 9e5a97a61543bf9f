"""Prices that a clerk gives where the tariff says "on request".

A recurring line always gets a unit price, however it was quoted. The contract takes that as its
agreed price, and so costs what the offer says. So does a line that a recurring amount rests on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing.engine.calculation import Calculation, calculate
from pricing.engine.errors import Refusal, quoted
from pricing.engine.levels import PriceLevel, RowPrice
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import MAX_PLACES, round_half_up
from pricing.engine.tables import Pricing

# So large that the rounding of a line to the cent does not show in the ratio.
_TRIAL_PRICE = Decimal(10**12)


class QuoteKind(StrEnum):
    """This says what the figure of a quote stands for."""

    UNIT_PRICE = "unit_price"  # in the component's unit, net or gross as it states its prices
    AMOUNT = "amount"  # of the line, once or per year, net or gross as the tariff totals
    ALL_ZONES = "all_zones"  # like an amount, but of all the component's lines together


@dataclass(frozen=True)
class Quote:
    """A quote is the figure that a clerk typed for a line on request."""

    figure: Decimal
    kind: QuoteKind


@dataclass(frozen=True, kw_only=True)
class QuotedCalculation:
    """In this calculation, quoted lines keep the key and the mark of a line on request."""

    calculation: Calculation
    agreed_prices: dict[str, Decimal]  # by row key, as the components state them


def calculate_with_quotes(
    level: PriceLevel, texts: Mapping[str, str], quotes: Mapping[str, Quote]
) -> QuotedCalculation:
    """Price a set of answers, with `quotes` by the keys of the lines on request."""
    unquoted = calculate(level, texts)
    answered = [line for line in unquoted.on_request if line.key in quotes]
    if not answered:
        return QuotedCalculation(calculation=unquoted, agreed_prices={})
    prices: dict[str, Decimal] = {}
    amounts: dict[str, Decimal] = {}
    for line in answered:
        quote = quotes[line.key]
        is_alone = sum(other.code == line.code for other in unquoted.lines) == 1
        lasts = level.tariff.recurring_part.component(line.code) is not None
        is_one_sum = is_alone and not lasts and quote.kind is not QuoteKind.UNIT_PRICE
        if line.rule and lasts:
            raise Refusal(
                f"{quoted(line.label)} ergibt sich aus anderen Preisen und lässt sich nicht eigens "
                "anbieten. Bitte geben Sie den Preis an, der dafür noch fehlt."
            )
        if is_one_sum or not line.row:
            amounts[line.key] = quote.figure
        elif quote.kind is QuoteKind.UNIT_PRICE:
            prices[line.row] = quote.figure
        elif quote.kind is QuoteKind.AMOUNT:
            prices |= _prices_giving(quote.figure, [line], _agreed(level, prices), texts)
        else:
            prices |= _prices_of_zones(quote.figure, line, _agreed(level, prices), texts)
    priced = calculate(_agreed(level, prices), texts, amounts)
    keys = {line.row: line.key for line in answered if line.row in prices}
    lines = (
        replace(line, key=keys[line.row], pricing=Pricing.ON_REQUEST) if line.row in keys else line
        for line in priced.lines
    )
    return QuotedCalculation(calculation=priced.with_lines(lines), agreed_prices=prices)


def _agreed(level: PriceLevel, prices: Mapping[str, Decimal]) -> PriceLevel:
    agreed = {
        key: RowPrice(price, level.on, vat_day=level.on, is_agreed=True)
        for key, price in prices.items()
    }
    return replace(level, prices={**level.prices, **agreed})


def _prices_of_zones(
    total: Decimal, line: Line, level: PriceLevel, texts: Mapping[str, str]
) -> dict[str, Decimal]:
    """The zone on request takes what the others leave. If they leave nothing, all share a price."""
    zones = [zone for zone in calculate(level, texts).lines if zone.code == line.code]
    others = [zone.amount for zone in zones if zone.row != line.row]
    rest = total - sum(amount for amount in others if amount)
    if rest < 0 or None in others:
        return _prices_giving(total, zones, level, texts)
    return _prices_giving(rest, [line], level, texts)


def _prices_giving(
    amount: Decimal, lines: Sequence[Line], level: PriceLevel, texts: Mapping[str, str]
) -> dict[str, Decimal]:
    """The shortest unit price at which the lines together cost `amount`, for each one's row."""
    rows = [line.row for line in lines]

    def cost_at(price: Decimal) -> Decimal:
        priced = calculate(_agreed(level, dict.fromkeys(rows, price)), texts).lines
        return sum((line.amount or Decimal(0) for line in priced if line.row in rows), Decimal(0))

    at_trial_price = cost_at(_TRIAL_PRICE)
    exact = Fraction(amount) * Fraction(_TRIAL_PRICE) / Fraction(at_trial_price or 1)
    for places in range(2, MAX_PLACES + 1):
        price = round_half_up(exact, places)
        if cost_at(price) == amount:
            return dict.fromkeys(rows, price)
    raise Refusal(
        f"Für {quoted(lines[0].label)} ergibt kein Preis je Einheit genau {format_amount(amount)}. "
        "Bitte geben Sie den Preis je Einheit an."
    )
