from decimal import Decimal

import pytest

from pricing.engine.errors import Refusal
from pricing.tariffs.pasting.clauses import read_pasted_clauses
from pricing.tariffs.pasting.notation import as_chained

CONTRACT = """
Der Arbeitspreis ändert sich zum 1. Januar jedes Jahres nach dieser Formel:

AP = AP₀ · (0,2 + 0,5 · G/G₀
     + 0,3 · W/W₀) + EF · CO₂-Preis [ct/kWh]

AP₀ = Basis-Arbeitspreis in Höhe von 9,80 ct/kWh
G = Erzeugerpreisindex für Erdgas bei Abgabe an Wiederverkäufer (2021=100)
G₀ = 187,4 (Oktober 2023 bis September 2024)
W = Wärmepreisindex (2020=100)
W₀ = 171,8
EF = 0,2016
CO₂-Preis (€/t) = Festpreis nach dem BEHG

Es zählt das Mittel von Oktober des Vorvorjahres bis September des Vorjahres.
Der Grundpreis wird zum 01.07. angepasst: GP = GP₀ · L/L₀
"""


def test_a_contract_gives_its_formulas_dates_base_values_and_windows():
    energy, fixed = read_pasted_clauses(CONTRACT).clauses

    assert energy.formula == (
        "AP = AP₀ · (0,2 + 0,5 · G/G₀ + 0,3 · W/W₀) + EF · CO₂_Preis [ct/kWh]"
    )
    assert (energy.months, fixed.months) == ([1], [7])
    gas = energy.symbols["G"]
    assert (gas.base_value, gas.base_year, gas.window) == (Decimal("187.4"), 2021, "mean-12-3")
    assert gas.base_period == "Oktober 2023 bis September 2024"
    assert energy.symbols["EF"].figure == Decimal("0.2016")  # and no year


@pytest.mark.parametrize(
    "text",
    [
        "AP = AP0 × G/G0 − R",
        "AP = AP0 × G/G0\n− R",
        "AP = AP0 × G/G0\n\n− R",
        "AP = AP0 ×\nG/G0 − R",
        "Arbeitspreis (AP) = AP0 × G/G0 − R in ct/kWh",
        "Stand 01/2025\nAP = AP0 × G/G0 − R.",
        "$$AP = AP0 \\cdot \\frac{G}{G0} − R$$",
    ],
)
def test_a_formula_is_read_whole_however_it_is_printed(text):
    (clause,) = read_pasted_clauses(text).clauses

    assert clause.formula == "AP = AP0 × G/G0 − R"


@pytest.mark.parametrize(
    "text",
    [
        "mit L0 = 21,50 €/h und I0 = 104,2",
        "Stand\tLohn (L0)\tGüter (I0)\n01.01.2024\t21,50 €/h\t104,2",
        "Größe\tAusgangswert\tHeute\nLohn (L)\t21,50\t23,00\nGüter (I)\t104,2\t111,0",
    ],
)
def test_base_values_are_found_in_sentences_and_tables(text):
    (clause,) = read_pasted_clauses(f"GP = GP0 × (0,5 L/L0 + 0,5 I/I0)\n{text}").clauses

    assert [str(clause.symbols[name].base_value) for name in "LI"] == ["21.50", "104.2"]


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("", "Für G₀ ließ sich kein Wert lesen"),
        ("G0 = 1.234", "Für G₀ ließ sich kein Wert lesen"),
        ("G0 = 101,5\nG0 = 99,8", "nennt der Text 101,5 und 99,8"),
        ("U = 0,59", "U ist als fester Wert 0,59 gelesen"),
        ("Ab 2027 gilt: AP = AP0 × H/H0", "eine zweite Formel, die nicht übernommen ist"),
        ("Verhältnisse werden auf vier Stellen gerundet.", "Zur Rundung"),
        ("Der Preis ändert sich nur um mehr als 3 %.", "Zu einer Schwelle"),
        ("Er steigt um höchstens 5 % im Jahr.", "Zu einer Grenze"),
        ("Angepasst wird erstmals zum 01.01.2027.", "Zu Beginn oder Ende"),
    ],
)
def test_what_is_not_taken_over_is_said(text, remark):
    remarks = read_pasted_clauses(f"AP = AP0 × G/G0 + U\n{text}").remarks

    assert remark in " ".join(remarks)


def test_a_formula_with_words_in_it_is_kept_for_the_editor_to_mark():
    pasted = read_pasted_clauses("GP = GP0 × L/L0\nAP = AP0 × G/G0 zuzüglich der Umlage")

    assert pasted.clauses[1].formula == "AP = AP0 × G/G0 zuzüglich der Umlage"


@pytest.mark.parametrize(
    ("text", "message"), [("Der Preis bleibt.", "keine Formel"), ("AP = 1\n" * 9000, "zu lang")]
)
def test_a_text_without_a_formula_or_beyond_the_limit_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        read_pasted_clauses(text)


@pytest.mark.parametrize(
    ("printed", "spelled"),
    [
        ("APneu = APalt × (0,4 + 0,6 Gneu/Galt)", "AP = AP0 × (0,4 + 0,6 G/G0)"),
        ("AP(t) = AP(t-1) × (CO2(t)/CO2(t-1))", "AP = AP0 × (CO2/CO2_0)"),
        ("AP_n = AP_n-1 × (G_n/G_n-1)", "AP = AP0 × (G/G0)"),
        ("min(AP0 × G/G0; 1,05 × AP_alt)", ""),
        ("AP0 × Gehalt/Gehalt0 × Kobalt/Kobalt0", ""),
    ],
)
def test_a_chained_formula_is_offered_in_our_spelling(printed, spelled):
    assert as_chained(printed) == spelled
