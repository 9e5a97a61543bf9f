"""The tables here have the layouts of Destatis, Eurostat and the central banks, not their data."""

import pytest

from pricing.common.imports.mapping import Assignment, Mapping
from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal
from pricing.indices.files import find_series
from tests.pricing.common.spreadsheets.builders import xlsx
from tests.pricing.indices.files.test_layouts import found

MONTHS = "Jan. Feb. März April Mai Juni Juli Aug. Sept. Okt. Nov. Dez.".split()  # noqa: SIM905


def readings(content):
    (series,) = found(content)
    return list(map(str, series.values.values()))


@pytest.mark.parametrize(
    ("cell", "footnote", "reading"),
    [
        ("172,1*", "* vorläufig", "172,1 p"),
        ("172,1 *)", "*) Vorläufiges Ergebnis.", "172,1 p"),
        ("172,1 1)", "1) Geschätzt.", "172,1 p"),
        ("172,1¹", "1 Vorläufige Zahl", "172,1 p"),
        ("172,1²⁾", "²⁾ Einschließlich Steuern", "172,1"),
        ("172,1 [3]", "", "172,1"),
        ("172,1 r", "", "172,1"),
        ("172,1 e", "Quelle: Destatis", "172,1"),
        ("172,1 e", "Quelle: Eurostat", "172,1 p"),
        ("172,1 (e)", "e = geschätzt", "172,1 p"),
        ("172,1 bp", "Source: Eurostat", "172,1 p"),
        ("172,1 b", "Source: Eurostat", "172,1"),
    ],
)
def test_a_mark_means_what_its_source_means(cell, footnote, reading):
    text = f"Monat;Gas\n01/2024;171,5\n02/2024;{cell}\n03/2024;:\n04/2024;: c\n{footnote}"
    assert readings(text) == ["171,5", reading]


def test_a_mark_on_the_period_counts_for_its_values():
    assert readings("Monat;Gas\nJan 24;1,5\nFeb 24*;1,6\n* vorläufig") == ["1,5", "1,6 p"]


def test_a_calculated_value_is_taken_as_it_is_shown():
    content = xlsx(["Monat", "Gas"], ["01/2024", (343 / 3, "0.0")], ["02/2024", (114.26, "0.0")])
    assert readings(content) == ["114,3", "114,26"]


@pytest.mark.parametrize(
    "content",
    [
        "Monat;Umlage in ct/kWh\n01/2024;0,25",
        "Monat;Umlage [ct/kWh]\n01/2024;0,25",
        "Monat;Umlage\n;ct/kWh\n01/2024;0,25",
        "Monat;Umlage\nEinheit;ct/kWh\n01/2024;0,25",
        "Monat;Umlage;Einheit\n01/2024;0,25;ct/kWh",
        "Monat;Umlage;\n01/2024;0,25;ct/kWh",
        "Monat;Umlage\n01/2024;0,25 ct/kWh",
        "Alle Angaben in ct/kWh\nMonat;Umlage\n01/2024;0,25",
        xlsx(["Monat", "Umlage"], ["01/2024", (0.25, '0.00 "ct/kWh"')]),
    ],
    ids=range(9),
)
def test_a_unit_counts_wherever_it_stands(content):
    (series,) = found(content)
    assert (series.unit, readings(content)) == ("ct/kWh", ["0,25"])
    assert series.label.startswith("Umlage")


