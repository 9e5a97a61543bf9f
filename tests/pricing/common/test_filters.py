from datetime import UTC, date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest
from django.template import Context, Template
from djmoney.money import Money


def shown(expression, value):
    return Template("{{ x|" + expression + " }}").render(Context({"x": value})).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("expression", "value", "text"),
    [
        ("number", Decimal("1234.50"), "1.234,50"),
        ("number", 0, "0"),
        ("number", Fraction(1, 8), "0,125"),
        ("amount", Money("11788.37", "EUR"), "11.788,37 €"),
        ('amount:"ct/kWh"', "4.820", "4,820 ct/kWh"),
        ('signed:"%"', Decimal("3.2"), "+3,2 %"),
        ("amount", None, "–"),
        ("day", date(2021, 7, 1), "01.07.2021"),
        ("day", "2021-07-01", "01.07.2021"),
        ("moment", datetime(2021, 6, 30, 22, 30, tzinfo=UTC), "01.07.2021, 00:30"),
    ],
)
def test_figures_and_dates_print_in_german(expression, value, text):
    assert shown(expression, value) == text


def test_floats_never_print():
    with pytest.raises(TypeError):
        shown("amount", 0.1)
