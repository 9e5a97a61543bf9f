from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from pricing.engine.errors import Refusal
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.operations import copy_version
from pricing.tariffs.price_tables import import_price_tables
from tests.examples import load_example


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize("code", ["solar", "herten", "boeblingen"])
def test_exported_tables_read_back_the_same(clerk, code, suffix):
    source = load_example(code)
    draft, _ = copy_version(source=source, starts_on=source.starts_on)
    content = clerk.get(reverse("tariffs:export_tables", args=[source.pk, suffix])).getvalue()

    assert import_price_tables(version=draft, content=content) == []
    assert version_data(draft) == version_data(source) | {"continues": source.starts_on}


def test_the_preview_shows_changed_new_and_dropped_rows_and_stores_nothing(clerk, draft):
    text = "Kürzel;bis;Preis\nmesspreis;0,75;79,59\nmesspreis;2,5;100\nmesspreis;20;auf Anfrage\n"
    url, before = reverse("tariffs:import_tables", args=[draft.pk]), version_data(draft)

    changes = clerk.post(url, {"file": SimpleUploadedFile("a", text.encode())}).context["changes"]

    assert [(c.old and c.old.text[:6], c.new and c.new.text[:6]) for c in changes] == [
        ("95,51\xa0", "100,00"), (None, "auf An"), ("119,39", None), ("218,87", None),
    ]  # fmt: skip
    assert version_data(draft) == before

    clerk.post(url, {"file": SimpleUploadedFile("a", text.encode()), "confirm": ""})
    rows = draft.components.get(code="messpreis").rows.all()
    assert [row.price for row in rows] == [Decimal("79.59"), Decimal("100.00"), None]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gibtsnicht;;;5;", "Zeile 3, Spalte A: Das Kürzel „gibtsnicht“"),
        ("messpreis;;1;viel;", "Zeile 3, Spalte D: „viel“ ist kein Preis"),
        ("messpreis;;1;;", "Zeile 3, Spalte D: Der Preis fehlt"),
        ("messpreis;;;;", "Zeile 3, Spalte D: Der Preis fehlt"),
        ("messpreis;;1;5;€/Monat", "Zeile 3, Spalte E: „Messpreis“ ist in „€/Jahr“"),
        ("messpreis;;2;5;\nmesspreis;;1;5;", "Zeile 4, Spalte C: Die Obergrenze muss über 2"),
        ("grundpreis;Blatt 9;;5;", "Zeile 3, Spalte B: „Blatt 9“ steht nicht zur Wahl"),
        ("arbeitspreis;;;6;", "Zeile 3, Spalte A: Diese Zeile .* steht schon"),
    ],
)
def test_a_broken_file_names_the_place_and_changes_nothing(draft, line, message):
    text = f"Kürzel;Auswahl;bis;Preis;Einheit\narbeitspreis;;;5;\n{line}"
    before = version_data(draft)

    with pytest.raises(Refusal, match=message):
        import_price_tables(version=draft, content=text.encode("cp1252"))

    assert version_data(draft) == before


def test_a_bound_in_scientific_notation_is_no_range(draft):
    text = "Kürzel;bis;Preis\nmesspreis;7,50E-01;79,59\nmesspreis;1,00E+01;119,39\n"
    import_price_tables(version=draft, content=text.encode())
    rows = draft.components.get(code="messpreis").rows.all()
    assert [row.up_to for row in rows] == [Decimal("0.75"), Decimal(10)]
