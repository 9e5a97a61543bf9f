from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing.models import IndexSeries
from pricing.tariffs.forms.symbols import source_of
from pricing.tariffs.operations import copy_version, move_start
from pricing.tariffs.sheet import VersionSheet
from tests.pricing.tariffs.pages import EditorPage, prefix_of


@pytest.fixture
def gas(db):
    """100 until 2019, 110 in the first half of 2020, 121 in the second."""
    series = IndexSeries.objects.create(code="gas", name="Gas", frequency="monthly")
    edition = series.editions.create()
    for month in range(1, 13):
        edition.values.create(period=f"2019-{month:02}", value=100)
        edition.values.create(period=f"2020-{month:02}", value=110 if month < 7 else 121)
    return series


CLAUSE = "clauses-new0"


@pytest.fixture
def page(clerk, new_draft, gas):
    """A draft from 2020 whose Arbeitspreis is 4,68."""
    move_start(version=new_draft, starts_on=date(2020, 1, 1))
    energy = prefix_of(new_draft.components.get(code="arbeitspreis"))
    return EditorPage(clerk, new_draft).type(energy, {"rows-new0-net": "4,68"})


def index(name, series, **fields):
    fields = {"source": source_of(series), "window": "mean-6-1", "base_value": "100"} | fields
    return {f"symbol-{name}-{key}": value for key, value in fields.items()}


def by_example(name, series, months):
    return index(name, series, window="example", example=months)


def prices_ahead(draft, *days):
    return tuple(str(VersionSheet(draft, day).level.prices["arbeitspreis"].price) for day in days)


def test_the_page_names_what_a_symbol_still_lacks(page):
    page.paste_clause("AP = AP0 × V/V0\nV = Verbraucherpreisindex")
    page.type(CLAUSE, {"rhythm": "1", "symbol-V-window": "year-1"})

    assert page.faults == [
        "Klausel AP, V, Basisjahr: Auf welcher Basis steht der Index im Vertrag? "
        "Etwa 2021 für „2021=100“."
    ]


@pytest.mark.parametrize(
    ("text", "typed", "prices"),
    [
        pytest.param("AP0 × G/G0", {}, ("5.15", "5.66"), id="half-yearly"),
        pytest.param(
            "AP0 × G/G0",
            {"rhythm": "1", "symbol-G-example": "Juli bis Dezember 2020"},
            ("4.68", "5.66"),
            id="its own dates",
        ),
        pytest.param("AP0 × G/G0", {"symbol-G-window": "mean-6-3"}, ("4.91", "5.41"), id="6/3/3"),
        pytest.param("AP0 × G/G0 − B\nB = 0,5", {}, ("4.65", "5.16"), id="a term"),
        pytest.param(
            "AP0 × (0,5 + 0,5 G/G0)", {"is_chained": "on"}, ("4.91", "5.16"), id="chained"
        ),
        pytest.param("AP_alt × (0,5 + 0,5 G_neu/G_alt)", {}, ("4.91", "5.16"), id="as printed"),
        pytest.param("min(AP0 × G/G0; 1,05 × AP_alt)", {}, ("4.91", "5.16"), id="cap"),
        pytest.param("AP0 × G/G0", {"threshold_percent": 15}, ("4.68", "5.66"), id="threshold"),
        pytest.param("AP0 × (0,5 G/G0 + 0,5 H/H0)", {}, ("5.03", "5.53"), id="two windows"),
        pytest.param("AP0 × G/G0", {"round_to": "0,25"}, ("5.25", "5.75"), id="to a step"),
        pytest.param("AP0 × G/110", {"symbol-G-base_value": ""}, ("4.68", "5.15"), id="a number"),
        pytest.param("AP0 × K\nK = 0,5 + 0,5 G/G0", {}, ("4.91", "5.17"), id="a sub-formula"),
        pytest.param("AP0 × 1,1^n", {}, ("5.15", "5.66"), id="a power"),
    ],
)
def test_each_kind_of_clause_can_be_entered(page, new_draft, gas, text, typed, prices):
    symbols = by_example("G", gas, "Januar bis Juni 2020")
    symbols |= by_example("H", gas, "Juli 2019 bis Juni 2020")

    page.paste_clause(f"AP = {text}")

    assert page.save(CLAUSE, {"rhythm": "1,7"} | symbols | typed), page.faults
    assert prices_ahead(new_draft, date(2020, 7, 1), date(2021, 1, 1)) == prices


