from decimal import Decimal
from fractions import Fraction

import pytest

from pricing.engine.errors import Refusal
from pricing.engine.numbers import decimal_mark, format_number, parse_number
from pricing.engine.rounding import round_half_up, round_to_step


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.234,5", "1234.5"),
        ("1234,5", "1234.5"),
        ("1234.5", "1234.5"),
        ("1 234,50 €", "1234.50"),
        ("1.080.000", "1080000"),
        ("0.045", "0.045"),
        ("1,575", "1.575"),
        ("−3", "-3"),
        ("12,- €", "12.00"),
    ],
)
def test_numbers_are_read_as_germans_type_them(text, number):
    assert str(parse_number(text)) == number


def test_an_ambiguous_number_is_asked_about_unless_field_or_column_settle_it():
    with pytest.raises(Refusal, match="Bitte 1050 oder 1,050 schreiben"):
        parse_number("1.050")
    assert parse_number("27.000 kWh", places=2, unit="kWh") == 27000
    assert parse_number("1.050", mark=decimal_mark(["1.050", "99.5"])) == Decimal("1.05")
    assert parse_number("1.050", mark=decimal_mark(["1.050", "99,5"])) == 1050


@pytest.mark.parametrize("text", ["", "abc", "1,2,3", "1e5", "NaN", "12 34", "٣", "9" * 5000, "-"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(Refusal):
        parse_number(text)


def test_ties_round_away_from_zero():
    assert str(round_half_up(Fraction("49.50") * Fraction("90.1") / 90)) == "49.56"
    assert str(round_half_up(Decimal("-0.125"))) == "-0.13"
    assert str(round_half_up(Decimal("-0.001"))) == "0.00"
    assert str(round_to_step(Decimal("4.825"), Decimal("0.05"))) == "4.85"


def test_figures_print_with_their_places():
    assert format_number(Decimal("1234.50")) == "1.234,50"
    assert format_number(Fraction(2, 3)) == "0,666667…"


def test_a_stored_mean_that_runs_on_is_shown_short_and_written_whole():
    mean = Decimal("101.8916666667")
    assert (format_number(mean), format_number(mean, grouped=False)) == (
        "101,891667…",
        "101,8916666667",
    )
