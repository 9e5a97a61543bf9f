from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.calculation import calculate
from pricing.engine.errors import Refusal
from pricing.engine.tables import Factor, FactorRow, Table
from pricing.engine.tariff import Billing, Input, InputKind, Rule
from pricing.engine.vat import Basis, total_up
from tests.pricing.engine.builders import START, book, component, rows

KW = Input(name="kw", label="Leistung", unit="kW")
TIERS = rows(("50", "10.00"), ("100", "8.00"))


def costs(*components, inputs=(KW,), quoted=None, **answers):
    return calculate(book(*components, inputs=inputs).level(START), answers, quoted)


@pytest.mark.parametrize(
    ("table", "kw", "amounts"),
    [
        (Table.BAND, "50", ["500.00"]),
        (Table.BAND, "60", ["480.00"]),
        (Table.GRADUATED, "50", ["500.00"]),
        (Table.GRADUATED, "60,5", ["500.00", "84.00"]),
    ],
)
def test_a_band_prices_all_and_a_zone_its_slice(table, kw, amounts):
    lines = costs(component(table=table, rows=TIERS, quantity="kw"), kw=kw).lines
    assert [str(line.amount) for line in lines] == amounts


def test_beyond_the_last_bound_a_price_must_be_quoted():
    tiered = component(table=Table.GRADUATED, rows=TIERS, quantity="kw", unit="€/kW")
    (open_line,) = costs(tiered, kw="101").on_request
    assert open_line.detail == "über 100\xa0kW"
    quoted = costs(tiered, quoted={open_line.key: Decimal(900)}, kw="101")
    assert (quoted.on_request, str(quoted.once.gross)) == ((), "1071.00")


def test_a_price_per_started_kw_per_flat_or_per_square_metre():
    inputs = (KW, Input(name="wohnungen", label="W", places=0), Input(name="m2", label="F"))
    calculation = costs(
        component("30.00", "started", quantity="aufrunden(kw)"),
        component("55.00", "flats", quantity="wohnungen"),
        component("1.25", "area", quantity="m2"),
        inputs=inputs,
        kw="10,1",
        wohnungen="3",
        m2="140,5",
    )
    assert [str(line.amount) for line in calculation.lines] == ["330.00", "165.00", "175.63"]


def test_a_base_amount_plus_a_price_per_kw():
    parts = component("250.00", "base"), component("32.00", quantity="max(kw - 20; 0)")
    assert str(costs(*parts, kw="35").once.net) == "730.00"
    assert len(costs(*parts, kw="20").lines) == 1


def test_a_factor_by_return_temperature_shows_in_the_derivation():
    bands = (FactorRow(up_to=Decimal(45), value=Decimal("0.95")), FactorRow(value=Decimal("1.15")))
    factor = Factor(label="Rücklauf", table=Table.BAND, by="grad", rows=bands)
    priced = component("33.33", quantity="kw", unit="€/kW", factors=(factor,))
    inputs = (KW, Input(name="grad", label="Rücklauf", unit="°C"))
    (line,) = costs(priced, inputs=inputs, kw="3", grad="46").lines
    assert [(s.label, s.text.replace("\xa0", " ")) for s in line.steps[-2:]] == [
        ("Rücklauf, über 45\xa0°C", "× 1,15"),
        ("Betrag netto", "3 kW × 33,33 €/kW × 1,15 = 114,9885 €, gerundet 114,99 €"),
    ]


def test_totals_stay_apart_by_period_and_rate():
    calculation = costs(
        component("100.00", "a"),
        component("1.50", "b", vat_class="none"),
        component("15.00", "c", billing=Billing.MONTHLY, vat_class="low"),
        component("9.00", "fee", billing=Billing.FEE),
        inputs=(),
    )
    assert [(r.percent, str(r.vat)) for r in calculation.once.by_rate] == [
        (19, "19.00"),
        (None, "0.00"),
    ]
    assert (str(calculation.yearly.gross), str(calculation.instalment)) == ("192.60", "16.05")


def test_all_wrong_answers_are_named_at_once():
    inputs = (KW, Input(name="n", label="Anzahl", places=0), Input(name="m", label="Länge"))
    with pytest.raises(InvalidAnswers) as caught:
        costs(component("1.00"), inputs=inputs, kw="-1", n="1,5", farbe="rot")
    assert caught.value.errors == {
        "kw": "„-1“ ist zu wenig: mindestens 0\xa0kW.",
        "n": "„1,5“ ist keine ganze Zahl.",
        "m": "Bitte angeben.",
        "farbe": "Diese Eingabe kennt der Tarif nicht. Es gibt: kw, n, m.",
    }


def test_only_inputs_that_apply_are_asked_and_rules_stand_at_their_field():
    inputs = (
        Input(name="m", label="Länge", ask_when="neu"),
        Input(name="neu", label="Neu", kind=InputKind.FLAG),
    )
    rules = (Rule(input="m", condition="m ≤ 10", message="Höchstens 10 m."),)
    tariff = book(inputs=inputs, rules=rules).tariff
    assert read_answers(tariff, {"m": "Unsinn"}).texts == {"neu": "nein"}
    assert read_answers(tariff, {"m": "11", "neu": "Ja"}).errors == {"m": "Höchstens 10 m."}


def test_inputs_in_a_circle_are_refused():
    inputs = (Input(name="a", label="A", kind=InputKind.DERIVED, formula="a + 1"),)
    with pytest.raises(Refusal, match="a → a"):
        costs(inputs=inputs)


CENTS = st.decimals(min_value=-1000, max_value=10**6, places=2)


@given(
    st.lists(st.tuples(CENTS, st.sampled_from([None, *map(Decimal, (0, 7, 19))]))),
    st.sampled_from(Basis),
)
def test_net_and_vat_add_up_to_gross(amounts, basis):
    totals = total_up(amounts, basis)
    assert totals.net + totals.vat == totals.gross
    assert getattr(totals, basis) == sum(amount for amount, _ in amounts)


@given(
    st.dictionaries(
        st.integers(1, 500), st.decimals(min_value=0, max_value=99, places=3), max_size=5
    ),
    st.lists(st.integers(0, 600), min_size=2, max_size=2).map(sorted),
)
def test_graduated_totals_never_fall(prices, quantities):
    zones = component(
        table=Table.GRADUATED, quantity="kw", rows=rows(*sorted(prices.items()), (None, "1"))
    )
    less, more = (costs(zones, kw=str(kw)).once.gross for kw in quantities)
    assert less <= more
