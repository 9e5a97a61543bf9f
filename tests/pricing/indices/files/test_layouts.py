"""The tables here have the layouts of GENESIS and of staff; their figures are invented."""

from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.writer import write_xlsx
from pricing.engine.errors import Refusal
from pricing.indices.files import find_series

GAS = {"2022-12": "101.5", "2023-01": "102.0"}
OIL = {"2022-12": "90.1", "2023-01": "91.2"}

CLASSIC = """Tabelle: 61111-0002
Musterindex: Deutschland, Monate;;;;
;;Gas;;Veränderung zum Vormonat;
;;2020=100;2020=100;in (%);in (%)
2022;Dezember;101,5;e;0,4;e
2023;Januar;102,0;p;0,5;p
;Februar;...;;...;
__________
"Januar 2023:
1;2"
Stand: 17.02.2023 / 09:53:47
"""
NEW_FLAT = """statistics_code;time;1_variable_code;1_variable_label;1_variable_attribute_code;\
1_variable_attribute_label;2_variable_code;2_variable_label;2_variable_attribute_code;\
2_variable_attribute_label;value;value_unit;value_variable_code;value_variable_label;value_q
61111;2023;MONAT;Monate;MONAT01;Januar;CC13B1;Zweck;CC13-77;Wärme;102,0;2020=100;PREIS1;Index;p
61111;2023;MONAT;Monate;MONAT01;Januar;CC13B1;Zweck;CC13-77;Wärme;0,5;%;PREIS1;in;p
61111;2023;MONAT;Monate;MONAT02;Februar;CC13B1;Zweck;CC13-77;Wärme;...;2020=100;PREIS1;Index;
61111;2022;MONAT;Monate;MONAT12;Dezember;CC13B1;Zweck;CC13-77;Wärme;101,5;2020=100;PREIS1;Index;e
"""
OLD_FLAT = """time;1_variable_code;1_variable_label;1_variable_code;1_variable_code;\
VST1__Wage_index__2020=100;VST1__Wage_index__q;Wage_index__CH0004
2023;QUARTG;Quarters;QUART1;1st quarter;104.1;e;2.0
2023;QUARTG;Quarters;QUART2;2nd quarter;104.9;p;2.1
"""


def found(content):
    return find_series(read_spreadsheet(content))


def values(content):
    return {
        series.name: {key: str(reading.value) for key, reading in series.values.items()}
        for series in found(content)
    }


@pytest.mark.parametrize(("text", "name"), [(CLASSIC, "Gas"), (NEW_FLAT, "CC13-77 Wärme, Index")])
def test_genesis_downloads_give_the_index_without_its_rates(text, name):
    (series,) = found(text)
    assert values(text) == {name: GAS}
    assert (series.base, series.statistic) == ("2020=100", "61111")
    assert [reading.is_provisional for reading in series.values.values()] == [False, True]


def test_the_old_english_flat_file_gives_quarters():
    assert values(OLD_FLAT) == {"VST1 Wage index": {"2023-Q1": "104.1", "2023-Q2": "104.9"}}
    assert found(OLD_FLAT)[0].values["2023-Q2"].is_provisional


