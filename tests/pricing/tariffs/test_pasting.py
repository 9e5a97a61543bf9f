import pytest
from django.urls import reverse

from pricing.engine.errors import Refusal
from pricing.engine.vat import Basis
from pricing.tariffs.pasting.rows import in_unit, read_pasted_rows
from pricing.tariffs.pasting.sheet import read_pasted_sheet
from tests.pricing.tariffs.pages import EditorPage, prefix_of


@pytest.mark.parametrize(
    "text",
    [
        "20\t50,00\n1000\t40,00\n\tauf Anfrage",
        "kW\tPreis\r\nbis 20 kW\t50,00 €\r\nüber 20 bis 1.000 kW\t40,00 €\r\nüber 1.000 kW\ta. A.",
        "≤ 20 kW\t50,00 €/kW\n21 – 1000 kW\t40,00 €/kW\n> 1000 kW\tauf Anfrage",
        "von\tbis\tPreis\n0\t20\t50,00\n21\t1.000\t40,00\n1.001\t\tauf Anfrage",
        "ab 1.001 kW\tauf Anfrage\n21 bis 1.000 kW\t40,00\nZone 1: 0 bis 20 kW\t50,00",
        "1-20\t50.00\n21-1000\t40.00\nab 1001\tauf Anfrage",
    ],
)
def test_bands_are_read_as_price_sheets_print_them(text):
    assert in_unit(read_pasted_rows(text, unit="€/kW"), "kW") == [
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
        ("20\t34,29\t35,21", "unklar, welche Spalte der Preis ist"),
        ("20\tca. 50\n30\t40", "Zeile 1, Spalte B: „ca. 50“ ist keine Zahl"),
        ("ab kW\tPreis\n1\t50\n21\t40", "Das sind Untergrenzen"),
        ("0\t50\n21\t40", "Das sind Untergrenzen"),
        ("ab 1\t50\nab 21\t40", "Das sind Untergrenzen"),
        ("0 – 20\t50\n50 – 100\t40", "Zeile 2: Diese Zeile beginnt bei 50"),
        ("bis unter 20\t50", "gehört die Grenze nicht mehr dazu"),
        ("bis 20\t50\tmindestens 500 €", "lässt sich nicht zuordnen"),
        ("kW\tPreis in ct/kWh\n20\t5", "ct/kWh passt nicht zur Einheit €/kW"),
        ("a\tb", "Bitte zwei Spalten kopieren"),
        ("1\t2\n" * 501, "mehr als 500 Zeilen"),
    ],
)
def test_what_is_unclear_is_refused_with_its_place(text, message):
    with pytest.raises(Refusal, match=message):
        read_pasted_rows(text, unit="€/kW")


def test_rows_are_also_read_for_a_program(clerk):
    reply = clerk.post(reverse("tariffs:paste"), {"text": "bis 20 kW\t50,00", "unit": "€/kW"})

    assert reply.json() == {"rows": [{"up_to": "20", "price": "50,00"}]}


SHEET = """Preise ab 01.01.2025\tnetto\tbrutto
Grundpreis für die ersten 10 kW\t400,00 €/Jahr\t476,00 €/Jahr
jedes weitere kW\t30,00 €/kW/Jahr\t35,70 €/kW/Jahr
Arbeitspreis\t110,80 EUR/MWh\t131,85 EUR/MWh
Messpreis
bis 50 kW\t8,00 €/Monat\t9,52 €/Monat
über 50 kW\t12,00 €/Monat\t14,28 €/Monat
Sperrung\tgemäß Dienstleister
Inbetriebnahme\t150,00 €\t178,50 €
"""


def pasted_into(clerk, draft, code, field, text):
    prefix = prefix_of(draft.components.get(code=code))
    return EditorPage(clerk, draft).command(f"paste {prefix}-{field}", text), prefix


def amounts(page):
    return [str(line.amount) for line in page.preview.trial.calculation.lines if line.amount]


