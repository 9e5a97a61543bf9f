"""Old against new, moves, and the instalment."""

from dataclasses import replace
from decimal import Decimal

import pytest

from pricing.engine.book import PriceBook
from pricing.engine.contracts.carrying import carry_terms
from pricing.engine.contracts.instalments import EnteredInstalment
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.extras import Discount
from tests.pricing.engine.contracts.network import (
    CAPPED,
    CLASSES,
    LEVY,
    contract,
    copy_of,
    day,
    moved,
    network,
    paid,
    repriced,
    stage,
    with_rounds,
)


def figures(change):
    costs = (change.before.yearly.gross, change.after.yearly.gross, change.instalment.new)
    return [*map(str, costs), *change.causes]


def successor(original, starts_on, price, *years):
    tariff = repriced(replace(original.book.tariff, starts_on=day(starts_on)), price)
    return with_rounds(PriceBook(tariff=tariff, vat_classes=CLASSES), original.indices, years, {})


def entered(amount, on):
    return EnteredInstalment(Decimal(amount), day(on))


def test_a_move_on_the_day_of_a_round_compares_with_what_was_paid():
    old = network(130, 150, 120, formula=LEVY, levy=[10, 10, 10])
    first = stage(old, "2022-03-01", instalment=entered("287.58", "2022-03-01"))
    timeline = moved(Timeline([first]), successor(old, "2025-01-01", "124.00"), day("2025-01-01"))
    assert figures(timeline.change_on(day("2025-01-01"))) == [
        "3451.00",
        "2951.20",
        "245.93",
        "move",
    ]


def test_the_new_versions_round_is_explained_from_the_price_that_was_paid():
    old = network(130, 150, 120)
    new = successor(old, "2023-07-01", "90.00", 2024, 2025)
    timeline = moved(contract(old, "2022-03-01"), new, day("2025-01-01"))
    change = timeline.change_on(day("2025-01-01"))
    (row,) = timeline.book_behind(change).adjustment_on(change.on).rows
    assert (str(row.old_price), str(row.new_price), change.causes) == (
        "135.00",
        "102.60",
        ("move", "round"),
    )


def test_both_sides_use_the_inputs_of_the_day():
    general = network(130)
    timeline = Timeline(
        [
            stage(general, "2022-03-01"),
            stage(general, "2023-01-01", mwh="10", bases_since=day("2022-03-01")),
        ]
    )
    assert figures(timeline.change_on(day("2023-01-01"))) == [
        "1190.00",
        "1439.90",
        "119.99",
        "round",
    ]


def test_new_inputs_alone_are_no_change_and_neither_is_a_first_day():
    general = network(130)
    timeline = Timeline([stage(general, "2023-01-01"), stage(general, "2023-06-01", mwh="10")])
    assert [timeline.change_on(on) for on in timeline.turning_days()] == [None, None]


def test_a_contract_older_than_its_record_is_told_of_a_round_on_the_first_recorded_day():
    general, on, start = network(130), day("2023-01-01"), day("2015-01-01")
    assert Timeline([stage(general, on)], starts_on=start).change_on(on).causes == ("round",)
    assert Timeline([stage(general, on, agreed="90.00")], starts_on=start).change_on(on) is None


def test_own_price_waiver_move_vat_and_discount_on_one_timeline():
    old = network(130, 150, 120, waivers={2024: "128.25"}, row={"vat_class": "heat"})
    ten = {"discounts": (Discount(size=Decimal(10)),), "discounts_end_on": day("2024-03-31")}
    own = contract(old, "2022-03-01", agreed="80.00", **ten)
    timeline = moved(own, copy_of(old, day("2023-07-01")), day("2023-09-15"))
    changes = filter(None, map(timeline.change_on, timeline.turning_days()))
    assert [(str(c.on), str(c.after.yearly.gross), *c.causes) for c in changes] == [
        ("2022-10-01", "1540.80", "vat"),
        ("2023-01-01", "1864.37", "round"),
        ("2024-01-01", "1976.08", "round"),  # 108,00 × 0,95
        ("2024-04-01", "2441.88", "vat", "discount_ends"),
        ("2025-01-01", "2170.56", "round"),
    ]


