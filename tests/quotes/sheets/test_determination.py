from datetime import date

import pytest

from quotes.sheets.printouts import Edition, print_determination
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text

pytestmark = pytest.mark.django_db


def determination_of(code, on):
    price_round = load_example(code).rounds.get(effective_on=on)
    return pdf_text(print_determination(Edition.of_round(price_round)).pdf)


def test_herten_2021_holds_every_figure_of_the_published_determination():
    text = determination_of("herten", date(2021, 7, 1))

    published = [
        "Preisermittlung zum 1. Juli 2021",
        # The index table: base value and its date, 2020, 2021.
        "01.07.2020 01.07.2021",
        "103,1 01.01.2019 104,6 105,7",
        "18,08 €/h 01.01.2019 18,62 €/h 19,08 €/h",
        "92,3 01.01.2019 96,4 95,3",
        "01.07.2019",
        # The formulas, bare and with values, and their factors.
        "GP = GP0 × (0,35 + 0,30 × I/I0 + 0,35 × L/L0)",
        "AP = AP0 × (0,25 + 0,30 × L/L0 + 0,15 × I/I0 + 0,30 × WM/WM0)",
        "MP = MP0 × (0,35 + 0,30 × I/I0 + 0,35 × L/L0)",
        "GP = GP0 × (0,35 + 0,30 × 105,7/103,1 + 0,35 × 19,08/18,08)",
        "AP = AP0 × (0,25 + 0,30 × 19,08/18,08 + 0,15 × 105,7/103,1 + 0,30 × 95,3/92,3)",
        "MP = MP0 × (0,35 + 0,30 × 105,7/103,1 + 0,35 × 19,08/18,08)",
        "GP ≈ GP0 × 1,0269",
        "AP ≈ AP0 × 1,0301",
        "MP ≈ MP0 × 1,0269",
        # Base prices, then new prices, each net and gross.
        *("34,29 40,81", "44,96 53,50", "2.193,17 2.609,87", "4,68 5,57"),
        *("bis 0,75 m³/h 79,59 94,71", "bis 2,50 m³/h 95,51 113,66"),
        *("bis 10,00 m³/h 119,39 142,07", "über 10,00 m³/h 218,87 260,46"),
        *("35,21 41,90", "46,17 54,94", "2.252,22 2.680,14", "4,82 5,74"),
        *("81,73 97,26", "98,08 116,72", "122,60 145,89", "224,76 267,46"),
        "19 % USt.",
    ]
    bare = text.replace(" ", "")  # fractions and subscripts are set without regard to spaces
    assert [line for line in published if line.replace(" ", "") not in bare] == []
    # 2.193,17 × 1,0269 is 2.252,17, but × 1,026924 it is the published 2.252,22.
    assert "wird ungerundet angewendet. Zum Nachrechnen nehmen Sie 1,026924" in text


def test_graefelfing_shows_each_rounded_ratio_and_the_tie():
    text = determination_of("graefelfing", date(2011, 1, 1))
    assert "102,70 / 100,90 = 1,017839…, auf 4 Stellen 1,0178" in text
    assert "× 1,00979" in text
    assert "7.573,425 7.500,00 7.573,43 9.012,38" in text
    assert "Anteil der Brennstoffkosten beträgt 91,3 %" in text


def test_a_round_shows_only_the_clauses_that_were_due():
    text = determination_of("boeblingen", date(2024, 7, 1))
    assert "0,2016 × 2,50 = 0,504 €/MWh" in text
    assert "Arbeitspreis" not in text