def test_symbols_are_found_and_their_windows_spelled_out(page, gas):
    page.paste_clause("AP = AP₀ · (0,5 G/Go + 0,5 L/L_0)")

    page.type(CLAUSE, {"rhythm": "1,4,7,10", "first_on": "1.1.2026"} | index("G", gas))

    symbols = [(form.name, form.stands_for) for form in page.form.clauses.forms[0].symbols]
    assert symbols == [("AP0", "price"), ("G", "index"), ("L", "index")]
    assert "Zeitfenster für den 01.01.2026" in page.text
    assert "Oktober 2024 bis September 2025 (12/3/3)" in page.text
    assert "April 2025 bis September 2025 (6/3/3)" in page.text
    assert 'class="fraction"' in page.text


def test_rounding_keeps_the_places_of_the_base_price(page, new_draft, gas):
    energy = prefix_of(new_draft.components.get(code="arbeitspreis"))
    page.type(energy, {"unit": "€/kWh", "rows-new0-net": "0,11410"}).paste_clause("AP = AP0 × G/G0")

    assert page.save(CLAUSE, {"rhythm": "7"} | by_example("G", gas, "Januar bis Juni 2020"))

    assert prices_ahead(new_draft, date(2020, 7, 1)) == ("0.12551",)


def test_a_copy_counts_on_where_its_original_stands(page, new_draft):
    assert page.paste_clause("AP = AP0 × 1,1^n").save(CLAUSE, {"rhythm": "1"})

    copy, _ = copy_version(source=new_draft, starts_on=date(2021, 6, 1))

    assert prices_ahead(copy, date(2022, 1, 1)) == ("5.66",)


def test_a_letter_proposes_no_series_however_often_the_page_is_drawn(page):
    page.paste_clause("AP = AP0 × (0,5 G/G0 + 0,5 I/I0)\nG = Preis für Hackschnitzel")

    for _ in range(3):
        _, fuel, goods = page.type(CLAUSE, {}).form.clauses.forms[0].symbols
        assert (fuel.series, goods.series) == (None, None)
    assert "Klausel AP, G, Steht für: Bitte eine Indexreihe wählen oder neu anlegen." in page.faults


def test_the_clause_above_lends_its_series_only_to_a_name_that_is_not_explained_anew(page, gas):
    page.paste_clause("AP = AP0 × G/G0").type(CLAUSE, index("G", gas))

    page.paste_clause("GP = GP0 × G/G0").paste_clause("MP = MP0 × G/G0\nG = Gehalt").type("", {})

    assert [clause.symbols[1].series for clause in page.form.clauses.forms] == [gas, gas, None]


def test_a_window_that_was_not_understood_stays_open(page):
    text = "AP = AP0 × (0,5 W/W0 + 0,5 C/C0)\nW = Wärmepreisindex, Mittel des Vorjahres"
    page.paste_clause(f"{text}\nC = CO₂-Preis nach dem BEHG, Stand der Vorsaison").type("", {})
    page.type(CLAUSE, {"symbol-C-source": source_of(IndexSeries.objects.get(code="co2-preis"))})

    assert [s.window_key for s in page.type("", {}).form.clauses.forms[0].symbols] == [
        "",
        "year-1",
        "",
    ]


@pytest.mark.parametrize(("rhythm", "window"), [("1", "given"), ("series", "valid")])
def test_on_fixed_dates_each_needs_a_value_of_its_own(page, rhythm, window):
    wage = IndexSeries.objects.create(code="lohn", name="Lohn", frequency="dated", unit="€/h")
    typed = {"symbol-L-source": source_of(wage), "symbol-L-base_value": "18,08 €/h"}

    assert page.paste_clause("AP = AP0 × L/L0").save(CLAUSE, {"rhythm": rhythm} | typed)

    assert wage.symbols.values_list("window", "base_value").get() == (window, Decimal("18.08"))


def test_the_pasted_text_stays_with_its_marks_until_it_is_dismissed(page):
    page.paste_clause("AP = AP0 × G/G0\nG0 = 94,2\nDer <b>Messpreis</b> & <Co> folgt.").type("", {})

    assert '<mark title="Basiswert G₀">94,2</mark>' in page.text
    assert "<li>Der Messpreis &amp; &lt;Co&gt; folgt.</li>" in page.text
    assert "Nicht übernommen" not in page.command("dismiss pasted_texts").text


