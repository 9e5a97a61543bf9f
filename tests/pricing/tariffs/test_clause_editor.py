from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing.models import IndexSeries
from pricing.tariffs.notation import as_chained
from pricing.tariffs.sheet import VersionSheet
from tests.pricing.tariffs.pages import add_url, submit

LIVE = {"headers": {"HX-Request": "true"}}


@pytest.fixture
def gas(db):
    """100 until 2019, 110 in the first half of 2020, 121 in the second."""
    series = IndexSeries.objects.create(code="gas", name="Gas", frequency="monthly")
    edition = series.editions.create()
    for month in range(1, 13):
        edition.values.create(period=f"2019-{month:02}", value=100)
        edition.values.create(period=f"2020-{month:02}", value=110 if month < 7 else 121)
    return series


def card(name, meaning="index", **fields):
    if meaning == "index":
        window = {"window": "mean", "window_length": 6, "window_lag": 0}
        fields = {"element": "fuel", "base_value": "100", **window, **fields}
    return {f"symbol-{name}-{key}": value for key, value in {"meaning": meaning, **fields}.items()}


def test_the_preview_names_what_a_symbol_still_lacks(clerk, draft):
    index = IndexSeries.objects.get(code="verbraucherpreisindex")
    typed = {"formula": "AP0 × V/V0", **card("AP0", "price"), **card("V", series=index.pk)}
    assert "Angaben zu V (Basisjahr)." in clerk.post(add_url("clause", draft), typed, **LIVE).text


@pytest.mark.parametrize(
    ("formula", "typed", "prices"),
    [
        pytest.param("AP0 × G/G0", {}, ("5.15", "5.66"), id="half-yearly"),
        pytest.param("AP0 × G/G0", {"months": [1]}, ("4.68", "5.66"), id="its own dates"),
        pytest.param("AP0 × G/G0", {"symbol-G-window_lag": 3}, ("4.91", "5.41"), id="6/3/3"),
        pytest.param(
            "AP0 × G/G0 − B", card("B", "constant", constant="0,5"), ("4.65", "5.16"), id="a term"
        ),
        pytest.param(
            "AP0 × (0,5 + 0,5 G/G0)", {"is_chained": "on"}, ("4.91", "5.16"), id="chained"
        ),
        pytest.param(
            "min(AP0 × G/G0; 1,05 × AP_alt)", card("AP_alt", "previous"), ("4.91", "5.16"), id="cap"
        ),
        pytest.param("AP0 × G/G0", {"threshold_percent": 15}, ("4.68", "5.66"), id="threshold"),
        pytest.param("AP0 × (0,5 G/G0 + 0,5 H/H0)", {}, ("5.03", "5.53"), id="two windows"),
        pytest.param("AP0 × G/G0", {"round_to": "0,25"}, ("5.25", "5.75"), id="to a step"),
    ],
)
def test_each_kind_of_clause_can_be_entered(clerk, draft, gas, formula, typed, prices):
    component = draft.components.get(code="arbeitspreis")
    cards = (
        card("AP0", "price") | card("G", series=gas.pk) | card("H", series=gas.pk, window_length=12)
    )
    clause = {"formula": formula, "months": [1, 7], "components": [component.pk]}

    assert submit(clerk, add_url("clause", draft), clause | cards | typed).status_code == 302

    levels = (VersionSheet(draft, day).level for day in (date(2020, 7, 1), date(2021, 1, 1)))
    assert [level.prices["arbeitspreis"].price for level in levels] == list(map(Decimal, prices))


def test_symbols_are_found_and_their_windows_spelled_out(clerk, draft, gas):
    typed = {"formula": "AP = AP₀ · (0,5 G/Go + 0,5 L/L_0)", "months": [1], "first_on": "1.1.2025"}
    typed |= card("G", series=gas.pk, window_length=12, window_lag=3)

    response = submit(clerk, add_url("clause", draft), typed, **LIVE)

    cards = [(form.name, form.stands_for) for form in response.context["form"].symbols]
    assert cards == [("AP0", "price"), ("G", "index"), ("L", "index")]
    assert "Für den 01.01.2025: Oktober 2023 bis September 2024" in response.text
    assert 'class="fraction"' in response.text


def test_a_mistake_is_marked_at_its_place(clerk, draft):
    response = submit(clerk, add_url("clause", draft), {"formula": "AP0 × <b> ? 2"}, **LIVE)

    assert "AP0 × <mark>&lt;</mark>b&gt; ? 2" in response.text


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"months": []}, "mindestens einen Termin"),
        ({"symbol-G-series": ""}, "Bitte eine Indexreihe wählen"),
        ({"symbol-G-window": "given"}, "passt nicht zum Turnus"),
        ({"symbol-G-window_weights": "1; 2"}, "zwölf Monatsgewichte"),
        ({"symbol-G-window_length": "viele"}, "ganze Zahl"),
        ({"symbol-G-base_period": "damals"}, "ist kein Zeitraum"),
        ({"symbol-G-meaning": "price"}, "Dafür steht schon AP0"),
        ({"symbol-G-meaning": "constant"}, "Bitte den Wert angeben"),
    ],
)
def test_a_faulty_clause_is_explained(clerk, draft, gas, typed, message):
    clause = (
        {"formula": "AP0 × G/G0", "months": [1]} | card("AP0", "price") | card("G", series=gas.pk)
    )

    assert message in submit(clerk, add_url("clause", draft), clause | typed).text
    assert draft.clauses.count() == 3


def test_a_statistical_index_needs_its_base_year(clerk, draft):
    series = IndexSeries.objects.get(code="waermepreisindex")
    clause = {"formula": "AP0 × W/W0", "months": [1], "label": "Markt"} | card("AP0", "price")
    clause |= card("W", series=series.pk, base_period="Januar bis Juni 2019")
    assert "Auf welcher Basis" in submit(clerk, add_url("clause", draft), clause).text

    submit(clerk, add_url("clause", draft), clause | {"symbol-W-base_year": 2020})

    symbol = draft.clauses.get(code="markt").symbols.get()
    assert (symbol.base_year, symbol.base_period) == (2020, "2019-01..2019-06")


def test_the_suppliers_own_costs_become_a_series(clerk):
    typed = {"series-name": "Eigene Bezugskosten", "series-frequency": "yearly"}

    assert "series-added" in clerk.post(reverse("tariffs:add_series"), typed)["HX-Trigger"]
    assert "steht schon zur Wahl" in clerk.post(reverse("tariffs:add_series"), typed).text
    assert IndexSeries.objects.get(code="eigene-bezugskosten").frequency == "yearly"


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
