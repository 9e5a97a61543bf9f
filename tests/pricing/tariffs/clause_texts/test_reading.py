import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pricing.engine.errors import Refusal
from pricing.models import Clause
from tests.pricing.tariffs.clause_texts.reader import proposed, read
from tests.pricing.test_commands import reply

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
Für den Verrechnungspreis gilt dasselbe wie für den Grundpreis.
"""


def test_a_contract_gives_its_formulas_dates_base_values_and_windows():
    energy, fixed = read(CONTRACT).clauses

    assert energy.formula == "AP = AP₀ · (0,2 + 0,5 · G/G₀ + 0,3 · W/W₀) + EF · CO₂_Preis"
    assert (energy.months, fixed.months) == ((1,), (7,))
    assert (energy.base_price, energy.symbols["EF"].constant) == (
        Decimal("9.80"),
        Decimal("0.2016"),
    )
    assert proposed(CONTRACT)["symbols"]["G"] == {
        "name": "G",
        "series": "erdgas-wiederverkaeufer",
        "window": "mean",
        "window_length": 12,
        "window_lag": 3,
        "base_value": Decimal("187.4"),
        "base_period": "2023-10..2024-09",
        "base_year": 2021,
        "months_read": {"2026-01-01": "2024-10..2025-09"},
    }


def test_each_passage_is_marked_with_what_was_taken_from_it_or_listed():
    text = read(CONTRACT).text

    assert ("187,4", "Basiswert G₀") in text.pieces
    assert ("2021=100", "Basisjahr G") in text.pieces
    assert text.unused == [
        "AP₀ = Basis-Arbeitspreis in Höhe von 9,80 ct/kWh",
        "Für den Verrechnungspreis gilt dasselbe wie für den Grundpreis.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "AP = AP0 × G/G0 − R",
        "AP = AP0 × G/G0\r\n− R",
        "AP = AP0 × G/G0\n\n− R",
        "AP = AP0 ×\nG/G0 − R",
        "Arbeitspreis (AP) = AP0 × G/G0 − R in ct/kWh",
        "Stand 01/2025\nAP = AP0 × G/G0 − R.",
        "Es gilt die Formel AP = AP0 × G/G0 − R, kaufmännisch gerundet.",
        "$$AP = AP0 \\cdot \\frac{G}{G0} − R$$",
        "APneu = AP0 × Gneu/G0 − R",
        "AP1 = AP0 × G1/G0 − R",
        "AP(t) = AP 0 × G(t)/G 0 − R",
        "AP_aktuell = AP_Basis × G_aktuell/G_Basis − R",
        "AP = 6,50 ct/kWh × G/G0 − R".replace("× G/G0", "× (G/G0)"),
    ],
)
def test_a_formula_is_read_whole_and_in_our_spelling(text):
    (clause,) = read(text).clauses

    assert clause.formula.replace("(G/G0)", "G/G0") == "AP = AP0 × G/G0 − R"
    assert (clause.price_symbol, list(clause.symbols), clause.is_chained) == (
        "AP0",
        ["G", "R"],
        False,
    )


def test_numbered_indices_stay_apart():
    clause = proposed("AP = AP0 × (0,5 G1/G1_0 + 0,5 G2/G2_0)\nG1_0 = 91,5\nG2_0 = 104,0")

    assert {name: str(s["base_value"]) for name, s in clause["symbols"].items()} == {
        "G1": "91.5",
        "G2": "104.0",
    }


def test_a_name_with_a_space_is_one_name():
    clause = proposed("AP = AP0 × (0,5 S/S0 + 0,5 S Ind/S Ind0)\nS0 = 99,1\nS Ind0 = 120,4")

    assert clause["formula"] == "AP = AP0 × (0,5 S/S0 + 0,5 S_Ind/S_Ind0)"
    assert [str(symbol["base_value"]) for symbol in clause["symbols"].values()] == ["99.1", "120.4"]


def test_two_names_in_a_row_are_a_product_only_if_both_are_explained():
    formula = "AP = AP0 × G/G0 + EF CO2"

    assert list(proposed(f"{formula}\nEF = 0,2\nCO2: Preis")["symbols"]) == ["G", "EF", "CO2"]
    with pytest.raises(Refusal, match="Ist „EF CO2“ ein Name, oder sind es zwei"):
        read(formula)


@pytest.mark.parametrize(
    "text",
    [
        "mit L0 = 21,50 €/h und I0 = 104,2",
        "Stand\tLohn (L0)\tGüter (I0)\n01.01.2024\t21,50 €/h\t104,2",
        "Größe\tAusgangswert\tHeute\nLohn (L)\t21,50\t23,00\nGüter (I)\t104,2\t111,0",
        "- L0: Gruppe 5, Stufe 3, am 1.1.2024 21,50 €/h\n- I0: Basiswert von 104,2 (2021=100)",
        "L0\nStundenlohn: 21,50 €/h\nI0 ist der Wert aus 12 Monaten von 2023 und beträgt 104,2.",
        "Der Basislohn L0 beträgt 21,50 €/h. Für den Index gilt I0 = 104,2.",
    ],
)
def test_base_values_are_found_in_sentences_and_tables(text):
    symbols = proposed(f"GP = GP0 × (0,5 L/L0 + 0,5 I/I0)\n{text}")["symbols"]

    assert [str(symbols[name]["base_value"]) for name in "LI"] == ["21.50", "104.2"]


def test_a_base_value_in_the_formula_is_shown_as_it_will_be_stored():
    clause = proposed("GP = GP0 × (0,4 + 0,6 × L/112,2)\nL = 118,0")

    assert clause["formula"] == "GP = GP0 × (0,4 + 0,6 × L/L0)"
    assert clause["symbols"]["L"] == {
        "name": "L",
        "base_value": Decimal("112.2"),
        "months_read": {},
    }


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("", "Für G₀ ließ sich kein Wert lesen"),
        ("G0 = 1.234", "Für G₀ ließ sich kein Wert lesen"),
        ("G0 = 101,5\nG0 = 99,8", "nennt der Text 101,5 und 99,8"),
        ("G = Gas (2021=100)\nG0 = 99,8 (2015=100)", "Basisjahre 2021=100 und 2015=100"),
        ("U = 0,59", "U ist als fester Wert 0,59 gelesen"),
        ("Ab 2027 gilt: AP = AP0 × H/H0", "eine zweite Formel"),
    ],
)
def test_what_deserves_a_second_look_is_remarked_on(text, remark):
    assert remark in " ".join(read(f"AP = AP0 × G/G0 + U\n{text}").remarks)


@pytest.mark.parametrize(
    "rest",
    [
        "Verhältnisse werden auf vier Stellen gerundet.",
        "Der Preis ändert sich nur um mehr als 3 %.",
        "Der Leistungspreis folgt dem Arbeitspreis.",
        "Faktor: 0,3 + 0,7 mal Holzindex durch Vorjahreswert",
        "U = Umlage, derzeit 0,59",
        "Bei einer Umbasierung wird G0 mit dem Faktor von 0,95 umgerechnet.",
        "Ab 2027 gilt: AP = AP0 × H/H0",
    ],
)
def test_what_is_not_taken_over_is_listed(rest):
    assert read(f"AP = AP0 × G/G0 + U\n{rest}").text.unused == [rest]


def test_words_after_a_formula_are_listed():
    pasted = read("AP = AP0 × G/G0 zuzüglich der Umlage")

    assert (pasted.clauses[0].formula, pasted.text.unused) == (
        "AP = AP0 × G/G0",
        ["zuzüglich der Umlage"],
    )


def test_the_first_date_is_taken():
    text = "AP = AP0 × G/G0\nAngepasst wird jährlich zum 1. Juli, erstmals zum 01.07.2028."

    assert (proposed(text)["first_on"], read(text).text.unused) == (date(2028, 7, 1), [])


JANUARY = "Der Preis ändert sich zum 1. Januar.\n"
BY_YEARS = "\nG = Gas, Mittel des Vorjahres\nG0 = Gas, Mittel des Vorvorjahres"


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("APneu = APalt × (0,4 + 0,6 Gneu/Galt)", "AP = AP0 × (0,4 + 0,6 G/G0)"),
        ("AP(t) = AP(t-1) × (CO2(t)/CO2(t-1))", "AP = AP0 × (CO2/CO2_0)"),
        ("AP_n = AP_n-1 × (G_n/G_n-1)", "AP = AP0 × (G/G0)"),
        (
            f"{JANUARY}AP = AP0 × G/G0\nAP0 = Preis des Vorjahres in ct/kWh{BY_YEARS}",
            "AP = AP0 × G/G0",
        ),
        (
            "AP = AP0 × G/G0\nAP0 = bisheriger Arbeitspreis\nG0 = Index bei der letzten Anpassung",
            "AP = AP0 × G/G0",
        ),
        ("APneu = AP × G_Vorjahr/G_Vorvorjahr", "APneu = AP × G_Vorjahr/G_Vorvorjahr"),
    ],
)
def test_a_chain_is_read_from_the_names_or_from_the_legend(text, formula):
    clause = proposed(text)

    assert (clause["formula"], clause["is_chained"]) == (formula, True)


@pytest.mark.parametrize(
    "text",
    [
        "AP = min(AP0 × G/G0; 1,05 × AP_alt)",
        "AP = AP0 × Gehalt/Gehalt0 × Kobalt/Kobalt0",
        "APneu = APalt × (0,5 Gneu/Galt + 0,5 L/L0)",
        "APneu = APalt × Gneu/Galt\nAPalt = Preis bei Vertragsbeginn",
        "AP = AP0 × G/G0\nAP0 = Preis des Vorjahres\nG0 = 101,4",
        f"{JANUARY}AP = AP0 × G/G0\nAP0 = 9,80 ct/kWh{BY_YEARS}",
        f"{JANUARY}AP = AP0 × G/G0\nAP0 = Preis des Vorjahres ohne Abgaben{BY_YEARS}",
        f"Angepasst wird zum 1.1. und 1.7.\nAP = AP0 × G/G0\nAP0 = Preis des Vorjahres{BY_YEARS}",
    ],
)
def test_no_chain_is_read_from_half_of_its_wording(text):
    assert "is_chained" not in proposed(text)


@pytest.mark.parametrize(
    ("text", "message"), [("Der Preis bleibt.", "keine Formel"), ("AP = 1\n" * 9000, "zu lang")]
)
def test_a_text_without_a_formula_or_beyond_the_limit_is_refused(text, message):
    with pytest.raises(Refusal, match=message):
        read(text)


PIECES = [
    *CONTRACT.replace("\n", " \n ").split(" "),
    "\t",
    "(",
    ")",
    "=",
    "0000",
    "01.01.9999",
    "bis",
]


@settings(max_examples=60)
@given(st.lists(st.sampled_from(PIECES), max_size=60))
def test_any_jumble_is_refused_or_shown_again_in_full(pieces):
    try:
        text = read(f"AP = AP0 × G/G0\n{' '.join(pieces)}").text
    except Refusal:
        return
    assert "".join(piece for piece, _ in text.pieces) == text.text


def test_the_command_shows_the_proposals_and_stores_nothing(db, tmp_path):
    file = tmp_path / "klausel.txt"
    file.write_bytes(CONTRACT.replace("\n", "\r\n").encode("utf-16"))

    answer = reply("read_clause", str(file), "--year", "2030")

    assert answer["clauses"][0]["symbols"][1]["months_read"] == {"2030-01-01": "2028-10..2029-09"}
    assert "Verrechnungspreis" in json.dumps(answer["unused"])
    assert not Clause.objects.exists()
