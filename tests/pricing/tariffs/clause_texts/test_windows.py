import pytest

from tests.pricing.tariffs.clause_texts.reader import proposed, read

YEARLY = "Die Preise ändern sich zum 1. Januar."
JULY = "Die Preise ändern sich zum 1. Juli."
TWICE = "Die Preise ändern sich zum 1. April und 1. Oktober."
QUARTERLY = "Die Preise werden vierteljährlich angepasst."
FORMULA = "AP = AP0 × (0,5 G/G0 + 0,5 L/L0)"

UNDERSTOOD = [
    (YEARLY, "Jahresdurchschnitt des Vorjahres", ["2025-01..2025-12"]),
    (JULY, "Jahresmittelwert des vorvergangenen Kalenderjahres", ["2024-01..2024-12"]),
    (JULY, "Mittel des der Anpassung vorangegangenen Kalenderjahres", ["2025-01..2025-12"]),
    (YEARLY, "Durchschnitt des dem Lieferjahr vorausgehenden Jahres", ["2025-01..2025-12"]),
    (YEARLY, "Durchschnitt des Abrechnungsjahres", ["2026-01..2026-12"]),
    (
        YEARLY,
        "Mittel von Oktober des Vorvorjahres bis September des Vorjahres",
        ["2024-10..2025-09"],
    ),
    (YEARLY, "Mittel der Monate Oktober bis September des Vorjahres", ["2024-10..2025-09"]),
    (YEARLY, "Mittel von Dez. (x-2) bis Nov. (x-1)", ["2024-12..2025-11"]),
    (
        YEARLY,
        "Mittel vom 1. Juli des Vorvorjahres bis 30. Juni des Vorjahres",
        ["2024-07..2025-06"],
    ),
    (JULY, "Mittel von Januar des Vorjahres bis Juni desselben Jahres", ["2025-01..2025-06"]),
    (JULY, "Mittel aus April des Vorjahres – März des laufenden Jahres", ["2025-04..2026-03"]),
    (YEARLY, "Mittel der Monate Juli, August und September des Vorjahres", ["2025-07..2025-09"]),
    (
        YEARLY,
        "Mittel aus dem 4. Quartal des Vorvorjahres und dem 1. bis 3. Quartal des Vorjahres",
        ["2024-10..2025-09"],
    ),
    (
        YEARLY,
        "Mittel der Monate November bis Dezember des vorletzten Jahres sowie Januar bis Oktober "
        "des letzten Jahres",
        ["2024-11..2025-10"],
    ),
    (YEARLY, "Mittel von Mai des vorletzten bis April des letzten Jahres", ["2024-05..2025-04"]),
    (YEARLY, "Wert des zweiten Quartals des Vorjahres", ["2025-04..2025-06"]),
    (YEARLY, "Mittel des 1. Halbjahres des Vorjahres", ["2025-01..2025-06"]),
    (TWICE, "Stand Mai des Vorjahres", ["2025-05..2025-05", "2025-05..2025-05"]),
    (TWICE, "Mittel nach der 6-3-6-Regel", ["2025-07..2025-12", "2026-01..2026-06"]),
    (YEARLY, "Mittel aus zwölf Monatswerten mit drei Monaten Zeitverzug", ["2024-10..2025-09"]),
    (YEARLY, "Mittel von sechs Monaten mit einem Versatz von einem Monat", ["2025-06..2025-11"]),
    (
        JULY,
        "Mittel der 12 Monate, die 2 Monate vor dem Anpassungstermin enden",
        ["2025-05..2026-04"],
    ),
    (JULY, "Mittel aus 12 Monaten, beginnend 15 Monate vor der Anpassung", ["2025-04..2026-03"]),
    (JULY, "Mittel der letzten sechs Monate vor der Preisanpassung", ["2026-01..2026-06"]),
    (TWICE, "Mittel des vorletzten Quartals", ["2025-10..2025-12", "2026-04..2026-06"]),
    (
        TWICE,
        "zum 1. April der Wert für Januar des laufenden Jahres, zum 1. Oktober der für Juli des "
        "laufenden Jahres",
        ["2026-01..2026-01", "2026-07..2026-07"],
    ),
    (
        TWICE,
        "Mittel von Juli bis Dezember des Vorjahres für die Anpassung zum 01.04. und von Januar "
        "bis Juni des laufenden Jahres für die Anpassung zum 01.10.",
        ["2025-07..2025-12", "2026-01..2026-06"],
    ),
    (YEARLY, "zum 01.01.2024 das Mittel von Juli 2022 bis Juni 2023", ["2024-07..2025-06"]),
]
NOT_UNDERSTOOD = [
    (YEARLY, "Jahresdurchschnitt des drittletzten Jahres"),
    (YEARLY, "Jahresdurchschnitt des vorangegangenen Gaswirtschaftsjahres"),
    (JULY, "Durchschnitt des Abrechnungsjahres"),
    (JULY, "Mittel des letzten Jahres"),
    (YEARLY, "Mittel der letzten zwölf Monate"),
    (YEARLY, "Mittel der letzten zwölf Monatswerte, die vor der Anpassung veröffentlicht sind"),
    (YEARLY, "höchster Wert von Januar bis Juni des Vorjahres"),
    (YEARLY, "nach Gradtagen gewichtetes Mittel des Vorjahres"),
    (YEARLY, "Jahresdurchschnitt des Vorjahres, um drei Monate versetzt"),
    (YEARLY, "Jahresdurchschnitt des Vorjahres ohne Juli"),
    (YEARLY, "Mittel aus Januar und Juli des Vorjahres"),
    (YEARLY, "Mittel der ersten drei Quartale des Vorjahres"),
    (YEARLY, "Mittel der zwei vorangegangenen Kalenderjahre"),
    (YEARLY, "Mittel von Oktober bis September"),
    (YEARLY, "Mittel der sechs Monate Januar bis Dezember des Vorjahres"),
    (TWICE, "Mittel von Juli bis Dezember des Vorjahres"),
    (TWICE, "zum 1. April der Stand Oktober des Vorjahres"),
    (TWICE, "zum 1. April der Stand Oktober des Vorjahres, zum 1. Oktober der des Frühjahrs"),
    (
        TWICE,
        "zum 1. April der Stand Oktober des Vorjahres, zum 1. Oktober der Stand Juli des "
        "laufenden Jahres",
    ),
    ("", "Mittel von Oktober des Vorvorjahres bis September des Vorjahres"),
]
PLACES = ["G = Gasindex, {}", "G = Gasindex ({})", "Maßgeblich ist: {}.", "Für G gilt {}."]


