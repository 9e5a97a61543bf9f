from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.indices.rebasing import Method, Plan
from pricing.indices.takeovers import propose_takeovers, take_over, withdraw_takeover
from pricing.models import Takeover
from pricing.rounds.operations import adopt_round, work_out_round
from pricing.tariffs.operations import copy_version, move_start
from pricing.tariffs.succession import outdated_prices
from tests.pricing.indices.fixtures import NEW_BASE, series, small_tariff, store

pytestmark = pytest.mark.django_db
NEXT_ROUND = date(2023, 1, 1)
NEXT_VALUES = {"2022-11": "109.0", "2022-12": "111.0"}


def plan(**changes):
    usual = {
        "old_series": series(),
        "old_base_year": 2015,
        "new_series": series(),
        "new_base_year": 2020,
        "starts_on": NEXT_ROUND,
        "method": Method.BASE_PERIOD,
    }
    return Plan(**usual | changes)


def carry_out(plan):
    take_over(plan=plan, keys=[proposal.key for proposal in propose_takeovers(plan)])


@pytest.mark.parametrize("is_chained", [False, True])
@pytest.mark.parametrize(
    ("method", "base_value", "price"),
    [
        (Method.BASE_PERIOD, "100.0", "103.12"),
        (Method.FACTOR, "99.75", "103.28"),
        (Method.NEUTRAL, "100.1905", "103.00"),
    ],
)
def test_each_method_shows_the_price_before_and_after(is_chained, method, base_value, price):
    small_tariff(is_chained=is_chained)
    store(NEW_BASE, 2020)
    (proposal,) = propose_takeovers(plan(method=method, factor=Decimal("0.95")))
    (row,) = proposal.prices
    assert str(proposal.takeovers["V"].new_value) == base_value
    assert (proposal.priced_on, str(row.before), str(row.after)) == (
        date(2022, 1, 1),
        "103.00",
        price,
    )


def test_the_new_base_counts_only_after_the_takeover_and_the_derivation_says_so():
    version = small_tariff()
    store(NEW_BASE | NEXT_VALUES, 2020)
    with pytest.raises(Refusal, match="anderen Basis"):
        work_out_round(version=version, on=NEXT_ROUND)
    carry_out(plan())
    adjustment = work_out_round(version=version, on=NEXT_ROUND)
    assert str(adjustment.rows[0].new_price) == "106.00"
    assert adjustment.readings["gp"][0].takeovers == (
        "Ab 01.01.2023 gilt Verbraucherpreisindex (2020=100) statt Verbraucherpreisindex "
        "(2015=100). Der Basiswert 105,0 wird zu 100,0. Das ist der Wert desselben "
        "Basiszeitraums (November 2020 bis Dezember 2020).",
    )


def test_one_index_replaces_another():
    version = small_tariff()
    store(NEW_BASE | NEXT_VALUES, 2020, "waermepreisindex")
    carry_out(plan(new_series=series("waermepreisindex"), method=Method.NEUTRAL))
    assert str(work_out_round(version=version, on=NEXT_ROUND).rows[0].new_price) == "105.87"


def test_without_an_overlap_the_price_in_force_is_set_against_the_next():
    small_tariff()
    store(NEXT_VALUES, 2020)
    (proposal,) = propose_takeovers(plan(method=Method.FACTOR, factor=Decimal("0.95")))
    assert not proposal.is_like_for_like
    assert (str(proposal.prices[0].before), str(proposal.prices[0].after)) == ("103.00", "106.17")


@pytest.mark.parametrize(
    ("changes", "obstacle"),
    [
        ({}, "(2020=100): November 2020 bis Dezember 2020"),
        ({"method": Method.NEUTRAL}, "Es fehlen Indexwerte"),
        ({"starts_on": date(2022, 1, 1)}, "Bis zum 01.01.2022 stehen die Preise fest"),
    ],
)
def test_what_stands_in_the_way_is_named(changes, obstacle):
    small_tariff()
    (proposal,) = propose_takeovers(plan(**changes))
    assert obstacle in proposal.obstacle


