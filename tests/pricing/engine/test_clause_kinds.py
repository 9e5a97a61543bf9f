"""Sub-formulas, powers, written base values, thresholds on the factor, daily means and sums."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from pricing.common.snapshots import freeze, thaw
from pricing.engine.adjustment import Adjustment
from pricing.engine.calculation import calculate
from pricing.engine.checks import check_tariff
from pricing.engine.clauses import Count, Element, Rounding, Symbol, ThresholdOn
from pricing.engine.errors import Refusal
from pricing.engine.formula import number_of, parse
from pricing.engine.periods import Frequency
from pricing.engine.schedule import due_dates
from pricing.engine.tariff import Billing
from pricing.engine.windows import Window, WindowKind
from pricing.engine.written_bases import with_constant_bases, with_written_bases
from tests.pricing.engine.builders import (
    approved,
    book,
    clause,
    component,
    indexed,
    price,
    series,
    symbol,
)


def prices(the_clause, indices, *days, base="100.00"):
    adjusted = approved(indexed(the_clause, base), indices, *days)
    return [price(adjusted, day) for day in days]


def test_a_sub_formula_is_used_twice_and_explained_once():
    named = Symbol(name="K", formula="0,5 + 0,5 × I/I0")
    twice = clause("P0 × (0,8 × K + 0,2 × K × K)", named, symbol())
    (adjustment,) = approved(indexed(twice), series("I", {"2025": "120"}), "2025-01-01").adjustments
    (row,) = adjustment.rows
    assert str(row.new_price) == "112.20"
    assert [(s.label, s.text) for s in row.working.steps] == [("K", "0,5 + 0,5 × 120 / 100 = 1,1")]
    assert [str(item.amount) for item in row.contributions] == ["12.2000", "0.0000"]
    assert thaw(Adjustment, freeze(adjustment)) == adjustment


def test_ratios_are_rounded_inside_a_sub_formula_too():
    named = Symbol(name="K", formula="I/I0")
    rounded = clause("P0 × K", named, symbol(base="90"), rounding=Rounding(ratio_places=2))
    assert prices(rounded, series("I", {"2025": "100"}), "2025-01-01") == ["111.00"]


@pytest.mark.parametrize(
    ("formula", "value"),
    [("2^3^2", 512), ("−2^2", -4), ("3 × 2^n", 24), ("16/2^n", 2), ("2^(n − 1)/4", 1), ("2ⁿ", 8)],
)
def test_a_power_binds_tighter_than_all_else(formula, value):
    assert number_of(parse(formula), {"n": Decimal(3)}) == value


@pytest.mark.parametrize("formula", ["2^0,5", "1,02^100000", "(9^600)^600", "0^−1"])
def test_a_power_that_is_not_whole_or_is_vast_is_refused(formula):
    with pytest.raises(Refusal):
        number_of(parse(formula), {})


HALF_YEARS = ("2024-07-01", "2025-01-01", "2025-07-01")


@pytest.mark.parametrize(
    ("counts", "terms", "days", "expected"),
    [
        (Count.ADJUSTMENTS, {}, HALF_YEARS, ["102.00", "104.04", "106.12"]),
        (Count.ADJUSTMENTS, {}, HALF_YEARS[2:], ["106.12"]),
        (Count.ADJUSTMENTS, {"first_on": date(2025, 1, 1)}, HALF_YEARS[1:], ["102.00", "104.04"]),
        (Count.ADJUSTMENTS, {"is_chained": True}, HALF_YEARS, ["102.00", "104.04", "106.12"]),
        (Count.YEARS, {}, HALF_YEARS, ["100.00", "102.00", "102.00"]),
    ],
)
def test_n_counts_adjustments_or_years(counts, terms, days, expected):
    rising = clause("P0 × 1,02^n", Symbol(name="n", counts=counts), months=(1, 7), **terms)
    assert prices(rising, {}, *days) == expected


@pytest.mark.parametrize(
    ("written", "read", "base"),
    [
        ("P0 × (0,4 + 0,6 × I/112,2)", "P0 × (0,4 + 0,6 × I/I0)", "112.2"),
        ("AP = P0 (0,4 + (0,6 I) : 3.412,50)", "AP = P0 (0,4 + (0,6 I) : I0)", "3412.50"),
        ("P0 × (1 + 0,6 × (I − 98,4)/98,4)", "P0 × (1 + 0,6 × (I − I0)/I0)", "98.4"),
        ("P0 × I/100 + 1,5", "P0 × I/I0 + 1,5", "100"),
        ("P0 + I/10", "P0 + I/10", "None"),
        ("P0 × (1 + I/100)", "P0 × (1 + I/100)", "None"),
        ("0,2 × I/10", "0,2 × I/10", "None"),
    ],
)
def test_a_divisor_is_a_base_value_where_the_formula_then_gives_the_base_price(written, read, base):
    understood = with_written_bases(clause(written, symbol(base=None)))
    assert (understood.formula, str(understood.symbols[0].base_value)) == (read, base)


@pytest.mark.parametrize(
    ("written", "index", "constant", "read", "base"),
    [
        ("P0 × (0,5 + 0,5 I/I0)", "I", "I0", "P0 × (0,5 + 0,5 I/I0)", "80"),
        ("P0 × (0,5 + 0,5 Ineu/I0)", "Ineu", "I0", "P0 × (0,5 + 0,5 I/I0)", "80"),
        ("P0 × (0,5 + 0,5 I1/I0)", "I1", "I0", "P0 × (0,5 + 0,5 I/I0)", "80"),
        ("P0 × (0,5 + 0,5 I/Start)", "I", "Start", "P0 × (0,5 + 0,5 I/I0)", "80"),
        ("P0 + I/Teiler", "I", "Teiler", "P0 + I/Teiler", "None"),
    ],
)
def test_a_constant_that_is_a_base_value_becomes_one(written, index, constant, read, base):
    given = clause(written, symbol(index, None), Symbol(name=constant, constant=Decimal(80)))
    understood = with_constant_bases(given)
    assert (understood.formula, str(understood.indices[0].base_value)) == (read, base)
    assert bool(understood.constants) == (base == "None")


def two_windows(later=1, earlier=2):
    windows = (
        symbol(
            name,
            None,
            series="W",
            element=Element.FUEL,
            window=Window(kind=WindowKind.YEAR, years_back=back),
        )
        for name, back in [("A", later), ("B", earlier)]
    )
    return clause("(P0 − 10) × A/B + 10", *windows, is_chained=True)


YEARS = series("W", {"2022": "90", "2023": "100", "2024": "120", "2025": "108"})


def test_a_chain_over_two_windows_of_one_series_explains_each_step_by_its_index():
    played = approved(indexed(two_windows(), kind="service"), YEARS, "2025-01-01", "2026-01-01")

    first, second = (adjustment.rows[0] for adjustment in played.adjustments)
    assert (str(first.new_price), str(second.new_price)) == ("118.00", "107.20")
    assert [str(item.amount) for item in second.contributions] == ["-10.8000", "0.0000"]
    assert str(first.fuel_weight_percent) == "90.0"
    assert check_tariff(played, YEARS) == []


def test_two_windows_in_the_wrong_order_are_found():
    (finding,) = check_tariff(indexed(two_windows(2, 1), kind="service"), YEARS)
    assert "A wird durch B geteilt, liegt zeitlich aber nicht danach" in finding.message


def test_a_written_base_value_is_told_from_the_divisor_of_a_levy():
    both = clause("P0 × I/112,2 + U/10", symbol(base=None), symbol("U", None))
    assert with_written_bases(both).formula == "P0 × I/I0 + U/10"


@pytest.mark.parametrize(
    ("threshold_on", "expected"),
    [(ThresholdOn.PRICE, ["6.30", "6.30", "6.30"]), (ThresholdOn.FACTOR, ["6.00", "6.36", "6.36"])],
)
def test_a_threshold_on_the_factor_counts_from_the_last_change(threshold_on, expected):
    held = clause("P0 × I/I0", threshold_percent=Decimal(5), threshold_on=threshold_on)
    indices = series("I", {"2025": "104.95", "2026": "106", "2027": "110"})
    assert prices(held, indices, "2025-01-01", "2026-01-01", "2027-01-01", base="6.00") == expected


def daily(values):
    return {"I": replace(series("I", values)["I"], frequency=Frequency.DAILY)}


TRADING_DAYS = {"2024-09-30": "999", "2024-10-04": "100", "2024-10-07": "110", "2024-11-04": "150"}
TWO_MONTHS = Window(kind=WindowKind.MEAN, length=2, lag=1)


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        (TWO_MONTHS, "120.00"),
        (replace(TWO_MONTHS, weights="1;1;1;1;1;1;1;1;1;1;3;1"), "138.75"),
        (Window(kind=WindowKind.MONTH, month=10, years_back=1), "105.00"),
    ],
)
def test_a_window_of_months_averages_the_days_that_have_a_value(window, expected):
    by_days = clause("P0 × I/I0", symbol(window=window))
    assert prices(by_days, daily(TRADING_DAYS), "2025-01-01") == [expected]


def test_a_month_without_any_day_is_missing():
    by_days = clause("P0 × I/I0", symbol(window=replace(TWO_MONTHS, lag=0)))
    with pytest.raises(Refusal, match="I: Dezember 2024"):
        prices(by_days, daily(TRADING_DAYS), "2025-01-01")


def test_a_trading_day_is_no_adjustment_date():
    following = indexed(clause("P0 × I/I0", symbol(window=TWO_MONTHS), follows_series=True))
    due = due_dates(following.tariff, daily(TRADING_DAYS), until=date(2025, 1, 1))
    assert list(due) == [date(2025, 1, 1)]


@pytest.mark.parametrize(("on_sum", "total"), [(False, "1133.13"), (True, "1134.40")])
def test_a_clause_on_a_sum_rounds_the_sum_and_not_each_price(on_sum, total):
    shared = {"clause": "c", "billing": Billing.YEARLY}
    parts = component("100.00", "sockel", **shared), component("1.00", quantity="1000", **shared)
    the_book = book(*parts, clauses=(clause("P0 × I/I0", applies_to_sum=on_sum),))
    adjusted = approved(the_book, series("I", {"2025": "103.127"}), "2025-01-01")
    net = calculate(adjusted.level(date(2025, 1, 1)), {}).yearly.net
    assert str(net) == total