@pytest.mark.parametrize(
    "text",
    [
        "Monat;Gas;Öl\n12/2022;101,5;90,1\n01/2023;102,0;91,2",
        "Indizes\nStand:;01.02.2023\n\nMonat;Gas;Öl\nDez 22;101,5;90,1\n\nJan 23;102,0;91,2\nØ;1;2",
        "Erstellt von;Muster\nJahr;Monat;Gas;Öl\n2022;12;101,5;90,1\n2023;1;102,0;91,2",
        "Nr;Gas;Öl;Datum;Bemerkung\n1;101,5;90,1;01.12.2022;neu\n2;102,0;91,2;01.01.2023;",
        "Datum,Gas,Öl\n12/1/2022,101.5,90.1\n1/1/2023,102.0,91.2",
        "Datum;Gas;Öl\n44896;101,5;90,1\n44927;102,0;91,2",
        "Datum;Gas;Öl\n31.12.2022;101,5;90,1\n31.01.2023;102,0;91,2",
        ";Gas;Öl\nDez 22;101,5;90,1\nab hier neu geprüft\n01.01.2023;102,0;91,2",
        ";Gas;Öl\n2022\nDezember;101,5;90,1\n2023\nJanuar;102,0;91,2",
        "Index;Zeitraum;Wert\nGas;2022-12;101,5\nÖl;2022-12;90,1\nGas;2023-01;102,0\nÖl;2023-01;91,2",
        "Zeitraum;Wert;Art\n2022-12;101,5;Gas\n2022-12;90,1;Öl\n2023-01;102,0;Gas\n2023-01;91,2;Öl",
        "Monat;Gas;Öl;Prüfung\n12/22;101,5;90,1;ok\n01/23;102,0;91,2;ok",
        "Jahr;Monat;Gas;Öl\n2022;Dez;101,5;90,1\n2022;Mittel;1;2\n2023;Jan;102,0;91,2",
        "Monat;Dez 22;Jan 23\nGas;101,5;102,0\nÖl;90,1;91,2",
        "Jahr;Gas;Rate;Öl\nMonat;2020=100;in (%);2020=100\n12/22;101,5;1;90,1\n01/23;102,0;2;91,2",
        "Reihe;2022-12;2023-01;Mittel\nGas;101,5;102,0;101,75\nÖl;90,1;91,2;90,65",
        ";2022;;2023;\n;Dezember;;Januar;\nGas;101,5;e;102,0;e\nÖl;90,1;e;91,2;e",
        ";;Januar;Dezember\nGas;2022;;101,5\n;2023;102,0;...\nÖl;2022;.;90,1\n;2023;91,2",
        ";2022;2023\nGas\nJanuar;-;102,0\nDezember;101,5\nÖl\nJanuar;-;91,2\nDezember;90,1",
        ";;;Wert\n2022;Dezember;Gas;101,5\n;;Öl;90,1\n2023;Januar;Gas;102,0\n;;Öl;91,2",
        ";;Index\nGas\n2022;Dez;101,5\n2023;Jan;102,0\nÖl\n2022;Dez;90,1\n2023;Jan;91,2",
        "Monat;Gas\n12/22;101,5\n01/23;102,0\n\nMonat;Öl\n12/22;90,1\n01/23;91,2",
        "Monat;Gas;%;Öl\n12/22;101,5;1;90,1\nMonat;Gas;%;Öl\n01/23;102,0;2;91,2",
    ],
)
def test_long_wide_and_nested_tables_read_alike(text):
    assert values(text) == {"Gas": GAS, "Öl": OIL}


@pytest.mark.parametrize(
    ("spelling", "key"),
    [
        *((month, "2023-03") for month in ("03/2023", "Mrz 23", "2023-03", "März 2023", "3.2023")),
        *((month, "2023-03") for month in ("Mär. 23", "Mar-23", "2023M03", "202303", "01.03.2023")),
        *((quarter, "2023-Q1") for quarter in ("1. Quartal 2023", "Q1/2023", "2023-Q1", "I/2023")),
        ("2023", "2023"),
        ("ab 01.07.2023", "2023-07-01"),
        ("17.07.2023", "2023-07-17"),
    ],
)
def test_periods_are_read_as_people_write_them(spelling, key):
    assert values(f"Zeitraum;Gas\n{spelling};101,5") == {"Gas": {key: "101.5"}}


