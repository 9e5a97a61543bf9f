"""Own terms that reach across a held price, a change of base year, of VAT or of version."""

from dataclasses import replace
from decimal import Decimal

import pytest

from pricing.engine.book import PriceBook
from pricing.engine.clauses import Takeover
from pricing.engine.contracts.carrying import carry_terms
from pricing.engine.contracts.terms import AgreedPrice
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.copies import opening_of
from pricing.engine.vat import Basis
from tests.pricing.engine.builders import series, symbol
from tests.pricing.engine.contracts.network import (
    CLASSES,
    YEAR,
    contract,
    copy_of,
    day,
    moved,
    network,
    paid,
    repriced,
    stage,
    with_rounds,
    yearly,
)

FROM_START = {"base_at_contract_start": True}


def takeover(starts_on):
    return Takeover(
        starts_on=day(starts_on), series="N", old_value=Decimal(100), new_value=Decimal(80)
    )


def test_an_agreed_price_that_a_threshold_held_is_solved_with_later_base_values():
    held = network(102, 150, threshold_percent=Decimal(3))
    own = contract(held, "2022-06-01", agreed="90.00", values="125", bases_since=day("2023-06-01"))
    assert paid(own, 2023, 2024) == ["90.00", "119.30"]  # 90 × 1,14 / 0,86


def test_a_gross_base_price_holds_the_vat_of_its_own_day():
    stated = {"stated": Basis.GROSS, "vat_class": "heat"}
    following = network(100, tariff={"gross_follows_vat": True}, row=stated)
    assert paid(contract(following, "2023-06-01", base="107.00"), "2023-06-01") == ["100.00"]


def test_a_start_after_a_change_of_base_year_counts_from_the_new_series():
    indices = series("I", {"2022-01-01": "100"}) | series("N", {"2022-01-01": "88"})
    linked = symbol(takeovers=(takeover("2023-07-01"),))
    general = network(0, 0, indices=indices, symbols=[linked], **FROM_START)
    assert paid(contract(general, "2023-10-01"), 2024) == ["100.00"]
    assert paid(contract(general, "2023-06-01"), 2024) == ["107.00"]


class TestMovesToACopy:
    def moved_with(self, **terms):
        general = network(130, 150, **FROM_START)
        copy = copy_of(general, day("2023-07-01"))
        return Timeline([stage(general, "2022-06-01"), stage(copy, "2023-07-01", **terms)])

    def test_the_contracts_start_stays_the_first_one(self):
        assert paid(self.moved_with(), 2024) == ["135.00"]

    def test_a_base_price_given_with_the_move_counts_from_the_start_or_the_day_stated(self):
        assert paid(self.moved_with(base="80.00"), 2024) == ["108.00"]
        stated = self.moved_with(base="80.00", counts_from=day("2023-07-01"))
        assert paid(stated, 2024) == ["88.62"]  # 80 × (0,3 + 0,7 × 150/130)

    def test_the_originals_round_on_the_day_of_the_move_holds_if_the_copy_has_none(self):
        copy = copy_of(network(130), day("2023-07-01"))
        timeline = moved(contract(network(130, 150), "2022-03-01"), copy, day("2024-01-01"))
        assert paid(timeline, 2024) == ["135.00"]

    def test_a_waiver_on_a_rebased_copy_reaches_those_who_kept_the_old_bases(self):
        old = network(200, 150, waivers={2024: "121.50"})
        copy = copy_of(old, day("2023-07-01"), way="rebased")
        timeline = moved(contract(old, "2022-03-01"), copy, day("2023-07-01"))
        assert paid(timeline, 2024) == ["121.50"]

    def test_on_its_first_day_a_base_price_has_no_past_to_take_to_a_rebased_copy(self):
        old, first_day = network(200, 100), day("2023-07-01")
        copy = copy_of(old, first_day, way="rebased")
        own = carry_terms(contract(old, first_day, base="80.00"), copy, on=first_day).own
        assert own.base_prices == {}
        assert own.agreed_prices == {"ap.1": AgreedPrice(Decimal("80.00"), first_day)}

    def test_the_old_bases_are_converted_for_a_copy_that_knows_only_the_new_base_year(self):
        indices = yearly("I", 130) | yearly("N", 104, 120, 80)
        linked = symbol(window=YEAR, takeovers=(takeover("2024-01-01"),))
        old = network(0, 0, 0, indices=indices, symbols=[linked])
        tariff = repriced(replace(old.book.tariff, starts_on=day("2024-07-01")), "135.00")
        on_new_series = replace(linked, series="N", base_value=Decimal(120), takeovers=())
        tariff = replace(tariff, clauses=(replace(tariff.clauses[0], symbols=(on_new_series,)),))
        copy = with_rounds(PriceBook(tariff=tariff, vat_classes=CLASSES), indices, [2025], {})

        assert paid(contract(copy, "2024-07-01"), 2025) == ["103.50"]
        assert paid(moved(contract(old, "2022-03-01"), copy, day("2024-07-01")), 2025) == ["100.00"]


class TestAChangeOfBaseYear:
    INDICES = yearly("I", 130, 150) | yearly("N", 104, 120, 96)
    FIRST_DAY = day("2024-07-01")

    def linked(self):
        return symbol(window=YEAR, takeovers=(takeover("2024-07-01"),))

    @pytest.mark.parametrize("way", ["continuing", "rebased"])
    @pytest.mark.parametrize(("agreed", "price"), [("110.00", "122.73"), (None, "135.00")])
    def test_on_a_published_copys_first_day_changes_no_price(self, way, agreed, price):
        old = network(0, 0, indices=self.INDICES, symbols=[symbol(window=YEAR)])
        copy = copy_of(old, self.FIRST_DAY, way=way)
        (clause,) = copy.book.tariff.clauses
        symbols = (replace(clause.symbols[0], takeovers=self.linked().takeovers),)
        tariff = replace(copy.book.tariff, clauses=(replace(clause, symbols=symbols),))
        book = replace(copy.book, tariff=tariff, opening=opening_of(tariff, old.book, self.INDICES))
        copy = with_rounds(book, self.INDICES, [2025], {})

        timeline = moved(contract(old, "2023-06-01", agreed=agreed), copy, self.FIRST_DAY)

        assert paid(timeline, "2024-07-01", 2025) == [price, "103.64" if agreed else "114.00"]

    def test_converts_a_base_value_only_if_that_was_given_before_it(self):
        general = network(0, 0, 0, indices=self.INDICES, symbols=[self.linked()])
        before = contract(general, "2024-06-01", values="125")
        first = stage(general, "2022-06-01")
        after = Timeline([first, stage(general, "2024-09-01", values="100")])
        assert paid(before, 2025) == paid(after, "2025-01-01") == ["97.20"]
        assert paid(after, "2024-09-01") == ["135.00"]
