from decimal import Decimal

import pytest

from pricing.engine.periods import Period
from pricing.indices.jumps import find_jumps

CALM = "100 100.4 100.9 101.2 101.8 102 102.5 103 103.3 103.9"
WILD = "100 108 97 109 99 110 120 108 118 107"


def jumps(stored, entered, *, first="2020-01", expected=None):
    texts = f"{stored} {entered}".split()
    periods = [Period.from_key(first).shifted(step) for step in range(len(texts))]
    values = dict(zip(periods, map(Decimal, texts), strict=True))
    found = find_jumps(values, periods[len(stored.split()) :], expected=expected)
    return [str(values[period]) for period in sorted(found)]


@pytest.mark.parametrize(
    ("stored", "entered", "flagged"),
    [
        (CALM, "104.5 105.7", []),
        (CALM, "1057 105.9", ["1057"]),
        (CALM, "10.57", ["10.57"]),
        (CALM, "150.7", ["150.7"]),
        (CALM, "0", ["0"]),
        (WILD, "150.7", []),
        (WILD, "1057", ["1057"]),
        ("", "105.5 1057 105.9", ["1057"]),
    ],
)
def test_a_move_is_judged_by_the_series_usual_ones(stored, entered, flagged):
    assert jumps(stored, entered) == flagged


def test_the_very_first_value_is_judged_by_the_base_value():
    assert jumps("", "1057", expected=Decimal(100)) == ["1057"]
    assert jumps("", "220.5", expected=Decimal(100)) == []


def test_a_levy_may_end():
    values = {Period.from_key("2025-07-01"): Decimal("2.89"), Period.from_key("2026-01-01"): 0}
    assert find_jumps(values, [max(values)], expected=None) == {}
