import pytest

from pricing.engine.errors import Refusal
from pricing.indices.values import review_values
from pricing.models import IndexValue
from tests.pricing.indices.fixtures import entries, small_tariff, store, stored

pytestmark = pytest.mark.django_db


def test_a_jump_stops_all_values_until_it_is_confirmed():
    values = {"2023-01": "105.5", "2023-02": "1057"}
    with pytest.raises(Refusal, match="Februar 2023: neu → 1057"):
        store(values)
    assert stored() == {}
    store(values, jumps_confirmed=True)
    assert stored() == {"2023-01": "105,5", "2023-02": "1057"}


@pytest.mark.parametrize("new", ["105.6", "105.5 p", None])
def test_a_change_needs_a_reason_and_keeps_the_old_value(new):
    store({"2023-01": "105.5"})
    with pytest.raises(Refusal, match="braucht einen Grund"):
        store({"2023-01": new})
    store({"2023-01": new}, reason="Tippfehler")
    latest, first = IndexValue.history.filter(period="2023-01")
    assert (latest.history_change_reason, str(first.value)) == ("Tippfehler", "105.5")


def test_becoming_final_needs_no_reason():
    store({"2023-01": "105.5 p"})
    assert store({"2023-01": "105.5"}).summary == "0 neu, 1 geändert, 0 unverändert"
    assert stored() == {"2023-01": "105,5"}


def test_a_change_names_the_approved_rounds_and_leaves_them_alone():
    version = small_tariff()
    unused, used = review_values(entries({"2020-11": "104.9", "2021-12": "111.0"})).changed
    assert (unused.rounds, list(map(str, used.rounds))) == ((), ["Probewärme zum 01.01.2022"])
    store({"2021-12": "111.0"}, reason="Revision")
    assert str(version.rounds.get().adjustment.rows[0].new_price) == "103.00"


@pytest.mark.parametrize(
    ("values", "message"), [({"2023-Q1": "100"}, "Turnus"), ({"2023-01": "-1"}, "größer als 0")]
)
def test_impossible_values_are_refused(values, message):
    with pytest.raises(Refusal, match=message):
        store(values, jumps_confirmed=True)
