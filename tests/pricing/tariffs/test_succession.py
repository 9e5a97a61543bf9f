from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.models import Symbol
from pricing.rounds.agenda import next_round
from pricing.rounds.operations import work_out_round
from pricing.tariffs.comparison import opening_level, price_changes_since
from pricing.tariffs.operations import copy_version, move_start, publish_draft
from pricing.tariffs.publishing import findings_of
from pricing.tariffs.succession import outdated_prices
from tests.examples import TODAY, load_example


def price(version, key="grundpreis.1"):
    return opening_level(version).prices[key].price


def base_values(version, clause="gp"):
    symbols = version.clauses.get(code=clause).symbols.all()
    return {symbol.name: str(symbol.base_value) for symbol in symbols}


def test_a_later_copy_starts_with_the_adjusted_prices_on_their_index_values(herten):
    copy, notes = copy_version(source=herten, starts_on=date(2022, 3, 1))

    assert price(copy) == Decimal("35.21")
    assert base_values(copy) == {"I": "105.7", "L": "19.08"}
    assert "Die Kopie beginnt mit den Preisen vom 01.07.2021." in notes[0]
    assert (price(herten), base_values(herten)["I"]) == (Decimal("34.29"), "103.1")


@pytest.mark.parametrize("code", ["graefelfing", "boeblingen", "musterwaerme", "solar"])
def test_each_example_goes_on_with_its_prices_and_without_errors(db, code):
    source = load_example(code)

    copy, _ = copy_version(source=source, starts_on=TODAY)

    assert price_changes_since(source, copy) == []
    assert [finding for finding in findings_of(copy) if finding.is_error] == []


def test_keeping_the_bases_on_an_adjustment_date_goes_on_to_the_cent(herten):
    day = date(2021, 7, 1)

    copy, notes = copy_version(source=herten, starts_on=day, rebase=False)

    assert price(copy) == Decimal("34.80")  # that of the eve
    assert base_values(copy)["I"] == "103.1"
    assert work_out_round(version=copy, on=day).rows[0].new_price == Decimal("35.21")
    assert "Die Anpassung zum 01.07.2021 steht für die Kopie noch an." in notes[0]


def test_a_round_due_on_the_first_day_is_not_lost(herten):
    copy, _ = copy_version(source=herten, starts_on=date(2022, 7, 1))

    assert next_round(copy, today=TODAY).on == date(2022, 7, 1)


def test_rounds_that_the_copy_does_not_get_are_named(herten):
    _, before = copy_version(source=herten, starts_on=date(2021, 1, 1))
    _, after = copy_version(source=herten, starts_on=date(2023, 1, 1))

    assert "Was zum 01.07.2021 freigegeben ist, gilt nur für die bisherige" in before[-1]
    assert "Die Anpassung zum 01.07.2022 ist nicht freigegeben" in after[-1]


def test_a_levy_added_to_the_base_price_is_never_counted_twice(db):
    copy, notes = copy_version(source=load_example("schmalegg"), starts_on=date(2022, 3, 1))

    assert price(copy, "pv-strom") == Decimal("3.72")
    assert copy.components.get(code="pv-strom").rows.get().price == Decimal("0.00")
    assert any("Die angepassten Preise gelten weiter" in note for note in notes)
    assert outdated_prices(copy) == []
    assert work_out_round(version=copy, on=date(2022, 7, 1)).rows[0].new_price == Decimal("0.00")


def test_a_base_value_that_meant_the_start_does_not_move_with_it(herten):
    Symbol.objects.filter(name="I").update(base_value=None, base_period="")

    copy, _ = copy_version(source=herten, starts_on=date(2020, 1, 1))

    assert base_values(copy)["I"] == "103.1"


def test_a_copy_moved_past_a_round_goes_on_with_its_prices(draft):
    move_start(version=draft, starts_on=date(2022, 3, 1))

    assert price(draft) == Decimal("35.21")


def test_another_draft_moved_past_a_round_is_not_published_unawares(clerk, draft, user_with):
    day, by = date(2022, 3, 1), user_with("Freigabe")
    draft.continues = None
    draft.save()
    with pytest.raises(Refusal, match="fällt auf Preise zurück"):
        publish_draft(version=draft, starts_on=day, by=by)
    move_start(version=draft, starts_on=day)
    assert "fällt auf ältere Preise zurück" in clerk.get(draft.get_absolute_url()).text

    clerk.post(reverse("tariffs:take_prices", args=[draft.pk]))
    publish_draft(version=draft, starts_on=day, by=by)

    assert price(catalogue.version_on(draft.tariff, day)) == Decimal("35.21")
