from datetime import date

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from pricing.common.spreadsheets import markup, sheets
from pricing.common.spreadsheets import xlsx as xlsx_reader
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal
from tests.pricing.common.spreadsheets.builders import ods, with_part, xls, xlsx

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [
    ["Ort", "PLZ", "Beginn", "Menge"],
    ["Köln", (1067, "00000"), (date(2024, 3, 1), "dd.mm.yyyy"), (27, '0.0 "MWh"')],
    [None, 12345, None, 1.05],
]
READ = [
    ("Ort", "PLZ", "Beginn", "Menge"),
    ("Köln", "01067", "01.03.2024", "27,0"),
    ("Köln", "12345", "", "1,05"),
]


def ods_cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def ods_number(value, text):
    return ods_cell(text, f'office:value-type="float" office:value="{value}"')


def ods_table(*rows, attributes='table:name="Tabelle1"'):
    lines = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    return f"<table:table {attributes}>{lines}{padding}</table:table>"


ODS = ods(
    ods_table(
        "".join(map(ods_cell, READ[0])),
        ods_cell("Köln", 'table:number-rows-spanned="2"')
        + ods_number(1067, "01067")
        + ods_cell("1.3.24", 'office:value-type="date" office:date-value="2024-03-01"')
        + ods_number(27, "27,0 MWh"),
        "<table:covered-table-cell/>"
        + ods_number(12345, "12.345")
        + "<table:table-cell/>"
        + ods_number(1.05, "1.05"),
    )
)
EXCEL_2003 = """
<?xml version="1.0" encoding="windows-1252"?>
<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" xmlns:ss="x"><Styles>
<Style ss:ID="zip"><NumberFormat ss:Format="00000"/></Style>
<Style ss:ID="mwh"><NumberFormat ss:Format="0.0\\ &quot;MWh&quot;"/></Style></Styles>
<Worksheet ss:Name="Tabelle1"><Table><Column ss:Index="2" ss:StyleID="zip"/>
<Row><Cell><Data ss:Type="String">Ort</Data></Cell><Cell><Data ss:Type="String">PLZ</Data></Cell>
<Cell><Data ss:Type="String">Beginn</Data></Cell><Cell><Data ss:Type="String">Menge</Data></Cell>
</Row><Row><Cell ss:MergeDown="1"><Data ss:Type="String">Köln</Data></Cell>
<Cell><Data ss:Type="Number">1067</Data></Cell>
<Cell><Data ss:Type="DateTime">2024-03-01T00:00:00.000</Data></Cell>
<Cell ss:StyleID="mwh"><Data ss:Type="Number">27</Data></Cell></Row>
<Row><Cell ss:Index="2"><Data ss:Type="Number">12345</Data></Cell>
<Cell ss:Index="4"><Data ss:Type="Number">1.05</Data></Cell></Row>
</Table></Worksheet></Workbook>""".encode("cp1252")
WEB_PAGE = """<html><head><title>Export</title><style>td {color: red}</style></head><body>
<TABLE><tr><th>Ort<th>PLZ<th>Beginn<th>Menge
<tr><td rowspan=2>K&ouml;ln<td>01067<td><b>01.03.</b>2024<td>27,0
<tr><td>12345<td>&nbsp;<td>1,05</table></body></html>"""
WEB_ARCHIVE = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="part"\n\n--part\n'
    "Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n"
    f"{WEB_PAGE.replace('=', '=3D')}\n--part--\n"
)
WORKBOOKS = {
    "xlsx": xlsx(*ROWS, merged=["A2:A3"]),
    "xls": xls(*ROWS, merged=[(1, 2, 0, 0)]),
    "ods": ODS,
    "xml": EXCEL_2003,
}
PAGES = {
    "html": WEB_PAGE.encode(),
    "html in utf-16": WEB_PAGE.encode("utf-16"),
    "mhtml": WEB_ARCHIVE.encode(),
}


def cells(content):
    (sheet,) = read_spreadsheet(content)
    return [row.cells for row in sheet.rows]


@pytest.mark.parametrize("kind", [*WORKBOOKS, *PAGES])
def test_every_format_reads_alike_with_its_merged_cells(kind):
    assert cells((WORKBOOKS | PAGES)[kind]) == READ


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_number_keeps_the_unit_of_its_format(kind):
    assert cells(WORKBOOKS[kind])[1][3].unit == "MWh"


