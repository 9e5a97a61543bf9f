import pytest

from pricing.engine.errors import Refusal
from pricing.engine.vat import Basis
from pricing.tariffs.pasting import read_pasted_rows


@pytest.mark.parametrize(
    "text",
    [
        "20\t50,00\n1000\t40,00\n\tauf Anfrage",
        "kW\tPreis\r\nbis 20 kW\t50,00 €\r\nüber 20 bis 1.000 kW\t40,00 €\r\nüber 1.000 kW\ta. A.",
        "≤ 20 kW\t50,00 €/kW\n21 – 1000 kW\t40,00 €/kW\n> 1000 kW\tauf Anfrage",
        "von\tbis\tPreis\n0\t20\t50,00\n21\t1.000\t40,00\n1.001\t\tauf Anfrage",
        "1-20\t50.00\n21-1000\t40.00\nab 1001\tauf Anfrage",
    ],
)
def test_bands_are_read_as_price_sheets_print_them(text):
    assert read_pasted_rows(text, unit="€/kW") == [
        {"up_to": "20", "price": "50,00"},
        {"up_to": "1000", "price": "40,00"},
        {"up_to": "", "price": "auf Anfrage"},
    ]


def test_of_net_and_gross_one_is_the_price_and_one_its_control_figure():
    text = "20\t50,00\t59,50"

    assert read_pasted_rows(text) == [{"up_to": "20", "price": "50,00", "gross": "59,50"}]
    assert read_pasted_rows(text, stated=Basis.GROSS) == [
        {"up_to": "20", "price": "59,50", "net": "50,00"}
    ]


def test_options_are_matched_by_name():
    rows = read_pasted_rows(
        "freiland\t3\nSchrägdach\t1", options=["Schrägdach", "Flach", "Freiland"]
    )

    assert rows == [{"price": "1"}, {}, {"price": "3"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("20\t5\n30\tviel", "Zeile 2, Spalte B: „viel“ ist kein Preis"),
        ("20\t1.050", "Zeile 1, Spalte B: „1.050“ ist nicht eindeutig"),
        ("klein\t5", "Zeile 1, Spalte A: „klein“ ist keine Zahl"),
        ("20\t5\t80", "unklar, welche Spalte der Preis ist"),
        ("a\tb", "Bitte zwei Spalten kopieren"),
        ("1\t2\n" * 501, "mehr als 500 Zeilen"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, message):
    with pytest.raises(Refusal, match=message):
        read_pasted_rows(text)