DOWNLOADS = {
    "bundesbank": '"";BBXY1.M.DE.N.GAS;BBXY1.M.DE.N.GAS_FLAGS\n"";Gaspreise / Deutschland;\n'
    "Dezimalstellen;1;\nEinheit;2015=100;\nDimension;Eins;\nKategorie;PR;\nBerechnung;12;\n"
    "Stand vom;14.03.2025 08:15:02 Uhr;\n2023-12;.;Kein Wert vorhanden\n2024-01;120,5;\n"
    '2024-02;120,8;Geschätzter Wert\n"";Bemerkung zu 2024-02: Methode geändert;',
    "bundesbank in english": ",BBXY1.M.DE.N.GAS,BBXY1.M.DE.N.GAS_FLAGS\n,Gas prices,\n"
    "unit,2015=100,\nunit multiplier,one,\nlast update,2025-03-14 08:15:02,\n"
    "2024-01,120.5,\n2024-02,120.8,Provisional value",
    "ecb portal": '"DATE","TIME PERIOD","Gas, 2015=100 (XYZ.M.DE.N.GAS)","OBS.STATUS"\n'
    '"2024-01-31","2024Jan","120.5","Normal value"\n'
    '"2024-02-29","2024Feb","120.8","Estimated value"',
    "ecb warehouse": "Data Source in SDW: a link\n,XYZ.M.DE.N.GAS,\n,Gas prices,\n"
    "Collection:,Average of observations through period (A),\nPeriod\\Unit:,[2015 = 100],\n"
    "2024Feb,120.8,P\n2024Jan,120.5,",
    "ecb sdmx": "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE,UNIT,UNIT_INDEX_BASE\n"
    "XYZ.M.DE.GAS,M,2024-01,120.5,A,1,Gas,PURE_NUMB,2015 = 100\n"
    "XYZ.M.DE.GAS,M,2024-02,120.8,E,1,Gas,PURE_NUMB,2015 = 100\n"
    "XYZ.M.DE.ANR,M,2024-02,2.1,A,1,Gas,PCCH,",
    "eurostat sdmx": "DATAFLOW,LAST UPDATE,freq,unit,coicop,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    "ESTAT:GAS(1.0),19/03/25 11:00:00,M,I15,GAS,DE,2024-01,120.5,\n"
    "ESTAT:GAS(1.0),19/03/25 11:00:00,M,I15,GAS,DE,2024-02,120.8,e\n"
    "ESTAT:GAS(1.0),19/03/25 11:00:00,M,RCH_A,GAS,DE,2024-02,2.1,e",
    "eurostat tsv": "freq,unit,coicop,geo\\TIME_PERIOD\t2023-12 \t2024-01 \t2024-02 \n"
    "M,I15,GAS,DE\t: \t120.5 \t120.8 e\nM,RCH_A,GAS,DE\t: \t2.0 \t2.1 e",
    "eurostat workbook": xlsx(
        Summary=[["Gas prices"], ["Last update:", "19/03/2025 11:00"], ["Sheet 1", "Monthly"]],
        Data=[
            ["Data extracted on 20/03/2025 10:11:12 from [ESTAT]"],
            ["Dataset:", "Gas prices"],
            ["Last updated:", "19/03/2025 11:00"],
            [],
            ["Time frequency", None, "Monthly"],
            ["Unit of measure", None, "Index, 2015=100"],
            [],
            ["TIME", "2023-12", None, "2024-01", None, "2024-02"],
            ["GEO (Labels)"],
            ["Germany", ":", None, 120.5, None, 120.8, "e"],
            [],
            ["Special value"],
            [":", "not available"],
            ["Available flags:"],
            ["e", "estimated"],
        ],
    ),
}


@pytest.mark.parametrize("source", DOWNLOADS)
def test_metadata_are_no_series_and_an_estimate_is_provisional(source):
    (series,) = found(DOWNLOADS[source])
    assert {key: str(reading) for key, reading in series.values.items()} == {
        "2024-01": "120,5",
        "2024-02": "120,8 p",
    }
    assert series.base == "2015=100"


def years(start):
    return [
        ["2023 ......", *(start + month / 10 for month in range(12)), start + 0.55],
        ["2024 ......", start + 2.5, "...", *["..."] * 11],
    ]


HEAD = [
    ["Berichts-\njahr", "Berichtsmonat", *[None] * 11, "Jahres-\ndurch-\nschnitt"],
    [None, *MONTHS],
]
FLAT_HEAD = [["Jahr", *MONTHS, "Jahresdurchschnitt 1)"]]
GAS, OIL = "GP09-352 Gas", "GP19-192 Öl"
BLOCKS = {
    "one heading": [*HEAD, [GAS], ["2015 = 100"], *years(110), [OIL], ["2021 = 100"], *years(90)],
    "centred": [
        *HEAD,
        *([None, GAS], [None, "2015 = 100"], *years(110)),
        *([None, OIL], [None, "2021 = 100"], *years(90)),
    ],
    "a heading each": [
        *([GAS], ["2015=100"], *FLAT_HEAD, *years(110), []),
        *([OIL], ["2021=100"], *FLAT_HEAD, *years(90)),
    ],
    "two heading rows each": [
        *(["GP09-352", "Gas"], ["2015=100"], *HEAD, *years(110), []),
        *(["GP19-192", "Öl"], ["2021=100"], *HEAD, *years(90)),
    ],
    "in one line, with rates": [
        *FLAT_HEAD,
        *(["GP09-352", "Gas", None, "2015=100"], *years(110)),
        *(["Veränderung gegenüber dem Vorjahr in %"], *years(1)),
        *(["GP19-192", "Öl", None, "2021=100"], *years(90)),
    ],
}


@pytest.mark.parametrize("blocks", BLOCKS)
def test_a_long_series_workbook_gives_each_block_under_its_code_and_base(blocks):
    content = xlsx(
        Titel=[["Lange Reihen"], ["Erschienen am", "20.02.2024"], ["Artikelnummer", 5612401]],
        Inhalt=[["Inhalt", "Seite"], ["Januar 2024", None], ["Gas", 3], ["Öl", 4]],
        Energie=[["Index der Erzeugerpreise"], *BLOCKS[blocks], ["1) Arithmetisches Mittel."]],
    )
    outline = Outline()
    series = find_series(read_spreadsheet(content), outline=outline)
    assert [(s.name, s.base_year, len(s.values), str(s.values["2024-01"])) for s in series] == [
        (GAS, 2015, 13, "112,5"),
        (OIL, 2021, 13, "92,5"),
    ]
    assert [sheet.omission for sheet in outline.sheets] == [*["keine Indexwerte"] * 2, ""]
    (mean,) = outline.columns_left_out
    assert mean.startswith("Jahres")


