"""What each kind of own term does to a price, alone and where it meets another."""

from dataclasses import replace
from decimal import Decimal

import pytest

from pricing.engine.clauses import Rounding, Takeover
from pricing.engine.contracts.terms import AgreedPrice
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from tests.pricing.engine.builders import series, symbol
from tests.pricing.engine.contracts.network import (
    CAPPED,
    CORRIDOR,
    LEVY,
    PLAIN,
    YEAR,
    contract,
    day,
    network,
    paid,
    stage,
    yearly,
)

FROM_START = {"base_at_contract_start": True}


def gross(timeline, on):
    return str(timeline.cost_on(day(on)).yearly.gross)


class TestBasePrices:
    def test_one_is_charged_as_it_stands_and_then_put_into_the_formula(self):
        own = contract(network(130, 150), "2023-06-01", base="80.00")
        assert paid(own, "2023-06-01", 2024) == ["80.00", "108.00"]

    def test_one_that_is_older_than_the_record_has_had_its_rounds(self):
        own = contract(network(130, 150), "2023-06-01", base="80.00", bases_since=day("2022-03-01"))
        assert paid(own, "2023-06-01") == ["96.80"]

    def test_a_round_on_its_first_day_leaves_it_alone(self):
        assert paid(contract(network(130, 150), "2024-01-01", base="80.00"), 2024) == ["80.00"]

    def test_an_own_base_value_takes_effect_at_the_next_round(self):
        own = contract(network(130, 150), "2023-06-01", values="125")
        assert paid(own, "2023-06-01", 2024) == ["121.00", "114.00"]

    def test_under_a_chained_clause_it_is_an_agreed_price(self):
        own = contract(network(130, 150, 150, 165, is_chained=True), "2024-06-01", base="120.00")
        assert paid(own, 2025, 2026) == ["120.00", "128.40"]

    def test_a_chain_starts_from_an_own_base_value_given_with_it(self):
        own = contract(
            network(130, 150, is_chained=True), "2023-06-01", base="120.00", values="100"
        )
        assert paid(own, 2024) == ["162.00"]


class TestAgreedPrices:
    def test_one_follows_the_general_price_with_an_added_levy_apart(self):
        general = network(130, 150, 120, formula=LEVY, levy=[10, 10, 10])
        own = contract(general, "2023-06-01", agreed="115.00")
        assert paid(own, "2023-06-01", 2024, 2025) == ["115.00", "127.15", "108.93"]

    def test_one_holds_even_if_a_round_falls_on_its_first_day(self):
        own = contract(network(130, 150), "2023-01-01", agreed="110.00")
        assert paid(own, 2023, 2024) == ["110.00", "122.73"]

    def test_the_base_price_behind_it_is_not_rounded(self):
        own = contract(network(130, 900), "2023-06-01", agreed="110.00")
        assert paid(own, 2024) == ["600.00"]  # 90,91 would give 600,01

    def test_it_is_solved_with_the_rounding_steps_of_its_clause(self):
        coarse = network("133.3", "133.3", rounding=Rounding(ratio_places=1))
        assert paid(contract(coarse, "2023-06-01", agreed="110.00"), 2024) == ["110.00"]

    def test_with_an_own_base_value_it_still_stays_while_the_index_does(self):
        own = contract(network(100, 150), "2022-06-01", agreed="90.00", values="125")
        assert paid(own, 2023, 2024) == ["90.00", "119.30"]

    @pytest.mark.parametrize(("formula", "price"), [(CAPPED, "100.01"), (CORRIDOR, "99.00")])
    def test_it_is_solved_through_caps_and_floors(self, formula, price):
        own = contract(network(110, 127, formula=formula), "2023-06-01", agreed="90.00")
        assert paid(own, 2024) == [price]

    def test_below_a_threshold_it_stands_for_the_older_values(self):
        held = network(102, 110, threshold_percent=Decimal(3))
        assert paid(contract(held, "2023-06-01", agreed="90.00"), 2024) == ["96.30"]

    def test_a_row_on_request_starts_from_the_last_round_of_its_clause(self):
        for term in ("agreed", "base"):
            own = contract(
                network(130, 150), "2023-06-01", mwh="600", row="ap.2", **{term: "90.00"}
            )
            assert paid(own, "2023-06-01", 2024) == ["90.00", "100.41"]

    def test_a_formula_that_cannot_be_solved_needs_a_base_price(self):
        floored = network(130, 150, formula=f"max({PLAIN}; 100)")
        assert not floored.can_adjust("ap.1", AgreedPrice(Decimal(90), day("2023-06-01")))
        assert floored.can_adjust("ap.1", AgreedPrice(Decimal(110), day("2023-06-01")))
        unsolved = contract(floored, "2023-06-01", agreed="90.00")
        assert paid(unsolved, "2023-12-31") == ["90.00"]
        with pytest.raises(Refusal, match="Bitte geben Sie einen Basispreis an"):
            paid(unsolved, 2024)
        both = contract(floored, "2023-06-01", agreed="90.00", base="80.00")
        assert paid(both, "2023-06-01", 2024) == ["90.00", "108.00"]

    def test_a_change_of_base_year_alone_does_not_move_it(self):
        link = Takeover(
            starts_on=day("2024-01-01"), series="N", old_value=Decimal(100), new_value=Decimal(80)
        )
        indices = yearly("I", 130) | yearly("N", 104, 104, 120)
        rebased = network(
            0, 0, 0, indices=indices, symbols=[symbol(window=YEAR, takeovers=(link,))]
        )
        assert paid(contract(rebased, "2023-06-01", agreed="110.00"), 2024, 2025) == [
            "110.00",
            "122.73",
        ]

    def test_dropping_it_leads_back_to_the_general_price(self):
        general = network(130, 150)
        own = Timeline([stage(general, "2022-06-01", agreed="90.00"), stage(general, "2023-06-01")])
        assert paid(own, "2023-05-31", "2023-06-01") == ["108.90", "121.00"]


