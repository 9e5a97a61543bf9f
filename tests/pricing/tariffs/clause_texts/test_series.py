import pytest

from pricing.models import IndexSeries
from tests.pricing.tariffs.clause_texts.reader import SHIPPED, proposed

WOOD = IndexSeries(code="holz", name="Hackschnitzel frei Werk", unit="€/t", frequency="monthly")


def series_for(explanation):
    text = f"AP = AP0 × G/G0\nG = {explanation}"
    return proposed(text, [*SHIPPED, WOOD])["symbols"]["G"].get("series")


@pytest.mark.parametrize(
    ("explanation", "code"),
    [
        ("Wärmepreisindex von Destatis (Fernwärme, einschl. Umlage)", "waermepreisindex"),
        ("Wärmepreisindex, Mittel des vergangenen Wirtschaftsjahres", "waermepreisindex"),
        ("Marktindex für Heizenergie, Code CC13-77", "waermepreisindex"),
        ("Index GP19-3522 27 der Tabelle 61241-0004", "erdgas-wiederverkaeufer"),
        ("Erdgas an Wiederverkäufer, Fachserie 17, lfd. Nr. 640", "erdgas-wiederverkaeufer"),
        ("Index laut Tabelle 61111-0002", "verbraucherpreisindex"),
        ("Verbraucherpreisindex für Deutschland (2020=100)", "verbraucherpreisindex"),
        ("der jeweils gültige Investitionsgüterindex", "investitionsgueter"),
        ("Preis für leichtes Heizöl in EUR/hl, Rheinschiene", "heizoel-rheinschiene"),
        ("Index der tariflichen Monatsverdienste, Energieversorgung", "tarifverdienste-energie"),
        ("CO₂-Preis nach § 10 BEHG in €/t", "co2-preis"),
        ("Gasspeicherumlage in €/MWh", "gasspeicherumlage"),
        ("Preis der Hackschnitzel frei Werk in €/t", "holz"),
    ],
)  # fmt: skip
def test_a_code_a_table_or_a_whole_name_proposes_a_series(explanation, code):
    assert series_for(explanation) == code


@pytest.mark.parametrize(
    "explanation",
    [
        "Gasindex",
        "Preis für Holzpellets",
        "Erdgas an Handel und Gewerbe (2021=100)",
        "Erdgas an Wiederverkäufer, Code GP19-352222",
        "Erdgaspreis für Wiederverkäufer in ct/kWh",
        "Settlementpreis für Erdgas an der EEX in €/MWh",
        "Index laut Tabelle 61241-0004",
        "Verbraucherpreisindex für Fernwärme",
        "Verbraucherpreisindex, Position Erdgas",
        "Verbraucherpreisindex. Es gilt die Abteilung Strom.",
        "harmonisierter Verbraucherpreisindex",
        "bayerischer Verbraucherpreisindex",
        "Wärmepreisindex der Statistik Austria",
        "Wärmepreisindex, Code CC13-0455",
        "Index für leichtes Heizöl, Rheinschiene (2015=100)",
        "Preis für schweres Heizöl, Rheinschiene",
        "Index der tariflichen Stundenverdienste, WZ08-D",
        "Index der Tarifverdienste im Baugewerbe",
        "Einfuhrpreisindex für Investitionsgüter",
        "Gasspeicherumlage in ct/kWh",
        "CO₂-Preis im europäischen Emissionshandel",
        "Index der Hackschnitzel frei Werk",
    ],
)
def test_a_near_miss_proposes_none(explanation):
    assert series_for(explanation) is None


def test_a_letter_proposes_none():
    symbols = proposed("AP = AP0 × (0,4 G/G0 + 0,3 HEL/HEL0 + 0,3 WPI/WPI0)")["symbols"]

    assert [symbol.get("series") for symbol in symbols.values()] == [None, None, None]


def test_a_base_value_in_euros_rules_an_index_out():
    text = "AP = AP0 × G/G0\nG = Erdgas, Abgabe an Wiederverkäufer\nG0 = 31,20 €/MWh"

    assert "series" not in proposed(text)["symbols"]["G"]