GOOD_SHEET = [["Monat", "Gas"], ["01/2024", 1.5]]


@pytest.mark.parametrize("last_row", [["02/2024", "1,6,"], ["01/2024", 1.6], ["später", 1.6]])
def test_a_sheet_with_a_mistake_is_left_out_whole_and_named(last_row):
    flawed, outline = [["Monat", "Öl"], ["01/2024", 1.5], last_row, ["03/2024", 1.7]], Outline()

    series = find_series(read_spreadsheet(xlsx(A=flawed, B=GOOD_SHEET)), outline=outline)

    assert [each.label for each in series] == ["Gas"]
    assert outline.sheets_left_out == ["„A“ (nicht lesbar)"]
    assert "Blatt „A“, Zeile 3" in outline.notes[0]
    with pytest.raises(Refusal, match="Blatt „A“, Zeile 3"):
        found(xlsx(A=flawed, B=[["Impressum"]]))


def test_a_spreadsheets_error_in_place_of_a_period_is_no_row_to_pass_over():
    with pytest.raises(Refusal, match="Zeile 3, Spalte B: „#NV“ ist kein Zeitraum"):
        found("Reihe;Monat;Wert\nGas;01/2024;1,5\nGas;#NV;1,6\nGas;03/2024;1,7")


def test_sheets_that_differ_on_a_series_need_titles_that_tell_them_apart():
    other = [["Monat", "Gas"], ["01/2024", 2.5]]

    series = found(xlsx(A=[["Einfuhr"], *GOOD_SHEET], B=[["Ausfuhr"], *other]))

    assert [each.label for each in series] == ["Ausfuhr, Gas", "Gas"]
    with pytest.raises(Refusal, match="zwei Werte"):
        found(xlsx(A=GOOD_SHEET, B=other))


NAMES, FIGURES = ["Koks", "Briketts", "Scheitholz", "Späne"], ["Mai 25", 1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize(
    ("rows", "merged", "bases"),
    [
        pytest.param(
            [
                ["Monat", "2015 = 100", None, "2021 = 100"],
                [None, *NAMES],
                [None, "Wägung auf Basis 2010 = 100"],
                [None, "12,5 ‰", "3,1 ‰", "40 ‰", "7 ‰"],
            ],
            ["A1:A4", "B1:C1", "D1:E1", "B3:E3"],
            [2015, 2015, 2021, 2021],
            id="above the weights",
        ),
        pytest.param(
            [[None, "2015 = 100"], ["Monat", *NAMES]],
            ["B1:C1"],
            [2015, 2015, None, None],
            id="over the first columns",
        ),
        pytest.param(
            [["Brennstoffe (2015=100)"], [None, None, None, "2021 = 100"], ["Monat", *NAMES]],
            ["D2:E2"],
            [2015, 2015, 2021, 2021],
            id="against the title",
        ),
        pytest.param(
            [["Monat", None, None, "2021 = 100"], [None, "Index 2015 = 100"], [None, *NAMES]],
            ["A1:A3", "D1:E1", "B2:E2"],
            [2015, 2015, 2021, 2021],
            id="against a wider heading",
        ),
        pytest.param(
            [["Monat", "2015 = 100", None, "2021 = 100"], [None, *NAMES]],
            [],
            [2015, 2015, 2021, 2021],
            id="as a CSV has it",
        ),
    ],
)
def test_a_base_year_counts_for_the_columns_that_it_stands_over(rows, merged, bases):
    by_name = {s.label: s.base_year for s in found(xlsx(*rows, FIGURES, merged=merged))}

    assert by_name == dict(zip(NAMES, bases, strict=True))


def test_group_headings_tell_columns_of_the_same_code_apart():
    rows = [["Monat", "2021=100"], [None, "Nord", "Süd"], [None, *["GP19-1920 26\nHeizöl"] * 2]]

    series = found(xlsx(*rows, ["Mai 25", 1.5, 2.5], merged=["A1:A3", "B1:C1"]))

    assert [(s.code, s.label, s.base_year) for s in series] == [
        ("GP19-1920 26", "Heizöl, Nord", 2021),
        ("GP19-1920 26", "Heizöl, Süd", 2021),
    ]


def test_the_title_tells_tables_with_a_general_heading_apart():
    text = "Gas\nMonat;Originalwert\n01/2024;1,5\n\nÖl\nMonat;Originalwert\n01/2024;2,5"
    assert [series.name for series in found(text)] == ["Gas, Originalwert", "Öl, Originalwert"]


def test_a_mapping_overrules_the_guess():
    text = "Per.;GJ;Gas;Menge\n1;2024;1,5;70\n2;2024;1,6;80"
    mapping = Mapping([Assignment([], {"per.": "quarter", "gj": "year", "menge": "-"})])
    outline = Outline()
    (series,) = find_series(read_spreadsheet(text), mapping, outline)
    assert (series.name, list(series.values)) == ("Gas", ["2024-Q1", "2024-Q2"])
    assert outline.columns_left_out == ["Menge"]