def test_a_whole_sheet_fills_the_pattern_and_names_what_it_leaves_out(clerk, new_draft):
    page, _ = pasted_into(clerk, new_draft, "grundpreis", "label", SHEET)

    assert amounts(page) == ["400.00", "150.00", "2991.60", "96.00", "150.00"]  # 15 kW, 27 MWh
    assert page.form.price_remarks == [
        "Zeile 8: Bei „Sperrung“ ist kein Preis zu erkennen.",
        "„Inbetriebnahme“ fällt bei jedem Angebot einmalig an. Bitte prüfen Sie das, und die "
        "Steuerklasse.",
    ]
    assert [f.message for f in page.preview.findings if "Keine Klausel" not in f.message] == []
    assert page.save()
    assert [c.table for c in new_draft.components.all()] == ["graduated", "flat", "band", "flat"]


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("label", "Arbeitspreis 11,90 ct/kWh\nAlle Preise inkl. 19 % MwSt."),
        ("label", "\tbrutto\nArbeitspreis\t11,90"),
        ("label", "Arbeitspreis\t11,90\tct/kWh\tbrutto"),
        ("rows-new0-net", "11,90 ct/kWh\tbrutto"),
    ],
)
def test_a_gross_price_is_never_taken_for_a_net_one(clerk, new_draft, field, text):
    page, _ = pasted_into(clerk, new_draft, "arbeitspreis", field, text)

    assert amounts(page) == ["2700.00"]


def test_bounds_are_converted_and_zones_or_bands_are_asked(clerk, new_draft):
    text = "bis 20 MWh\t10,00\nüber 20 MWh\t8,00"
    page, energy = pasted_into(clerk, new_draft, "arbeitspreis", "rows-new0-net", text)
    assert page.value(f"{energy}-rows-new0-up_to") == "20000"
    assert not page.save()
    assert "Sind das Zonen oder eine Staffel?" in page.text

    assert amounts(page.type(energy, {"shape": "graduated:"})) == ["2000.00", "560.00"]
    assert amounts(page.type(energy, {"shape": "band:"})) == ["2160.00"]


def test_a_shorter_table_leaves_no_old_rows_behind(clerk, draft):
    meter = draft.components.get(code="messpreis")
    first = f"rows-{meter.rows.first().pk}-up_to"

    page, _ = pasted_into(clerk, draft, "messpreis", first, "2,5\t90,00\n6\t100,00")

    assert page.save()
    assert [(str(row.up_to), str(row.price)) for row in meter.rows.all()] == [
        ("2.5", "90.00"), ("6", "100.00"),
    ]  # fmt: skip


def test_a_refused_paste_changes_nothing(clerk, draft):
    before = EditorPage(clerk, draft).entries
    text = "Arbeitspreis\t5,00 ct/kWh\nMesspreis\t80,00\t95,20\t99,00"

    page, _ = pasted_into(clerk, draft, "arbeitspreis", "label", text)

    assert "Welche soll eingefügt werden?" in page.text
    assert {**page.entries, "csrfmiddlewaretoken": ""} == {**before, "csrfmiddlewaretoken": ""}


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (
            "2,5\t90,00\t93,10\n6\t100,00\t105,00",
            ["Spalte B: 90,00; 100,00", "Spalte C: 93,10; 105,00"],
        ),
        (
            "Qn\t2024\t2025\n2,5\t87,01\t93,10\n6\t98,13\t105,00",  # 7 % apart
            ["Preis 2024: 87,01; 98,13", "Preis 2025: 93,10; 105,00"],
        ),
        (
            "\tAlt\t\tNeu\nQn\tnetto\tbrutto\tnetto\n"
            "2,5\t90,00\t107,10\t93,10\n6\t99,00\t117,81\t105,00",
            ["Alt netto: 90,00; 99,00", "Alt brutto: 107,10; 117,81", "Neu netto: 93,10; 105,00"],
        ),
    ],
)
def test_of_several_columns_of_prices_staff_pick_one(clerk, draft, text, labels):
    meter = draft.components.get(code="messpreis")
    field = f"{prefix_of(meter)}-rows-{meter.rows.first().pk}-up_to"
    page = EditorPage(clerk, draft).command(f"paste {field}", text)
    assert [choice.label for choice in page.outcome.choices] == labels

    assert page.command(f"paste {field}", page.outcome.choices[-1].text).save()

    assert [str(row.price) for row in meter.rows.all()] == ["93.10", "105.00"]


def test_a_lower_bound_without_a_table_stays_in_the_label_and_is_pointed_out():
    sheet = read_pasted_sheet("Mehrlänge über 10 m\t70,00 €/m")

    assert [(c.label, c.is_bounded) for c in sheet.components] == [("Mehrlänge über 10 m", False)]
    assert "„über 10 m“ steht nur in der Bezeichnung" in sheet.remarks[0]
