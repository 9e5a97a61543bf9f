import pytest

from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal
from pricing.indices.files import find_series
from tests.pricing.common.spreadsheets.builders import xlsx
from tests.pricing.indices.files.test_layouts import found


def periods(content):
    """The periods in the order of their values, which count up from 1 in these tables."""
    values = {key: r.value for series in found(content) for key, r in series.values.items()}
    return " ".join(sorted(values, key=values.get))


def editions(content):
    return {(series.name, series.base_year): " ".join(series.values) for series in found(content)}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Jahr;Monat;Gas\n2023;Nov;1\n;Dez;2\n;Jan;3\n;Feb;4", "2023-11 2023-12 2024-01 2024-02"),
        ("Jahr;Monat;Gas\n2023;12;1\n;1;2\n;2;3", "2023-12 2024-01 2024-02"),
        ("Jahr;Monat;Gas\n2024;Feb;1\n;Jan;2\n;Dez;3", "2024-02 2024-01 2023-12"),
        ("Monat;Gas\nDezember 2023;1\nJanuar;2", "2023-12 2024-01"),
        (";Gas\n2023\nDezember;1\nJanuar;2", "2023-12 2024-01"),
        ("Jahr;Quartal;Gas\n2023;IV;1\n;I;2", "2023-Q4 2024-Q1"),
        ("Jahr;Monat;Gas\n2023;Nov;1\n;Dez;2\nab hier neu\n;Jan;3", "2023-11 2023-12 2024-01"),
        (";2023;;\n;Nov;Dez;Jan\nGas;1;2;3", "2023-11 2023-12 2024-01"),
        ("Reihe;Nov 23;Dez;Jan\nGas;1;2;3", "2023-11 2023-12 2024-01"),
        ("Jahr;Monat;Gas\n2023;Jan;1\n;Dez;2", "2023-01 2023-12"),
        ("Gaspreise 2024 (2020=100)\nMonat;Gas\nJan;1\nFeb;2", "2024-01 2024-02"),
        ("Monat;Gas 2023;Gas 2024\nJan;1;3\nFeb;2;4", "2023-01 2023-02 2024-01 2024-02"),
    ],
)
def test_a_year_written_once_runs_on(content, expected):
    assert periods(content) == expected


@pytest.mark.parametrize(
    "rows",
    [
        "2023;Dez;Gas;1\n;;Öl;1\n;Jan;Gas;2\n;;Öl;2",
        "2023;Dez;Gas;1\n;Jan;Gas;2\n;Dez;Öl;1\n;Jan;Öl;2",
    ],
)
def test_the_year_runs_on_for_each_series(rows):
    assert editions(f"Jahr;Monat;Reihe;Wert\n{rows}") == {
        ("Gas", None): "2023-12 2024-01",
        ("Öl", None): "2023-12 2024-01",
    }


def test_sheets_named_by_year_form_one_series():
    sheets = {year: [["Monat", "Index"], ["Januar", int(year) - 2022]] for year in ("2023", "2024")}
    assert list(editions(xlsx(**sheets)).values()) == ["2023-01 2024-01"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Quartal;Lohn\n4/2023;1\n1/2024;2", "2023-Q4 2024-Q1"),
        ("Quartal;Lohn\n2024-1;1\n2024-2;2", "2024-Q1 2024-Q2"),
        ("Vierteljahr;Lohn\n2/24;1\n3/24;2", "2024-Q2 2024-Q3"),
        ("Quartal;Lohn\n20241;1\n20242;2", "2024-Q1 2024-Q2"),
        ("Quartal;Lohn\n01/2024;1\n04/2024;2\n07/2024;3", "2024-Q1 2024-Q2 2024-Q3"),
        ("Quartal;1/2024;2/2024\nLohn;1;2", "2024-Q1 2024-Q2"),
        ("Jahr;2023;2024\nQuartal;4;1\nLohn;1;2", "2023-Q4 2024-Q1"),
        ("Quartalswerte\nZeitraum;Lohn\n1/2024;1\n2/2024;2", "2024-Q1 2024-Q2"),
        ("Zeitraum;Lohn\n1/2024;1\n2/2024;2", "2024-01 2024-02"),
        ("Zeitraum;Umlage\n1. Halbjahr 2024;1\n2. Hj. 24;2", "2024-01-01 2024-07-01"),
        ("Zeitraum;Umlage\n2024-S1;1\nH2/2024;2", "2024-01-01 2024-07-01"),
        ("Halbjahr;Umlage\n1/2024;1\n2/2024;2", "2024-01-01 2024-07-01"),
        ("Jahr;Halbjahr;Umlage\n2024;2;1\n;1;2\n;2;3", "2024-07-01 2025-01-01 2025-07-01"),
        ("Jahr;1. Halbjahr;2. Halbjahr\n2024;1;2", "2024-01-01 2024-07-01"),
        ("von;bis;Umlage\n01.01.24;30.06.24;1\n01.07.24;offen;2", "2024-01-01 2024-07-01"),
        ("von;bis;Umlage\n01.01.2024;30.06.2024;1", "2024-01-01"),
        ("von;bis;Umlage\n01/2024;06/2024;1\n07/2024;31.12.9999;2", "2024-01-01 2024-07-01"),
        ("von;bis;Gas\n01.01.2024;31.01.2024;1\n01.02.2024;29.02.2024;2", "2024-01 2024-02"),
        ("Zeitraum;Umlage\n01.01.2024 - 30.06.2024;1\nab 01.07.2024;2", "2024-01-01 2024-07-01"),
        ("Zeitraum;Umlage\n01.01.-31.05.2024;1\n01.06. bis 31.12.24;2", "2024-01-01 2024-06-01"),
        ("Zeitraum;Lohn\nJan-Mrz 2024;1\nApr–Jun 2024;2", "2024-Q1 2024-Q2"),
        ("Zeitraum;Umlage\nab Juli 2024;1", "2024-07-01"),
    ],
)
def test_quarters_half_years_and_spans(content, expected):
    assert periods(content) == expected


