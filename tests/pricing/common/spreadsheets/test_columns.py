from datetime import date
from decimal import Decimal

import pytest

from pricing.common.spreadsheets.columns import (
    column_mark,
    column_order,
    find_table,
    read_day,
    read_number,
)
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal

HEADINGS = {"name": ["Name"], "street": ["Straße", "Str."], "city": ["Ort"]}


def test_the_heading_is_found_under_title_rows():
    text = "Kunden\nName;Stand 2024\n\nSTRASSE;Notiz;name\nWeg 1;;Muster\nSTRASSE;Notiz;name\n"
    table = find_table(read_spreadsheet(text), HEADINGS, required=["name"])
    (row,) = table.rows
    assert [table.text(row, field) for field in HEADINGS] == ["Muster", "Weg 1", ""]
    assert table.place(row, "name") == "Zeile 5, Spalte C"


@pytest.mark.parametrize(
    ("text", "message"),
    [("Name;Str.\n", "fehlen: „Ort“"), ("Ort;Str.;Straße\n", "Spalte C: „Straße“ bedeutet")],
)
def test_missing_and_double_headings_are_named(text, message):
    with pytest.raises(Refusal, match=message):
        find_table(read_spreadsheet(text), HEADINGS, required=["city"])


def test_the_column_settles_a_number():
    assert read_number("1.050", mark=column_mark(["1.050", "9,3"])) == 1050
    assert read_number("1.050", mark=column_mark(["1.050", "9.3"])) == Decimal("1.05")
    assert read_number("1,143E+02") == Decimal("114.3")
    with pytest.raises(Refusal, match="nicht eindeutig"):
        read_number("1.050", mark=column_mark(["1.050", "9"]))


@pytest.mark.parametrize(
    "cell",
    [
        *("14.03.2023", "14.3.23", "2023-03-14", "2023-03-14 00:00:00", "20230314", "44999"),
        *("14. März 2023", "14-Mar-23", "March 14, 2023", "14/03/2023", "3/14/2023"),
    ],
)
def test_dates_are_read_in_any_usual_spelling(cell):
    assert read_day(cell) == date(2023, 3, 14)


def test_the_column_settles_a_date():
    assert read_day("01/02/2024", order=column_order(["12/31/2024"])) == date(2024, 1, 2)
    with pytest.raises(Refusal, match="was Tag und was Monat"):
        read_day("01/02/2024")
    with pytest.raises(Refusal, match="kein Datum"):
        read_day("31.02.2024")