class TestBasesOfTheStart:
    def test_each_contract_counts_from_its_own(self):
        general = network(130, 150, **FROM_START)
        assert paid(contract(general, "2022-06-01"), 2024) == ["135.00"]
        assert paid(contract(general, "2023-06-01"), "2023-06-01", 2024) == ["121.00", "134.03"]
        assert paid(contract(general, "2023-01-01"), 2023, 2024) == ["121.00", "134.03"]

    def test_an_added_levy_is_counted_once(self):
        general = network(100, 100, 120, formula=LEVY, levy=[10, 10, 10], **FROM_START)
        assert paid(contract(general, "2023-06-01"), 2024, 2025) == ["110.00", "124.00"]

    def test_with_the_window_valid_the_base_is_the_value_in_force(self):
        power = series("I", {"2022-01-01": "100", "2023-07-01": "140", "2024-09-01": "154"})
        general = network(0, 0, 0, indices=power, symbols=[symbol()], **FROM_START)
        assert paid(contract(general, "2023-10-01"), 2024, 2025) == ["100.00", "107.00"]
        assert paid(contract(general, "2023-06-30"), 2024) == ["128.00"]
        assert paid(contract(general, "2023-10-01", agreed="90.00"), 2024, 2025) == [
            "90.00",
            "96.30",
        ]

    def test_a_missing_value_of_the_start_is_named_once_a_round_needs_it(self):
        months = series("I", {"2023-01": "110", "2024-01": "120"})
        own = contract(
            network(0, 0, indices=months, symbols=[symbol()], **FROM_START), "2023-06-15"
        )
        assert paid(own, "2023-12-31") == ["107.00"]
        with pytest.raises(Refusal, match="I: Juni 2023"):
            paid(own, 2024)

    def test_an_own_base_price_or_value_replaces_only_its_own_half(self):
        general = network(130, 150, **FROM_START)
        assert paid(contract(general, "2023-06-01", base="80.00"), 2024) == ["88.62"]
        assert paid(contract(general, "2023-06-01", values="100"), 2024) == ["163.35"]

    def test_new_inputs_keep_them(self):
        general = network(130, 150, **FROM_START)
        later = stage(general, "2023-06-01", mwh="10", bases_since=day("2022-06-01"))
        assert paid(Timeline([stage(general, "2022-06-01"), later]), 2024) == ["135.00"]


