"""One test for each kind of clause that suppliers use."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing.common.snapshots import freeze, thaw
from pricing.engine.adjustment import Adjustment, Waiver
from pricing.engine.clauses import Element, Rounding, Takeover
from pricing.engine.errors import Refusal
from pricing.engine.indices import MissingValues
from pricing.engine.schedule import due_dates
from pricing.engine.windows import Window, WindowKind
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

HALF = "P0 × (0,5 + 0,5 × I/I0)"
RISING = series("I", {"2025": "110", "2026": "121", "2027": "122"})
YEARS = ("2025-01-01", "2026-01-01", "2027-01-01")
MONTHS = series("I", {f"2024-{month:02}": 100 + month for month in range(1, 13)})


def prices(the_book):
    return [price(the_book, day) for day in YEARS]


def test_prices_follow_the_base_and_hold_between_rounds():
    adjusted = approved(indexed(clause(HALF)), RISING, *YEARS)
    assert prices(adjusted) == ["105.00", "110.50", "111.00"]
    assert (price(adjusted, "2024-12-31"), price(adjusted, "2025-12-31")) == ("100.00", "105.00")


def test_terms_added_or_subtracted_after_the_bracket():
    terms = clause(f"{HALF} + 0,2 × C − R", symbol(), symbol("C", None), symbol("R", None))
    indices = RISING | series("C", {"2025": "55"}) | series("R", {"2025": "1.25"})
    assert price(approved(indexed(terms), indices, YEARS[0]), YEARS[0]) == "114.75"


def test_chained_on_the_last_price_and_the_last_values():
    chained = indexed(clause(HALF, is_chained=True))
    assert prices(approved(chained, RISING, *YEARS)) == ["105.00", "110.25", "110.71"]


def test_a_cap_that_is_itself_a_formula():
    capped = indexed(clause(f"min({HALF}; Palt × (1 + 4 %))", previous_price_symbol="Palt"))
    assert prices(approved(capped, RISING, *YEARS)) == ["104.00", "108.16", "111.00"]


@pytest.mark.parametrize("is_chained", [False, True])
def test_no_change_below_a_threshold_until_small_moves_add_up(is_chained):
    held = indexed(clause("P0 × I/I0", threshold_percent=Decimal(3), is_chained=is_chained))
    creeping = series("I", {"2025": "102", "2026": "103", "2027": "101"})
    assert prices(approved(held, creeping, *YEARS)) == ["100.00", "103.00", "103.00"]


def test_charging_less_than_the_formula_gives_keeps_both_figures():
    waivers = {"p": Waiver(price=Decimal(103), reason="Kulanz")}
    adjusted = approved(indexed(clause(HALF)), RISING, YEARS[0], waivers=waivers)
    (row,) = adjusted.adjustments[0].rows
    assert (str(row.due_price), str(row.new_price)) == ("105.00", "103.00")
    (next_row,) = approved(adjusted, RISING, YEARS[1]).adjustments[1].rows
    assert [str(item.amount) for item in next_row.contributions] == ["5.5000", "2.0000", "0.0000"]
    with pytest.raises(Refusal, match="unter dem der Formel"):
        row.waived(Waiver(price=Decimal(106), reason="mehr"))


def test_quarterly_and_half_yearly_dates_differ_per_component():
    tariff = book(
        component("1.00", "a", clause="q"),
        component("1.00", "b", clause="h", ends_on=date(2025, 1, 1)),
        clauses=(
            clause(HALF, code="q", months=(1, 4, 7, 10)),
            clause(HALF, code="h", months=(1, 7)),
        ),
    ).tariff
    due = due_dates(tariff, MONTHS, until=date(2025, 1, 1))
    assert {str(day): [c.code for c in clauses] for day, clauses in due.items()} == {
        "2024-04-01": ["q"],
        "2024-07-01": ["q", "h"],
        "2024-10-01": ["q"],
        "2025-01-01": ["q"],
    }


def test_six_months_with_three_months_lag_valid_for_three():
    window = Window(kind=WindowKind.MEAN, length=6, lag=3)
    quarterly = indexed(clause("P0 × I/I0", symbol(window=window), months=(1, 4, 7, 10)))
    adjusted = approved(quarterly, MONTHS, "2024-10-01", "2025-01-01")
    assert (price(adjusted, "2024-12-31"), price(adjusted, "2025-01-01")) == ("103.50", "106.50")


def test_one_series_with_two_windows():
    year = symbol(window=Window(kind=WindowKind.YEAR, years_back=1))
    july = symbol("J", series="I", window=Window(kind=WindowKind.MONTH, month=7, years_back=1))
    both = indexed(clause("P0 × (0,5 I/I0 + 0,5 J/J0)", year, july))
    assert price(approved(both, MONTHS, YEARS[0]), YEARS[0]) == "106.75"


def test_a_mean_weighted_by_degree_days_and_rounded():
    weights = "170; 150; 130; 80; 40; 40/3; 40/3; 40/3; 30; 80; 120; 160"
    weighted = symbol(window=Window(kind=WindowKind.MEAN, weights=weights))
    exact, rounded = (
        price(
            approved(indexed(clause("P0 × I/I0", weighted, rounding=r)), MONTHS, YEARS[0]), YEARS[0]
        )
        for r in (Rounding(), Rounding(mean_places=1))
    )
    assert (exact, rounded) == ("105.97", "106.00")


def test_the_suppliers_own_costs_as_a_series_based_on_the_start():
    costs = series("K", {"2024-01-01": "6.40", "2024-09-15": "8.00"})
    own = indexed(clause("P0 × K/K0", symbol("K", None), months=(), follows_series=True))
    assert price(approved(own, costs, "2024-09-15"), "2024-09-15") == "125.00"


def test_a_missing_value_is_named_and_never_carried_forward():
    given_per_date = indexed(clause(HALF, symbol(window=Window(kind=WindowKind.GIVEN))))
    with pytest.raises(MissingValues, match=r"I: 01\.01\.2026"):
        approved(given_per_date, series("I", {"2025-01-01": "110"}), YEARS[1])


def test_values_on_another_base_year_do_not_count():
    on_2015 = indexed(clause(HALF, symbol(base_year=2015)))
    with pytest.raises(MissingValues, match=r"I \(2015=100\): 2025 .*Umbasierung"):
        approved(on_2015, series("I", {"2025": "110"}, base_year=2020), YEARS[0])


@pytest.mark.parametrize(("is_chained", "last"), [(False, "110.50"), (True, "110.25")])
def test_a_change_of_base_year_alone_moves_no_price(is_chained, last):
    takeover = Takeover(
        starts_on=date(2026, 1, 1), series="N", old_value=Decimal(100), new_value=Decimal(80)
    )
    rebased = indexed(clause(HALF, symbol(takeovers=(takeover,)), is_chained=is_chained))
    adjusted = approved(rebased, RISING | series("N", {"2026": "96.8"}), *YEARS[:2])
    assert price(adjusted, YEARS[1]) == last


def test_the_fuel_share_may_exceed_the_whole_change():
    mixed = clause("P0 × (0,4 G/G0 + 0,6 I/I0)", symbol("G", element=Element.FUEL), symbol())
    indices = series("G", {"2025": "130"}) | series("I", {"2025": "90"})
    share = approved(indexed(mixed), indices, YEARS[0]).adjustments[0].rows[0].fuel_share
    assert (share.amount, share.change, share.percent, share.weight_percent) == (12, 6, 200, 40)


INDEX = st.decimals(min_value=1, max_value=400, places=1)


@given(INDEX, INDEX, st.sampled_from([None, 2, 4]))
def test_contributions_add_up_exactly_and_survive_storage(first, second, ratio_places):
    uneven = clause("P0 × (0,3 + 0,7 × I/I0)", symbol(base="97.3"))
    uneven = replace(uneven, rounding=Rounding(ratio_places=ratio_places))
    indices = series("I", {"2025": first, "2026": second})
    for adjustment in approved(indexed(uneven, "34.29"), indices, *YEARS[:2]).adjustments:
        (row,) = adjustment.rows
        assert sum(item.amount for item in row.contributions) == row.new_price - row.old_price
        assert repr(thaw(Adjustment, freeze(adjustment))) == repr(adjustment)