@pytest.mark.parametrize("kind", WORKBOOKS)
def test_a_workbook_that_was_cut_off_is_refused(kind):
    with pytest.raises(Refusal, match=r"beschädigt|keine Excel-Tabelle"):
        read_spreadsheet(WORKBOOKS[kind][: len(WORKBOOKS[kind]) // 2])


@pytest.mark.parametrize(
    ("value", "pattern", "text", "unit"),
    [
        (27000, '0.0, "MWh"', "27,0", "MWh"),
        (12.5, "#,##0.00\\ [$€-407];[Red]\\-#,##0.00\\ [$€-407]", "12,50", "€"),
        (12.5, '_-* #,##0.00\\ "€"_-;\\-* #,##0.00\\ "€"_-', "12,50", "€"),
        (15, "0\\ \\k\\W", "15", "kW"),
        (15, 'General" kW"', "15", "kW"),
    ],
)
def test_a_format_is_read_as_excel_shows_it(value, pattern, text, unit):
    ((cell,),) = cells(xlsx([(value, pattern)]))
    assert (cell, cell.unit) == (text, unit)


def test_a_merged_title_stays_in_its_first_column_and_a_figure_covers_all():
    content = xlsx(["Titel"], ["Gas", 1.5, None, 2], merged=["A1:D1", "B2:C2"])
    assert cells(content) == [("Titel",), ("Gas", "1,5", "1,5", "2")]


def test_a_raised_footnote_never_becomes_a_digit():
    raised = CellRichText("172,1", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    style = '<style:style style:name="T1"><style:text-properties style:text-position="super"/>'
    span = ods_cell('172,1<text:span text:style-name="T1">1</text:span>')
    for content in (
        xlsx([raised]),
        ods(ods_table(span), f"{style}</style:style>"),
        b"<table><tr><td>172,1<sup>1</sup></td></tr></table>",
    ):
        assert cells(content) == [("172,1¹",)]


def test_the_text_above_a_web_pages_table_is_its_title():
    page = b"<h1>Index (2020=100)</h1><table><tr><td colspan=2>a<td>b</table>"
    assert cells(page) == [("Index (2020=100)",), ("a", "", "b")]


def test_a_hidden_sheet_comes_only_when_asked_for():
    content = xlsx(Neu=[["a"]], Alt=[["b"]], hidden=["Alt"])
    assert cells(content) == [("a",)]
    found = read_spreadsheet(content, with_hidden=True)
    assert [(sheet.name, sheet.is_hidden) for sheet in found] == [("Neu", False), ("Alt", True)]


def test_a_workbook_from_a_mac_counts_its_days_from_1904():
    content = with_part(
        xlsx([(43890, "dd.mm.yyyy")]),
        "xl/workbook.xml",
        lambda part: part.replace(b"<workbookPr", b'<workbookPr date1904="1"', 1),
    )
    assert cells(content) == [("01.03.2024",)]


def grown(part, mark, addition):
    return with_part(xlsx(["a"]), part, lambda text: text.replace(mark, addition + mark, 1))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: grown(SHEET, b"</row>", b"<c/>" * 5_000), "übergroße Zeile"),
        (lambda: grown(SHEET, b"<sheetData", b"<a>" * 200 + b" " * 9_000), "nicht wie eine Tab"),
        (lambda: grown(SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]>'), "nicht wie eine"),
        (lambda: grown(SHEET, b"</row>", b'<c r="XFD1"><v>1</v></c>'), "2.000 Spalten"),
        (lambda: grown("xl/styles.xml", b"<fonts", b" " * 30_000), "Der Teil „xl/styles.xml“"),
        (
            lambda: ods(ods_table(ods_cell("a", 'table:number-columns-repeated="999999999"'))),
            "2.000 Spalten",
        ),
        (
            lambda: ods(
                '<table:table><table:table-row table:number-rows-repeated="999999999">'
                f"{ods_cell('a')}</table:table-row></table:table>"
            ),
            "MB Speicher",
        ),
        (lambda: b"a;" * 600_000, "Zeichen in einer Zeile"),
        (lambda: b'<?xml version="1.0"?><rechnung/>', "XML-Datei, aber keine Tabelle"),
        (lambda: b"<html><p>Wartung</p></html>", "Webseite ohne Tabelle"),
    ],
    ids=range(10),
)
def test_a_small_file_cannot_grow_without_end(monkeypatch, build, message):
    monkeypatch.setattr(markup, "CHUNK_SIZE", 1_000)
    monkeypatch.setattr(markup, "MAX_ELEMENT_SIZE", 10_000)
    monkeypatch.setattr(xlsx_reader, "MAX_STYLES_SIZE", 20_000)
    monkeypatch.setattr(sheets, "MAX_MEMORY", sheets.MEGABYTE)
    with pytest.raises(Refusal, match=message):
        read_spreadsheet(build())