@pytest.mark.parametrize(
    ("formula", "typed", "stored"),
    [
        ("APneu = AP0 × Gneu/G0", {}, "AP = AP0 × G/G0"),
        ("AP1 = AP0 × G1/G0", {}, "AP = AP0 × G/G0"),
        (
            "AP = AP0 × G/GB",
            {
                "symbol-GB-source": "constant",
                "symbol-GB-constant": "100",
                "symbol-G-base_value": "",
            },
            "AP = AP0 × G/G0",
        ),
    ],
)
def test_a_typed_formula_may_spell_its_bases_as_the_contract_does(
    page, new_draft, gas, formula, typed, stored
):
    page.paste_clause("AP = AP0 × X/X0")

    assert page.save(CLAUSE, {"formula": formula, "rhythm": "7"} | index("G", gas) | typed)

    clause = new_draft.clauses.get()
    assert (clause.formula, str(clause.symbols.get().base_value)) == (stored, "100")


def test_a_typed_space_between_two_names_is_asked_about(page):
    page.paste_clause("AP = AP0 × G/G0").type(CLAUSE, {"formula": "AP = AP0 × HEL V/HEL0"})

    assert "Ist „HEL V“ ein Name, oder sind es zwei?" in page.faults[0]


def test_a_mistake_is_marked_at_its_place(page):
    page.paste_clause("AP0 × G/G0").type(CLAUSE, {"formula": "AP0 × <b> ? 2"})

    assert "AP0 × <mark>&lt;</mark>b&gt; ? 2" in page.text


def test_text_left_in_the_box_is_not_lost_by_saving(page):
    assert not page.save("", {"clause_text": "AP = AP0 × G/G0"})

    assert page.value("clause_text") == "AP = AP0 × G/G0"


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"rhythm": "other"}, "mindestens einen Termin"),
        ({"symbol-G-source": "open"}, "Bitte eine Indexreihe wählen"),
        ({"symbol-G-window": "given"}, "passt nicht zum Turnus"),
        ({"symbol-G-window_weights": "1; 2"}, "zwölf Monatsgewichte"),
        ({"symbol-G-window": "example", "symbol-G-example": "viele"}, "ist kein Zeitraum"),
        ({"symbol-G-window": "example", "symbol-G-example": "Mai bis Juni 2021"}, "muss vor der"),
        ({"symbol-G-base_period": "damals"}, "ist kein Zeitraum"),
        ({"symbol-G-source": "price"}, "Dafür steht schon"),
        ({"symbol-G-source": "constant"}, "Bitte den Wert angeben"),
    ],
)
def test_a_faulty_clause_is_explained(page, new_draft, gas, typed, message):
    page.paste_clause("AP = AP0 × G/G0")

    assert not page.save(CLAUSE, {"rhythm": "1"} | index("G", gas) | typed)

    assert message in page.text
    assert not new_draft.clauses.exists()


def test_a_statistical_index_needs_its_base_year(page, new_draft):
    page.paste_clause("AP = AP0 × W/W0\nW = Wärmepreisindex")
    typed = {"rhythm": "1", "label": "Markt", "symbol-W-window": "year-1"}
    assert not page.save(CLAUSE, typed | {"symbol-W-base_period": "Januar bis Juni 2019"})
    assert "Auf welcher Basis" in page.text

    assert page.save(CLAUSE, {"symbol-W-base_year": 2020})

    symbol = new_draft.clauses.get(code="markt").symbols.get()
    assert (symbol.base_year, symbol.base_period) == (2020, "2019-01..2019-06")
    assert (symbol.series.code, symbol.element) == ("waermepreisindex", "market")


def test_the_suppliers_own_costs_become_a_series(clerk):
    typed = {"series-name": "Eigene Bezugskosten", "series-frequency": "yearly"}

    assert "added" in clerk.post(reverse("tariffs:add_series"), typed)["HX-Trigger"]
    assert "steht schon zur Wahl" in clerk.post(reverse("tariffs:add_series"), typed).text
    assert IndexSeries.objects.get(code="eigene-bezugskosten").frequency == "yearly"