def test_an_end_that_no_value_follows_is_pointed_out():
    outline = Outline()
    text = "von;bis;Umlage\n01.01.2024;31.05.2024;1\n01.07.2024;;2"
    find_series(read_spreadsheet(text), outline=outline)
    (note,) = outline.notes
    assert note.startswith("Zeile 2, Spalte C: Laut Datei endet der Wert am 31.05.2024.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Jahr;Monat;Gas\n2023;Jan;1\n;Feb;2\n;Apr;3\n;Mrz;4", "Zeile 5: Es ist unklar, ob hier"),
        ("Jahr;Nov;Dez;Jan\n2023;1;2;3", "Spalte D: Es ist unklar, ob hier ein neues Jahr"),
        ("Monat;Gas\n11/2023;1\n12/2023;2\n01/2023;3", "Auf Dezember 2023 folgt Januar 2023"),
        ("Zeitraum;Lohn\n3/2023;1\n4/2023;2\n1/2024;3", "ob Monate oder Quartale"),
        ("Quartal;Lohn\n1/2024;1\n5/2024;2", "„5/2024“ ist kein Zeitraum"),
        ("von;bis;Umlage\n01.01.2024;30.09.2024;1\n01.07.2024;;2", "überschneidet sich"),
        ("von;bis;Umlage\n01.07.2024;30.06.2024;1", "endet vor seinem Beginn"),
    ],
)
def test_an_unclear_period_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        found(text)


@pytest.mark.parametrize(
    "text",
    [
        "Monat;Gas\nBasis 2015=100\n12/2023;122,9\nBasis 2021=100\n01/2024;114,1",
        "Monat;Gas (2015=100)\n12/2023;122,9\nneue Basis: 2021 = 100\n01/2024;114,1",
        "Monat;Gas\n;2015=100\n12/2023;122,9\n;2021=100\n01/2024;114,1",
        "2015=100\nMonat;Gas\n12/2023;122,9\nHinweis: Umbasierung auf 2021\n01/2024;114,1",
        "Jahr;Monat;Gas\nBasis 2015=100\n2023;Dez;122,9\nBasis 2021=100\n;Jan;114,1",
        "Monat;Gas;Basis\n12/2023;122,9;2015\n01/2024;114,1;2021",
        "Monat;Gas;\n12/2023;122,9;2015=100\n01/2024;114,1;2021=100",
        "Monat;Gas (2015=100);Bemerkung\n12/2023;122,9;\n01/2024;114,1;ab hier 2021=100",
        "Monat;Gas (2015=100)\n12/2023;122,9\n01/2024;114,1*\n* ab Januar 2024: 2021=100",
        "bis 2023: 2015=100, ab 2024: 2021=100\nMonat;Gas\n12/2023;122,9\n01/2024;114,1",
        ";2015=100;2021=100\n;12/2023;01/2024\nGas;122,9;114,1",
        "2015=100\nMonat;Gas\n12/2023;122,9\n2021=100\nMonat;Gas\n01/2024;114,1",
    ],
)
def test_a_change_of_base_year_gives_two_editions(text):
    assert editions(text) == {("Gas", 2015): "2023-12", ("Gas", 2021): "2024-01"}


def test_a_base_that_is_written_once_holds_for_the_rows_below():
    text = (
        "Monat;Gas;Basis\n11/2023;122,4;2015=100\n12/2023;122,9\n01/2024;114,1;2021=100\n2/24;115"
    )
    assert editions(text) == {("Gas", 2015): "2023-11 2023-12", ("Gas", 2021): "2024-01 2024-02"}
