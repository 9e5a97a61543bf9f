from decimal import Decimal
from fractions import Fraction

from pricing.common.charts import Point, Scale, round_levels, stepped_line, straight_line


def test_a_scale_may_run_upward():
    scale = Scale(low=Fraction(100), high=Fraction(120), start=200, end=0)
    assert [scale.place(Decimal(value)) for value in ("100", "105", "120")] == [200, 150, 0]


def test_lines_join_or_step():
    points = [Point(0, 10), Point(5, 20)]
    assert straight_line(points) == "M0 10L5 20"
    assert stepped_line(points, until=9) == "M0 10H5V20H9"


def test_levels_are_round_and_enclose_the_values():
    assert round_levels([Fraction("101.3"), Fraction("118.9")]) == [100, 105, 110, 115, 120]
    assert round_levels([Fraction(0)]) == [0, Fraction(1, 2)]
