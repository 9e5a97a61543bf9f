import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from pricing.common.spreadsheets import sheets
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal
from tests.pricing.common.spreadsheets.builders import xlsx, zipped

TEXT = "Name;Straße;Wert\r\nMüller;Größe 1;1,5\r\n"
CELLS = [("Name", "Straße", "Wert"), ("Müller", "Größe 1", "1,5")]


def cells(content):
    (sheet,) = read_spreadsheet(content)
    return [row.cells for row in sheet.rows]


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"],
)
def test_any_usual_encoding_reads_alike(encoding):
    assert cells(TEXT.encode(encoding)) == CELLS


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace(";", "\t"),
        TEXT.replace(";", "|"),
        TEXT.replace(";", " ; "),
        TEXT.replace("\r\n", "\r"),
        TEXT.replace("\r\n", ";;\n;;;\n"),
        "sep=;\n" + TEXT,
        'Name,Straße,Wert\nMüller,Größe 1,"1,5"',
        '"Name;Straße;Wert"\n"Müller;Größe 1;1,5"',
        "Name;Straße;Wert\n".encode() + "Müller;Größe 1;1,5".encode("cp1252"),
        zipped({"a.csv": TEXT, "__MACOSX/._a.csv": "\0", "liesmich.pdf": "%PDF"}),
    ],
)
def test_any_usual_way_of_saving_reads_alike(content):
    assert cells(content) == CELLS


def test_a_column_of_decimal_commas_is_one_column():
    assert cells("114,3\n115,2\n") == [("114,3",), ("115,2",)]


def test_rows_keep_the_numbers_that_excel_shows():
    (sheet,) = read_spreadsheet('Titel\n\na;"zwei\nZeilen"\nb;c\n')
    assert [row.number for row in sheet.rows] == [1, 3, 4]
    assert sheet.place(4, 1) == "Zeile 4, Spalte B"


def test_a_workbook_keeps_its_digits_zeros_and_dates():
    content = xlsx(
        [
            (0.1 + 0.2, "General"),
            (1.05, "0.000"),
            (104.26, "0.0"),
            (1067, "00000"),
            (0.19, "0%"),
            (date(2023, 3, 1), "mmm yy"),
        ]
    )
    assert cells(content) == [("0,3", "1,050", "104,26", "01067", "19 %", "01.03.2023")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "leer"),
        (b"%PDF-1.7", "ein PDF"),
        (b"\xd0\xcf\x11\xe0\xa1", "XLS"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\x01", "keine Tabelle"),
        (zipped({"a.csv": TEXT})[:40], "beschädigt"),
        (zipped({"content.xml": "<x/>"}), "keine lesbare Tabelle"),
        (b'a;b\n1;"offen\n2;x\n', "Zeile 2: Ein Anführungszeichen"),
        (xlsx(["=1+1"]), "Zelle A1 enthält eine Formel ohne Ergebnis"),
    ],
    ids=range(8),
)
def test_what_is_no_table_is_refused_with_its_cause(content, message):
    with pytest.raises(Refusal, match=message):
        read_spreadsheet(content)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_FILE_SIZE", "ist größer"),
        ("MAX_UNPACKED_SIZE", "entpackt größer"),
        ("MAX_ROWS", "mehr als 1 Zeilen"),
        ("MAX_COLUMNS", "mehr als 1 Spalten"),
        ("MAX_CELLS", "mehr als 1 Zellen"),
        ("MAX_MEMORY", "MB Speicher"),
    ],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(sheets, limit, 1)
    with pytest.raises(Refusal, match=message):
        read_spreadsheet(zipped({"a.csv": TEXT}))


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_what_is_written_reads_back(write):
    row = ["=1+1", "+49 30", "'@x", "01067", None, Decimal("-1234.50"), date(2024, 7, 1), True]
    assert cells(write([["Größe", "a;b"], row])) == [
        ("Größe", "a;b"),
        ("=1+1", "+49 30", "'@x", "01067", "", "-1234,50", "01.07.2024", "ja"),
    ]


def test_written_texts_are_never_formulas():
    row = ["=1+1", "@x", "\t-2", Decimal("-2.5")]
    assert write_csv([row]) == "\ufeff'=1+1;'@x;'-2;-2,5\r\n".encode()
    written = openpyxl.load_workbook(io.BytesIO(write_xlsx([row]))).active[1]
    assert [cell.data_type for cell in written] == ["s", "s", "s", "n"]
