import json
from io import StringIO

import pytest
from django.core.management import call_command

from pricing.engine.errors import Refusal
from tests.examples import load_example

pytestmark = pytest.mark.django_db


def printed(*args):
    call_command(*args, stdout=(out := StringIO()))
    return out.getvalue().replace("\xa0", " ")


def reply(*args):
    return json.loads(printed(*args, "--json"))


def pairs(code, day):
    return [(p["net"], p["gross"]) for p in reply("prices", code, "--date", day)["prices"]]


def test_herten_prices_follow_from_its_index_values():
    load_example("herten")
    assert pairs("herten", "2021-07-01")[:4] == [
        ("35.21", "41.90"), ("46.17", "54.94"), ("2252.22", "2680.14"), ("4.82", "5.74"),
    ]  # fmt: skip
    assert "Die Preisanpassung zum 01.07.2022 ist nicht freigegeben" in printed(
        "prices", "herten", "--date", "01.08.2022"
    )
    with pytest.raises(Refusal, match=r"gilt erst ab 01\.07\.2019"):
        pairs("herten", "2019-06-30")


def test_boeblingen_follows_vat_and_levy_through_time():
    load_example("boeblingen")
    assert pairs("boeblingen", "2024-03-31")[3:5] == [("1.575", "1.685"), ("0.29", "0.31")]
    assert pairs("boeblingen", "2024-07-01")[3:5] == [("1.575", "1.874"), ("0.50", "0.60")]
    assert ("0.50", "0.60") not in pairs("boeblingen", "2025-04-01")
    with pytest.raises(
        Refusal, match=r"Wärmepreisindex \(2020=100\): Oktober 2023 bis September 2024"
    ):
        printed("adjust", "boeblingen", "--date", "2025-01-01")


@pytest.mark.parametrize(
    ("words", "once", "yearly"),
    [
        (
            "graefelfing 2011-01-01 gebaeude=sonstige "
            "leistung_kw=21 verbrauch_kwh=23.000 anschluss=ja",
            "11788.37",
            "2496.22",
        ),
        (
            "solar 2025-06-01 module=240 reinigung=ja dachart=schraegdach "
            "etage=3 letzte_reinigung=nie entfernung_km=12,5",
            "4302.54",
            "0.00",
        ),
        ("solar 2025-06-01 module=80 schutz_dc=ja monitoring=ja drohne=ja", "1707.00", "180.00"),
        (
            "schmalegg 2022-01-01 heizlast_kw=7 pv_kwp=5,2 verbrauch_kwh=11000 pv_strom_kwh=1800",
            "0.00",
            "2041.27",
        ),
    ],
)
def test_calculating_the_examples(words, once, yearly):
    code, day, *answers = words.split()
    load_example(code)
    totals = reply("calculate", code, "--date", day, *answers)["totals"]
    assert (totals["once"]["gross"], totals["yearly"]["gross"]) == (once, yearly)


def test_a_calculation_reads_as_a_table():
    load_example("solar")
    table = printed(
        "calculate", "solar", "--date", "2025-06-01", "module=101", "schutz_ac=ja", "wartung=ja"
    )
    assert "auf Anfrage" in table
    assert table.splitlines()[-1].split() == ["Summe", "brutto", "496,00", "€"]


def test_a_clause_is_worked_out_from_the_command_line():
    words = ["P = Po * (0,55 I/Io + 0,45)", "Po=7.500,00", "I=102,70", "I₀=100,90"]
    assert reply("clause", *words, "--ratio-places", "4") == {"result": "7573.43"}
    assert "102,70 / 100,90" in printed("clause", *words)
    with pytest.raises(Refusal, match="Es fehlt ein Wert für: I0"):
        printed("clause", *words[:-1])


def test_adjust_leaves_a_draft_and_no_new_price():
    load_example("herten").rounds.last().delete()
    draft = reply("adjust", "herten", "--date", "2021-07-01")
    assert (draft["status"], draft["prices"][0]["net"]) == ("calculated", "35.21")
    assert pairs("herten", "2021-07-01")[0][0] == "34.80"


@pytest.mark.parametrize(
    ("code", "figures"),
    [
        (
            "boeblingen-komfort",
            ["58,88 €/kW/Jahr, gerechnet sind es 58,55", "Grundpreis: Keine Klausel ändert"],
        ),
        ("schmalegg", ["5,72 ct/kWh, gerechnet sind es 5,71", "Marktelement"]),
        (
            "solar",
            ["201 Module kosten mit insgesamt 2.390,10 €", "5,60 €, gerechnet sind es 5,58"],
        ),
        ("graefelfing", ["Marktelement"]),
        ("herten", []),
        ("boeblingen", []),
    ],
)
def test_the_check_finds_the_slips_of_the_published_sheets_and_no_others(code, figures):
    load_example(code)
    findings = reply("check_tariff", code)["findings"]
    for finding, words in zip(findings, figures, strict=True):
        assert words in finding["message"].replace("\xa0", " ")