class TestCopies:
    @pytest.mark.parametrize("way", ["continuing", "bare"])
    def test_one_that_keeps_its_bases_caps_from_the_price_in_force(self, way):
        old = network(130, 160, formula=CAPPED)
        copy = copy_of(old, day("2023-07-01"), way=way)
        timeline = moved(contract(old, "2022-03-01"), copy, day("2023-07-01"))
        assert paid(timeline, "2023-07-01", 2024) == ["121.00", "142.00"]

    def test_a_continuing_one_has_the_same_prices_for_new_contracts(self):
        copy = copy_of(network(130, 160, formula=CAPPED), day("2023-07-01"))
        assert paid(contract(copy, "2023-08-01"), "2023-08-01", 2024) == ["121.00", "142.00"]
        on_request = contract(copy, "2023-08-01", mwh="600", row="ap.2", agreed="90.00")
        assert paid(on_request, 2024) == ["105.62"]

    def test_a_rebased_one_has_new_bases_for_new_contracts_alone(self):
        old = network(200, 100)
        copy, first = copy_of(old, day("2023-07-01"), way="rebased"), stage(old, "2022-03-01")
        assert paid(contract(copy, "2023-07-01"), 2024) == ["110.50"]
        assert paid(moved(Timeline([first]), copy, day("2023-07-01")), 2024) == ["100.00"]
        afresh = stage(copy, "2023-07-01", starts_afresh=True)
        assert paid(Timeline([first, afresh]), 2024) == ["110.50"]

    def test_one_stays_a_copy_when_the_round_that_it_took_is_corrected(self):
        provisional, final = network(200, 100), network(190, 100)
        copy = copy_of(provisional, day("2023-07-01"), way="rebased")
        old = PricedVersion(final.book, final.indices, superseded=provisional.book.adjustments[:1])
        timeline = moved(contract(old, "2022-03-01", base="80.00"), copy, day("2023-07-01"))
        assert paid(timeline, "2023-07-01", 2024) == ["130.40", "80.00"]

    def test_a_round_that_only_the_copy_had_is_caught_up_with_on_the_move(self):
        copy = copy_of(network(130, 150), day("2023-07-01"))
        timeline = moved(
            contract(network(130), "2022-03-01", base="80.00"), copy, day("2024-03-01")
        )
        assert paid(timeline, "2024-02-29", "2024-03-01") == ["96.80", "108.00"]


class TestCarryingTermsToAChangedVersion:
    OLD = network(130, 150)
    NEW = successor(OLD, "2023-07-01", "140.00", 2024)

    def test_the_own_price_in_force_becomes_an_agreed_one(self):
        timeline = moved(
            contract(self.OLD, "2022-03-01", base="80.00"), self.NEW, day("2023-07-01")
        )
        assert paid(timeline, "2023-07-01") == ["96.80"]
        assert timeline.change_on(day("2023-07-01")) is None

    def test_what_has_no_place_is_named(self):
        own = contract(self.OLD, "2022-03-01", base="80.00", values="90")
        carried = carry_terms(
            own,
            successor(self.OLD, "2023-07-01", "140.00"),
            on=day("2023-07-01"),
            to_changed_rows=False,
        )
        assert carried.left_behind[0] == "eigener Preis für ap, bis 500\u00a0MWh"
        assert (carried.own.base_prices, carried.own.agreed_prices) == ({}, {})


class TestInstalments:
    GENERAL = network(130, 150)
    TOLD = {day("2023-01-01"): Decimal("239.98")}

    def timeline(self, *entries, told=None):
        stages = [
            stage(self.GENERAL, on, instalment=entry, bases_since=day("2022-03-01"))
            for on, entry in entries
        ]
        return Timeline(stages, proposals=told)

    def test_the_second_year_follows_the_first_notice(self):
        timeline = self.timeline(("2022-03-01", entered("198.33", "2022-03-01")), told=self.TOLD)
        assert [str(timeline.instalment_on(day(on))) for on in ("2022-12-31", "2023-01-01")] == [
            "198.33",
            "239.98",
        ]
        assert str(timeline.change_on(day("2024-01-01")).instalment.new) == "267.75"

    @pytest.mark.parametrize("on", ["2023-01-01", "2023-06-01"])
    def test_one_entered_for_that_day_or_later_holds_instead(self, on):
        first = ("2022-03-01", entered("198.33", "2022-03-01"))
        timeline = self.timeline(first, (on, entered("250.00", on)), told=self.TOLD)
        assert str(timeline.instalment_on(day("2023-12-31"))) == "250.00"

    def test_one_taken_from_the_coming_prices_is_not_raised_again(self):
        timeline = self.timeline(("2022-12-01", entered("239.98", "2023-01-01")))
        proposals = [
            timeline.change_on(day(on)).instalment.new for on in ("2023-01-01", "2024-01-01")
        ]
        assert list(map(str, proposals)) == ["239.98", "267.75"]