def months(text, name="G"):
    return list(proposed(text)["symbols"][name]["months_read"].values())


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("dates", "wording", "spans"), UNDERSTOOD)
def test_a_window_is_read_from_its_wording(place, dates, wording, spans):
    assert months(f"{dates}\n{FORMULA}\n{place.format(wording)}") == spans


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("dates", "wording"), NOT_UNDERSTOOD)
def test_a_wording_that_is_not_understood_whole_gives_no_window(place, dates, wording):
    pasted = read(f"{dates}\n{FORMULA}\n{place.format(wording)}")

    assert pasted.clauses[0].symbols["G"].window is None
    assert wording.split()[-1] in " ".join(pasted.text.unused)


def test_a_quarterly_clause_moves_its_window_along():
    text = f"{QUARTERLY}\n{FORMULA}\nEs zählt das Mittel des vorangegangenen Quartals."

    assert months(text) == [
        "2025-10..2025-12", "2026-01..2026-03", "2026-04..2026-06", "2026-07..2026-09",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("legend", "of_wage"),
    [
        (
            "L = Lohn im Juli des Vorjahres\nEs zählt das Mittel des Vorjahres.",
            ["2025-07..2025-07"],
        ),
        ("L = Lohn der Vorsaison\nEs zählt das Mittel des Vorjahres.", []),
        ("Für G zählt das Mittel des Vorjahres.", []),
        ("G = Gasindex\nEs zählt das Mittel des Vorjahres.\nL = Lohn", []),
        ("Für G und L zählt das Mittel des Vorjahres.", ["2025-01..2025-12"]),
    ],
)
def test_what_is_said_of_one_index_does_not_reach_another(legend, of_wage):
    text = f"{YEARLY}\n{FORMULA}\n{legend}"

    assert (months(text), months(text, "L")) == (["2025-01..2025-12"], of_wage)