class TestWaivers:
    def test_one_lowers_an_own_price_in_proportion(self):
        own = contract(network(130, 150, waivers={2024: "121.50"}), "2023-06-01", base="80.00")
        assert paid(own, 2024) == ["97.20"]

    def test_freezing_prices_twice_cuts_none(self):
        frozen = network(130, 150, 150, waivers={2023: "100.00", 2024: "100.00"}, **FROM_START)
        assert paid(contract(frozen, "2023-06-01"), 2024, 2025) == ["100.00", "110.77"]

    def test_it_never_raises_a_price_above_its_own_formula(self):
        general = network(130, 130, waivers={2023: "100.00", 2024: "115.00"})
        assert paid(contract(general, "2023-06-01", agreed="90.00"), 2024) == ["90.00"]

    def test_a_frozen_price_keeps_its_places(self):
        general = network(130, waivers={2023: "100.00"})
        assert paid(contract(general, "2022-06-01", agreed="90.125"), 2023) == ["90.125"]


class TestDiscountsAndFreeLines:
    TEN_PERCENT = (Discount(size=Decimal(10)),)
    METER = FreeLine(
        label="Zähler", price=Decimal("5.00"), billing=Billing.MONTHLY, vat_class="low"
    )

    def test_a_discount_is_a_line_of_its_own_until_its_last_day(self):
        own = contract(
            network(130),
            "2022-03-01",
            discounts=self.TEN_PERCENT,
            discounts_end_on=day("2023-06-30"),
        )
        days = ["2022-03-01", "2023-06-30", "2023-07-01"]
        assert [gross(own, on) for on in days] == ["2142.00", "2591.82", "2879.80"]
        assert paid(own, 2023) == ["121.00"]

    def test_no_clause_moves_a_free_line_and_a_discount_is_shared_by_vat_rate(self):
        own = contract(
            network(130), "2022-03-01", discounts=self.TEN_PERCENT, free_lines=(self.METER,)
        )
        lines = own.cost_on(day("2023-01-01")).lines
        assert [str(line.amount) for line in lines] == ["2420.00", "60.00", "-242.00", "-6.00"]
        assert gross(own, "2023-01-01") == "2649.60"

    def test_a_discount_spares_what_it_names_and_never_exceeds_the_rest(self):
        large = Discount(size=Decimal(5000), is_percent=False, spares=(self.METER.code,))
        own = contract(network(130), "2022-03-01", discounts=(large,), free_lines=(self.METER,))
        assert gross(own, "2022-03-01") == "64.20"

    def test_gross_sums_stay_gross_on_a_tariff_that_totals_from_net(self):
        own = contract(
            network(130),
            "2022-03-01",
            discounts=(Discount(size=Decimal(119), is_percent=False, stated=Basis.GROSS),),
            free_lines=(
                replace(self.METER, price=Decimal("11.90"), stated=Basis.GROSS, vat_class="full"),
            ),
        )
        assert gross(own, "2022-03-01") == "2403.80"


def test_a_gross_price_follows_the_vat_of_the_day_it_was_agreed_for():
    stated = {"row": {"stated": Basis.GROSS, "vat_class": "heat"}}
    following = network(100, 100, tariff={"gross_follows_vat": True}, **stated)
    own = contract(following, "2023-06-01", agreed="107.00")
    prices = [own.cost_on(day(on)).lines[0].unit_price for on in ("2024-03-31", "2024-04-01")]
    assert [(str(p.net), str(p.gross)) for p in prices] == [
        ("100.00", "107.00"),
        ("100.00", "119.00"),
    ]
    assert paid(contract(following, "2022-06-01"), "2022-06-01", 2024) == ["84.03", "84.03"]
    assert paid(contract(network(100, **stated), "2022-06-01"), "2022-06-01", 2023) == [
        "84.03",
        "93.46",
    ]