@pytest.mark.parametrize(
    ("months", "keys"),
    [
        ((1, 2, 3), ["2023-01", "2023-02", "2023-03"]),
        ((1, 4, 7), ["2023-Q1", "2023-Q2", "2023-Q3"]),
        ((1, 7, 10), ["2023-01-01", "2023-07-01", "2023-10-01"]),
    ],
)
def test_excel_dates_stand_for_the_periods_of_their_rhythm(months, keys):
    rows = [["Datum", "Gas"], *([date(2023, month, 1), Decimal("1.050")] for month in months)]
    assert values(write_xlsx(rows)) == {"Gas": dict.fromkeys(keys, "1.050")}


def test_staggered_headings_name_the_innermost_code():
    text = (
        "Index (2020=100)\n;;CC13-01 Nahrung\n;;Insgesamt;;CC13-011 Brot\n;;;;Insgesamt\n"
        "2023;Januar;127,0;e;128,4;e"
    )
    assert values(text) == {
        "CC13-01 Nahrung": {"2023-01": "127.0"},
        "CC13-011 Brot": {"2023-01": "128.4"},
    }
    assert {series.base for series in found(text)} == {"2020=100"}


def test_amounts_that_look_like_years_are_amounts():
    assert values("Jahr;Lohn\n2022;1990\n2023;2050") == {"Lohn": {"2022": "1990", "2023": "2050"}}


def test_a_series_named_like_a_remark_is_read():
    assert values("Reihe;Monat;Wert\nØ Gas;12/22;101,5\nØ Gas;01/23;102,0") == {"Ø Gas": GAS}
    assert values("Reihe;12/22;01/23\nGas:;101,5;102,0") == {"Gas:": GAS}


def test_flags_may_stand_below_their_values():
    (series,) = found(";2022;2023\nGas;101,5;102,0\n;e;p")
    assert list(map(str, series.values.values())) == ["101,5", "102,0 p"]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.sampled_from([CLASSIC, NEW_FLAT, OLD_FLAT]), st.integers(0, 400), st.text(max_size=4))
def test_a_damaged_file_is_read_or_refused(text, at, noise):
    with suppress(Refusal):
        assert all(series.values for series in found(text[:at] + noise + text[at + 2 :]))


def test_two_base_years_are_two_series():
    text = "Monat;Gas (2015=100);Gas (2020=100)\n01/2023;120,0;110,0"
    assert [series.base for series in found(text)] == ["2015=100", "2020=100"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Monat;Gas\n01/2023;1O2,0\n02/2023;103,0", "Zeile 2, Spalte B: „1O2,0“ ist keine Zahl"),
        ("Monat;Gas\n01/2023;102,0\n13/2023;103,0", "Zeile 3, Spalte A: „13/2023“ ist kein Zeit"),
        ("Monat;Gas\n13/2023;102,0\n01/2023;103,0", "Zeile 2, Spalte A: „13/2023“ ist kein Zeit"),
        ("Monat;Gas\n01/2023;102,0\n;103,0", "Zeile 3, Spalte B: Der Zeitraum fehlt"),
        ("Monat;Gas\nJanuar;102,0", "Das Jahr fehlt"),
        ("Monat;Gas\n01/2023;102,0\nJan 23;103,0", "Januar 2023 gibt es zwei Werte"),
        ("Monat;Gas\n01/2023;1.050", "nicht eindeutig"),
        ("Datum;Gas\n02/03/2023;1\n04/05/2023;2", "was Tag und was Monat"),
        ("Monat;Gas;Monat;Öl\n01/2023;1;02/2023;2", "noch einmal Zeiträume"),
        ("Reihe;01/2023;13/2023\nGas;1;2", "Spalte C: „13/2023“ ist kein Zeitraum"),
        ("Monat;Gas\n01/2023;1\nİ/2023;2", "Zeile 3, Spalte A: „İ/2023“ ist kein Zeitraum"),
        ("Name;Ort\nMuster;Berlin", "keine Indexwerte"),
        (NEW_FLAT[: NEW_FLAT.rindex(",5")], "Zeile 5 bricht ab"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_place(text, message):
    with pytest.raises(Refusal, match=message):
        found(text)
