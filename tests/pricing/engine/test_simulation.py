"""A clause `P0 × (0,3 + 0,7 × I/I0)` with P0 = I0 = 100, from 2022, on each kind of series."""

from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.adjustment import Waiver
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause, Symbol
from pricing.engine.indices import MissingValues, Observation, Series
from pricing.engine.periods import Frequency, Period
from pricing.engine.schedule import readings_on
from pricing.engine.simulation.playing import back_test, before_start, forecast, simulate
from pricing.engine.simulation.trends import Trends
from pricing.engine.tables import PriceRow
from pricing.engine.tariff import Billing, Component, Tariff
from pricing.engine.windows import Window, WindowKind

TODAY = date(2023, 6, 1)
YEAR = Window(kind=WindowKind.YEAR)


def book_with(window=YEAR, **clause):
    symbol = Symbol(name="I", series="i", window=window, base_value=Decimal(100))
    formula = "P = P0 × (0,3 + 0,7 × I/I0)"
    price = Component(
        code="p",
        label="Preis",
        billing=Billing.YEARLY,
        vat_class="standard",
        clause="k",
        rows=(PriceRow(price=Decimal("100.00")),),
    )
    its = Clause(
        code="k",
        label="K",
        formula=formula,
        price_symbol="P0",
        symbols=(symbol,),
        months=(1,),
        **clause,
    )
    tariff = Tariff(
        code="t", name="T", starts_on=date(2022, 1, 1), components=(price,), clauses=(its,)
    )
    return PriceBook(tariff=tariff, vat_classes={})


def series(values, frequency=Frequency.YEARLY):
    periods = {Period.from_key(str(key)): Decimal(value) for key, value in values.items()}
    edition = {period: Observation(period, value) for period, value in periods.items()}
    return {"i": Series(code="i", name="Index", frequency=frequency, editions={None: edition})}


def trend(percent):
    return Trends(today=TODAY, default=Decimal(percent))


def prices(outcomes):
    return [(o.on.year, str(o.adjustment.rows[0].new_price), o.is_assumed) for o in outcomes]


def test_a_trend_compounds_from_the_last_value():
    played = forecast(book_with(), series({2023: 120}), trend(10), until=date(2025, 1, 1))
    # 132 and 145,2
    assert prices(played.outcomes) == [
        (2023, "114.00", False),
        (2024, "122.40", True),
        (2025, "131.64", True),
    ]


def test_a_window_that_is_partly_known_says_how_far():
    window = Window(kind=WindowKind.MEAN, length=12)
    months = series({f"2022-{month:02}": 110 for month in range(1, 10)}, Frequency.MONTHLY)
    (outcome,) = forecast(book_with(window), months, trend(12), until=date(2023, 1, 1)).outcomes
    (reading,) = outcome.adjustment.readings["k"]
    assert [str(each.value) for each in reading.observations[-3:]] == [
        "111.0438",
        "112.0974",
        "113.1611",
    ]
    assert str(outcome.coverage["k", "I"]) == "9 von 12 Monaten"
    assert outcome.adjustment.is_provisional


def test_an_assumed_month_of_days_weighs_like_a_known_one():
    days = {f"2022-11-{day:02}": 100 for day in range(1, 22)} | {"2022-11-22": 122}
    book = book_with(Window(kind=WindowKind.MEAN, length=2))
    (outcome,) = forecast(
        book, series(days, Frequency.DAILY), trend(0), until=date(2023, 1, 1)
    ).outcomes
    assert str(outcome.adjustment.readings["k"][0].value) == "111.5"  # 22 days at 101, 22 at 122
    assert str(outcome.coverage["k", "I"]) == "1 von 2 Monaten"


def test_a_value_in_force_is_known_until_today_and_assumed_after():
    wage = series({"2022-01-01": 100}, Frequency.DATED)
    played = forecast(book_with(Window()), wage, trend(10), until=date(2024, 1, 1))
    assert prices(played.outcomes) == [(2023, "100.00", False), (2024, "104.00", True)]


@pytest.mark.parametrize(
    ("values", "trends", "named"),
    [
        ({2023: 120}, None, "Index: 2024 bis 2025"),
        ({2023: 120, 2025: 130}, trend(2), "Index: 2024$"),
    ],
)
def test_missing_values_are_named_and_no_trend_fills_a_gap(values, trends, named):
    with pytest.raises(MissingValues, match=named):
        simulate(book_with(), series(values), trends, first=date(2023, 1, 1), last=date(2025, 1, 1))


def test_the_back_test_ignores_a_waiver_and_a_chain_goes_on_from_it():
    book, values, day = book_with(is_chained=True), series({2023: 120}), date(2023, 1, 1)
    waiver = {"p": Waiver(price=Decimal(110), reason="Kulanz")}
    book = book.with_round(book.adjusted(day, readings_on(book.tariff, values, day), waiver))

    played = simulate(book, values, trend(10), first=day, last=date(2024, 1, 1))

    assert prices(played) == [(2023, "114.00", False), (2024, "117.70", True)]
    assert prices(back_test(book, series({}), until=day).outcomes) == [(2023, "114.00", False)]


def test_a_new_clause_is_tried_on_the_years_before_it():
    played = before_start(book_with(), series({2019: 80, 2020: 90, 2021: 110, 2022: 100}))
    assert prices(played.outcomes) == [
        (2019, "86.00", False),
        (2020, "93.00", False),
        (2021, "107.00", False),
    ]


def test_raising_an_index_respects_a_threshold():
    values, until = series({2023: 100}), date(2023, 1, 1)
    plain, held = book_with(), book_with(threshold_percent=Decimal(8))
    raised = [forecast(book, values, None, until=until, raised="i") for book in (plain, held)]
    assert [prices(each.outcomes)[0][1] for each in raised] == ["107.00", "100.00"]


def test_a_value_that_has_held_for_years_takes_its_trend_only_from_today():
    indices = series({"2017-06-01": 100}, Frequency.DATED)
    trends = Trends(today=date(2023, 1, 1), default=Decimal(10))

    played = forecast(book_with(Window()), indices, trends, until=date(2025, 1, 1))

    prices = [str(outcome.level.prices["p"].price) for outcome in played.outcomes]
    assert prices == ["100.00", "107.00", "114.70"]