def test_twelve_months_never_become_twelve_quarters():
    small_tariff()
    (proposal,) = propose_takeovers(plan(new_series=series("tarifverdienste-energie")))
    assert "anderen Turnus" in proposal.obstacle


def test_a_preview_lapses_when_a_value_changes():
    small_tariff()
    store(NEW_BASE, 2020)
    (proposal,) = propose_takeovers(plan())
    store({"2020-12": "100.4"}, 2020, reason="Revision")
    with pytest.raises(Refusal, match="Inzwischen"):
        take_over(plan=plan(), keys=[proposal.key])


def test_a_takeover_can_be_withdrawn_until_a_round_rests_on_it():
    version = small_tariff()
    store(NEW_BASE | NEXT_VALUES, 2020)
    carry_out(plan())
    withdraw_takeover(takeover=Takeover.objects.get())
    carry_out(plan())
    adopt_round(version=version, on=NEXT_ROUND, waivers={}, used={}, by=None)
    with pytest.raises(Refusal, match="Die Umstellung bleibt"):
        withdraw_takeover(takeover=Takeover.objects.get())


@pytest.mark.parametrize(("method", "is_doubted"), [("base_period", True), ("neutral", False)])
def test_a_takeover_that_moves_a_price_is_doubted_and_not_ticked(client_as, method, is_doubted):
    small_tariff()
    store(NEW_BASE, 2020)
    asked = {"old": 2015, "new": series().editions.get(base_year=2020).pk, "method": method}
    url = reverse("indices:takeover", args=[series().pk])

    page = client_as("Admin").get(url, asked | {"starts_on": "1.1.2023"})

    (proposal,) = page.context["proposals"]
    assert ("verschiebt den Preis, um +0,1\xa0%" in page.text) == is_doubted
    assert (f'{proposal.key.replace(">", "&gt;")}" checked' in page.text) != is_doubted


def opening_price(draft):
    return str(catalogue.price_book(draft).level(draft.starts_on).prices["grundpreis"].price)


@pytest.mark.parametrize(
    ("starts_on", "rebase", "next_price"),
    [
        (date(2022, 6, 1), False, "106.00"),
        (date(2022, 6, 1), True, "105.82"),  # 103,00 × (0,4 + 0,6 × 110 / 105,2)
        (NEXT_ROUND, True, "105.82"),
    ],
)
def test_the_assistant_takes_drafts_along(starts_on, rebase, next_price):
    draft, _ = copy_version(source=small_tariff(), starts_on=starts_on, rebase=rebase)
    store(NEW_BASE | NEXT_VALUES, 2020)

    carry_out(plan())

    assert opening_price(draft) == "103.00"
    assert str(work_out_round(version=draft, on=NEXT_ROUND).rows[0].new_price) == next_price


def test_a_draft_that_was_left_out_takes_the_prices_in_force_on_the_new_base(client_as):
    version = small_tariff()
    draft, _ = copy_version(source=version, starts_on=date(2022, 6, 1))
    store(NEW_BASE | NEXT_VALUES, 2020)
    take_over(plan=plan(), keys=[p.key for p in propose_takeovers(plan()) if p.version == version])
    adopt_round(version=version, on=NEXT_ROUND, waivers={}, used={}, by=None)
    move_start(version=draft, starts_on=date(2023, 6, 1))
    assert outdated_prices(draft)

    client_as("Preispflege").post(reverse("tariffs:take_prices", args=[draft.pk]))

    symbol = draft.clauses.get().symbols.get()
    assert (opening_price(draft), symbol.base_year, str(symbol.base_value)) == (
        "106.00",
        2020,
        "110.0",
    )


def test_prices_that_could_not_be_taken_over_are_named(client_as):
    draft, _ = copy_version(source=small_tariff(), starts_on=date(2021, 6, 1))
    draft.components.update(clause=None)
    move_start(version=draft, starts_on=date(2022, 6, 1))

    url = reverse("tariffs:take_prices", args=[draft.pk])

    assert (
        "Nicht übernommen ist der geltende Preis für Grundpreis"
        in client_as("Preispflege").post(url, follow=True).text
    )
