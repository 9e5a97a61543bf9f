from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from pricing.engine.clauses import Rounding
from pricing.engine.formula import FormulaError, as_text, holds, number_of, parse, parse_clause
from pricing.engine.formula.spellings import in_our_spelling
from pricing.engine.working import work_out

VALUES = {"P0": Decimal(10), "L": Decimal(110), "L0": Decimal(100), "Wärme": Decimal(2)}


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("P0 * (0,5 + 0,5 * L/L0)", "10.5"),
        ("P = P₀ × [0,5 + 0,5 · L / L₀]", "10.5"),
        ("Arbeitspreis (P) = Po (50 % + 50% Lo/Lo) [€/MWh]", "10"),
        ("P_0 x (0.5 + 0.5 L/L_0)", "10.5"),
        ("P0x(0,5+0,5xL/L0)", "10.5"),
        ("P0 – Wärme — 1 − 1", "6"),
        ("P0 * Wa\u0308rme", "20"),
        ("min(P0 * L/L0; P0 * 1,05)", "10.5"),
        ("aufrunden(L / 18) + abrunden(1,99) + runden(0,125; 2)", "8.13"),
        ("wenn(L > L0 und nicht P0 = 9; 1; 2)", "1"),
        ("1.000,5 + 1.000", "2000.5"),
        ("L / 11 / 5 * 3", "6"),
    ],
)
def test_formulas_are_read_as_contracts_print_them(text, result):
    assert number_of(parse_clause(text, frozenset(VALUES)).root, VALUES) == Fraction(result)


@pytest.mark.parametrize(
    ("text", "words", "position"),
    [
        ("P0 * (1 + L", "Klammer", 5),
        ("P = P0 * (1 + L]", "Klammer", 15),
        ("P0 * * L", "kann hier nicht stehen", 5),
        ("P0 +", "fehlt ein Wert", 3),
        ("1 000 * P0", "Rechenzeichen", 2),
        ("min(P0, L)", "Semikolon", 6),
        ("P0 / 1.000", "nicht eindeutig", 5),
        ("P0 * Lohn", "Lohn", 5),
        ("P0 / (L - L)", "Division durch 0", 6),
        ("__import__('os')", "Zeichen", 0),
        ("(" * 45 + "1" + ")" * 45, "verschachtelt", None),
        ("-" * 900 + "1", "verschachtelt", None),
        ("1+" * 600, "länger", None),
    ],
)
def test_a_mistake_is_named_with_its_place(text, words, position):
    with pytest.raises(FormulaError, match=words) as caught:
        number_of(parse_clause(text).root, VALUES)
    assert caught.value.position == position


def test_conditions_compare_choices_and_numbers():
    values = {"haus": "efh", "kw": Decimal(21), "neu": False}
    assert holds(parse('haus = "efh" and (neu or kw >= 21)'), values)
    assert not holds(parse("haus <> „efh“"), values)
    with pytest.raises(FormulaError, match="Anführungszeichen"):
        holds(parse("haus = 1"), values)


@pytest.mark.parametrize(
    ("rounding", "price"),
    [
        (Rounding(), "7573.59"),
        (Rounding(ratio_places=4), "7573.43"),
        (Rounding(term_places=3), "7575.00"),
        (Rounding(factor_places=4), "7573.50"),
        (Rounding(round_to=Decimal("0.05")), "7573.60"),
    ],
)
def test_each_rounding_step_changes_the_price(rounding, price):
    root = parse_clause("P0 * (0,55 * I/I0 + 0,45)").root
    values = {"P0": Decimal(7500), "I": Decimal("102.70"), "I0": Decimal("100.90")}
    assert str(work_out(root, values, rounding, price_symbol="P0").price) == price


def test_rounding_twice_differs_from_rounding_once():
    root, values = parse("P"), {"P": Decimal("1.234996")}
    assert str(work_out(root, values, Rounding()).price) == "1.23"
    assert str(work_out(root, values, Rounding(interim_places=5)).price) == "1.24"


FORMULAS = st.recursive(
    st.sampled_from(["L", "L₀", "P_0", "0,30", "12", "1.234,5", "5 %"]),
    lambda inner: st.one_of(
        st.builds("{}{}{}".format, inner, st.sampled_from([" + ", "–", "*", " x ", "/"]), inner),
        st.builds(
            str.format, st.sampled_from(["({})", "[{}]", "-{}", "(2 ({}))", "runden({})"]), inner
        ),
        st.builds("wenn({0} < {1} oder nicht {0} = 1; {1}; max({0}; 0))".format, inner, inner),
    ),
    max_leaves=6,
)


@given(FORMULAS)
def test_a_formula_printed_and_read_again_is_the_same(text):
    assert parse(as_text(parse(text))) == parse(text)


PIECES = [
    *'()[]+-*/x%;,.=<"0 1²₀_',
    "L",
    "Lo",
    "min",
    "wenn",
    "runden",
    " und ",
    "nicht ",
    "mın(",
    "İf(",
]


@given(st.text() | st.lists(st.sampled_from(PIECES)).map("".join))
@example("mın(1;2)")
@example("runden(1; 9999999999)")
def test_any_text_yields_a_result_or_a_clear_error(text):
    result = Fraction()
    with suppress(FormulaError):
        result = number_of(parse_clause(text).root, VALUES)
    assert isinstance(result, Fraction)


@pytest.mark.parametrize(
    "formula",
    [
        "AP = AP0 × (1 + 0,02 (n-1)) × 1,01^(2n-1)",
        "AP = AP0 G/G0 x 1 + wenn(G > 5 und 1 < U; U; 0) [EUR je MWh]",
        "AP = AP0 × (0,5 G1/G0 + 0,5 G2/G0)",
        "AP = AP0 × Lohn/Lohn0 × Gehalt/Gehalt0",
    ],
)
def test_what_only_looks_like_an_ending_is_not_respelled(formula):
    assert in_our_spelling(formula) == formula
