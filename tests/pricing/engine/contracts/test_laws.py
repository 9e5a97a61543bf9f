"""The laws that hold for every tariff and history. The second, on offers, is with the offers."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pricing.engine.clauses import Rounding
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.vat import Basis
from tests.pricing.engine.contracts.network import (
    CAPPED,
    CORRIDOR,
    LEVY,
    PLAIN,
    START,
    contract,
    copy_of,
    moved,
    network,
    repriced,
    stage,
    with_rounds,
)

END = date(2026, 6, 30)
YEARS = range(2023, 2027)
ONE_DAY = timedelta(days=1)

INDEX = st.decimals(60, 220, places=1)
LEVIES = st.decimals(0, 15, places=2)
PRICES = st.decimals(40, 200, places=2).map(str)
ROUNDINGS = st.sampled_from([Rounding(), Rounding(ratio_places=2), Rounding(factor_places=3)])


def days(first=START, last=END):
    """Days of rounds and of VAT changes are where things go wrong, so they come up often."""
    special = [date(year, 1, 1) for year in YEARS] + [date(2022, 10, 1), date(2024, 4, 1)]
    within = [each for each in special if first <= each <= last]
    return st.dates(first, last) | st.sampled_from(within or [first])


@st.composite
def networks(draw):
    formula = draw(st.sampled_from([PLAIN, LEVY, CAPPED, CORRIDOR]))
    stated = draw(st.sampled_from(Basis))
    return network(
        *draw(st.lists(INDEX, min_size=4, max_size=4)),
        formula=formula,
        levy=draw(st.lists(LEVIES, min_size=4, max_size=4)),
        waivers=draw(st.dictionaries(st.sampled_from(YEARS), PRICES, max_size=2)),
        is_chained=formula != LEVY and draw(st.booleans()),
        base_at_contract_start=draw(st.booleans()),
        threshold_percent=draw(st.sampled_from([None, None, Decimal(5)])),
        rounding=draw(ROUNDINGS),
        row={"vat_class": "heat", "stated": stated},
        tariff={"totals_from": stated},
    )


@st.composite
def own_terms(draw):
    on_request = draw(st.integers(0, 4)) == 0
    kinds = ["agreed", "base"] if on_request else ["agreed", "base", "values", None]
    terms = {kind: draw(PRICES) for kind in [draw(st.sampled_from(kinds))] if kind}
    if draw(st.booleans()):
        terms["discounts"] = (Discount(size=draw(st.decimals(1, 30, places=1))),)
        terms["discounts_end_on"] = draw(st.none() | days())
    if draw(st.booleans()):
        terms["free_lines"] = (FreeLine(label="Wartung", price=Decimal(80), vat_class="full"),)
    return terms | ({"mwh": "600", "row": "ap.2"} if on_request else {})


@st.composite
def histories(draw):
    """A contract that gets new terms once, and perhaps on a version with another price."""
    first, start = draw(networks()), draw(days(last=date(2025, 1, 1)))
    later, version = draw(days(start + ONE_DAY)), first
    if draw(st.booleans()):
        tariff = repriced(replace(first.book.tariff, starts_on=later), draw(PRICES))
        book = replace(first.book, tariff=tariff, adjustments=())
        version = with_rounds(book, first.indices, [y for y in YEARS if y > later.year], {})
    old = stage(first, start, **draw(own_terms()))
    new = stage(version, later, **draw(own_terms()))
    assume(old.inputs == new.inputs)
    return Timeline([old, new])


def charges(timeline, on):
    return [(ln.unit_price, ln.amount, ln.vat_percent) for ln in timeline.cost_on(on).lines]


def listed(timeline, on):
    """What is charged, and the rows that another consumption would reach."""
    rows = timeline.price_list_on(on).rows
    return charges(timeline, on), [(row.key, row.price) for row in rows if row.place]


@given(
    past=st.tuples(INDEX, LEVIES),
    since=st.tuples(INDEX, LEVIES),
    formula=st.sampled_from([PLAIN, LEVY]),
    kind=st.sampled_from(["fixed", "chained", "from the start"]),
    rounding=ROUNDINGS,
    start=days(date(2024, 1, 1), date(2025, 12, 31)),
    term=st.sampled_from(["none", "agreed", "agreed with a base value", "on request", "base"]),
    price=PRICES,
)
def test_nothing_moves_nothing_changes(past, since, formula, kind, rounding, start, term, price):
    assume(kind != "chained" or formula == PLAIN)  # a chain would add its levy anew each year
    assume(term != "base" or kind == "chained")  # elsewhere a base price may catch up
    index, levy = zip(past, since, since, since, strict=True)
    general = network(
        *index,
        formula=formula,
        levy=levy,
        rounding=rounding,
        is_chained=kind == "chained",
        base_at_contract_start=kind == "from the start",
    )
    assume(term != "agreed with a base value" or kind != "chained")
    terms = {
        "none": {},
        "agreed": {"agreed": price},
        "agreed with a base value": {"agreed": price, "values": "87.3"},
        "on request": {"agreed": price, "mwh": "600", "row": "ap.2"},
        "base": {"base": price},
    }
    timeline = contract(general, start, **terms[term])

    assert charges(timeline, END) == charges(timeline, start)
    assert not any(map(timeline.change_on, timeline.turning_days()))


@settings(max_examples=60)
@given(histories())
def test_old_is_the_eve_and_new_is_the_day(timeline):
    for change in filter(None, map(timeline.change_on, timeline.turning_days())):
        assert change.before == timeline.cost_on(change.on - ONE_DAY)
        assert change.after == timeline.cost_on(change.on)
        for row in change.adjustment.rows if change.adjustment else ():
            (listed,) = (each for each in change.new_prices.rows if each.key == row.key)
            assert row.new_price in (listed.price.net, listed.price.gross)


@settings(max_examples=60)
@given(histories())
def test_every_change_is_told_once_and_with_a_cause(timeline):
    turning = timeline.turning_days()
    changes = list(filter(None, map(timeline.change_on, turning)))

    for first, following in zip(turning, [*turning[1:], END + timedelta(days=400)], strict=True):
        assert charges(timeline, first) == charges(timeline, following - ONE_DAY)
    differing = [on for on in turning[1:] if listed(timeline, on) != listed(timeline, on - ONE_DAY)]
    assert [change.on for change in changes] == differing
    assert all(change.causes for change in changes)


@settings(max_examples=150)
@given(networks(), own_terms(), st.sampled_from(["continuing", "bare", "rebased"]), st.data())
def test_a_copy_changes_nothing(original, terms, way, data):
    start = data.draw(days(last=date(2025, 1, 1)))
    copied_on = data.draw(days(START + ONE_DAY, date(2025, 12, 31)))
    moved_on = data.draw(days(max(start + ONE_DAY, copied_on)))
    later_waivers = any(a.waivers for a in original.book.adjustments if a.effective_on > copied_on)
    assume(way == "continuing" or not later_waivers)  # on other prices it is another waiver
    staying = contract(original, start, **terms)

    moving = moved(staying, copy_of(original, copied_on, way=way), moved_on)

    for on in {moved_on, *staying.turning_days()}:
        assert charges(moving, on) == charges(staying, on)
        assert bool(moving.change_on(on)) == bool(staying.change_on(on))
