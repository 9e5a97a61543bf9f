from decimal import Decimal

import pytest

from pricing.common.spreadsheets.units import convert, split_cell, split_heading
from pricing.engine.errors import Refusal


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Verbrauch (MWh)", "Verbrauch", "MWh"),
        ("Verbrauch [MWh/a]", "Verbrauch", "MWh/a"),
        ("Verbrauch in MWh pro Jahr", "Verbrauch", "MWh pro Jahr"),
        ("Verbrauch in 1.000 kWh", "Verbrauch", "1.000 kWh"),
        ("Verbrauch/MWh", "Verbrauch", "MWh"),
        ("verbrauch_mwh", "verbrauch", "mwh"),
        ("Umlage in ct/kWh netto", "Umlage netto", "ct/kWh"),
        ("Heizöl, EUR je hl", "Heizöl", "EUR je hl"),
        ("Leistung in W", "Leistung", "W"),
        ("Basiswert ap.W", "Basiswert ap.W", ""),
        ("Preis L", "Preis L", ""),
        ("Monat", "Monat", ""),
    ],
)
def test_a_heading_gives_up_its_unit(heading, name, unit):
    assert split_heading(heading) == (name, unit)


def test_a_cell_gives_up_its_unit():
    assert split_cell("27,5 MWh") == ("27,5", "MWh")
    assert split_cell("120m2") == ("120", "m2")
    assert split_cell("5 Stück") == ("5 Stück", "")


@pytest.mark.parametrize(
    ("number", "given", "wanted", "result"),
    [
        ("27.5", "MWh", "kWh", "27500"),
        ("27", "MWh/a", "kWh", "27000"),
        ("0.015", "MW", "kW", "15"),
        ("0.299", "ct/kWh", "€/MWh", "2.99"),
        ("0.91", "EUR je Liter", "€/hl", "91"),
        ("3.6", "GJ", "kWh", "1000"),
        ("2.50", "Euro/MWh", "€/MWh", "2.50"),
        ("80.00", "€", "€/Monat", "80.00"),
    ],
)
def test_units_are_converted_exactly(number, given, wanted, result):
    assert str(convert(Decimal(number), given, wanted)) == result


@pytest.mark.parametrize(
    ("given", "wanted"),
    [("m³", "kWh"), ("kW", "kWh"), ("€/Jahr", "€/Monat"), ("kWh/Monat", "kWh"), ("GJ", "kWh")],
)
def test_what_does_not_convert_exactly_is_refused(given, wanted):
    with pytest.raises(Refusal, match=given):
        convert(Decimal(1), given, wanted)