@pytest.mark.parametrize(
    "other",
    [
        "Für den Lohnindex gilt der Juli des Vorjahres.",
        "Beim Gaspreis zählen die Handelstage des Monats Mai.",
        "Es zählt das Mittel des Vorvorjahres.",
    ],
)
def test_a_general_window_is_left_open_where_another_sentence_may_differ(other):
    assert months(f"{YEARLY}\n{FORMULA}\nEs zählt das Mittel des Vorjahres. {other}") == []


def test_each_formula_takes_the_legend_below_it_and_no_window_of_another_price():
    fixed = "GP = GP0 × L/L0\nL = Lohn im Mai des Vorjahres"

    assert months(f"{FORMULA}\nL = Lohn im Juli des Vorjahres\n{fixed}", "L") == [
        "2025-07..2025-07"
    ]
    assert months(f"{FORMULA}\nBeim Grundpreis gilt für L der Mai des Vorjahres.", "L") == []


def test_a_quarterly_series_takes_whole_quarters_only():
    wage = f"{YEARLY}\n{FORMULA}\nL = Index der Tarifverdienste in der Energieversorgung, "

    whole = proposed(f"{wage}Juli des Vorvorjahres bis Juni des Vorjahres")["symbols"]["L"]
    cut = proposed(f"{wage}Mai bis Oktober des Vorjahres")["symbols"]["L"]

    assert (whole["window"], whole["window_length"], whole["window_lag"]) == ("mean", 4, 6)
    assert "window" not in cut


@pytest.mark.parametrize(
    ("text", "due"),
    [
        ("Der Arbeitspreis wird jährlich zum 01.10. angepasst.", [10]),
        ("Die Anpassung erfolgt jeweils zum 1.1. und 1.7. eines Jahres.", [1, 7]),
        ("Die Preise werden zu Beginn jedes Kalenderjahres neu festgesetzt.", [1]),
        ("Angepasst wird vierteljährlich, erstmals zum 01.02.2026.", [2, 5, 8, 11]),
        ("Der Grundpreis ändert sich zum 1. Januar, der Arbeitspreis zum 1. April.", [4]),
        ("Grund- und Arbeitspreis ändern sich am\n1. Juli.", [7]),
        (
            "Die Preise ändern sich zum 1. Januar. Der AP ändert sich zum 1. Juli oder später.",
            None,
        ),
        ("Der Messpreis ändert sich zum 1. Januar.", None),
        ("Änderungen des Emissionsfaktors sind zum 1. Januar möglich.", None),
        ("Die Preise ändern sich halbjährlich.", None),
        ("Die Preise ändern sich zum 1. Januar und zum 15. Juli.", None),
        ("Eine Änderung wird bis zum 1. Dezember mitgeteilt.", None),
        ("Für die Anpassung zum 1. Juli gilt der März des laufenden Jahres.", None),
    ],
)
def test_dates_are_taken_from_what_is_clearly_said_of_this_price(text, due):
    assert proposed(f"{FORMULA}\n{text}").get("months") == due


@pytest.mark.parametrize("line", ["Anpassung jeweils zum 1. April.", "Anpassungstermin: 01.04."])
def test_dates_below_a_long_line_of_the_legend_are_no_part_of_it(line):
    clause = proposed(
        f"{FORMULA}\nG = Wärmepreisindex (2020=100), Durchschnitt des Vorjahres\n{line}"
    )

    assert clause["months"] == [4]
    assert clause["symbols"]["G"]["months_read"] == {"2026-04-01": "2025-01..2025-12"}


def test_a_date_that_only_a_window_names_is_remarked_on():
    text = f"{FORMULA}\nG = Wärmepreisindex, zum 1. April der Durchschnitt des Vorjahres"

    assert "months" not in proposed(text)
    assert "Das Zeitfenster für G nennt den 1. April. Bitte prüfen Sie die Termine." in (
        read(text).remarks
    )


def test_a_sentence_of_the_legend_goes_on_after_its_first_word():
    legend = "G = Wärmepreisindex des Statistischen Bundesamtes (2020=100). Zur"
    text = f"{FORMULA}\n{legend}\nAnpassung dient der Durchschnitt des Vorjahres."

    symbols = proposed(text)["symbols"]

    assert (symbols["G"]["window"], symbols["L"].get("window")) == ("year", None)
