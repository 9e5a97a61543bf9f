"""The contract that an offer describes, and what that will cost after rounds already approved."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import ContractChange, paired_lines
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.cost_comparison import OwnSupply, compare_costs
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line
from pricing.engine.quoting import calculate_with_quotes
from pricing.engine.tariff import Billing, TariffKind
from quotes.offers.calculation import price_offer
from quotes.offers.statement import LaterPrice, LaterRound, Statement
from quotes.offers.terms import ExtraKind, Terms

LATER_ROUNDS_SHOWN = 4


@dataclass(frozen=True, kw_only=True)
class ContractTerms:
    """These terms are what a contract must say in order to cost what its offer does."""

    inputs: dict[str, str]
    own: OwnTerms

    def timeline(self, version: PricedVersion, *, starts_on: date) -> Timeline:
        stage = Stage(starts_on=starts_on, version=version, inputs=self.inputs, own=self.own)
        return Timeline([stage])


def statement_for(book: PriceBook, terms: Terms, *, on: date) -> Statement:
    """Return an offer's figures for supply from a day, with all that its contract adds to them."""
    level = book.level(on)
    statement = price_offer(level, terms)
    own_supply = terms.own_supply if book.tariff.kind is TariffKind.HEAT else None
    has_later_round = any(adjustment.effective_on > on for adjustment in book.adjustments)
    if not (has_later_round or own_supply) or statement.yearly.full_gross is None:
        return statement
    version = PricedVersion(book, catalogue.indices_for(book.tariff))
    contract = contract_terms(level, terms, statement).timeline(version, starts_on=on)
    if own_supply:
        statement = _with_cost_comparison(statement, own_supply, contract)
    return _with_later_rounds(statement, contract) if has_later_round else statement


def _with_cost_comparison(statement: Statement, own: OwnSupply, contract: Timeline) -> Statement:
    try:
        return replace(statement, cost_comparison=compare_costs(own, contract))
    except Refusal as refusal:  # the offer's own amounts stay on the page
        return replace(statement, cost_comparison_obstacle=str(refusal))


def _with_later_rounds(statement: Statement, contract: Timeline) -> Statement:
    try:
        changes = rounds_ahead(contract)[-LATER_ROUNDS_SHOWN:]
    except Refusal:  # a quoted price needs a base price first, which accepting asks for
        return statement
    offered = contract.cost_on(contract.first_day)
    return replace(statement, later_rounds=tuple(_later_rounds(offered, changes)))


def rounds_ahead(timeline: Timeline) -> list[ContractChange]:
    """Return the changes that approved rounds bring after a contract's first day."""
    changes = (timeline.change_on(day) for day in timeline.turning_days())
    return [change for change in changes if change and change.adjustment]


def contract_terms(
    level: PriceLevel,
    terms: Terms,
    statement: Statement,
    *,
    options: Collection[str] = (),
    starts_on: date = date.max,
) -> ContractTerms:
    """Return the terms of the contract that an offer leads to, with these options taken.

    Quoted prices are agreed for the offer's day, so a round before supply starts moves them too.
    Where supply starts earlier they are paid from then, and no round up to that day moves them.
    """
    declined = [o.input for o in statement.options if o.input and o.key not in options]
    inputs = terms.inputs | dict.fromkeys(declined, "nein")
    prices = calculate_with_quotes(level, inputs, terms.quotes).agreed_prices
    recurring = {place.key for place in level.tariff.recurring_part.places()}
    since = min(level.on, starts_on)
    free_lines = {
        key: extra.as_free_line(statement.basis)
        for key, extra in terms.keyed_extras.items()
        if extra.billing is not Billing.ONCE
        and (extra.kind is ExtraKind.FREE or (extra.kind is ExtraKind.OPTION and key in options))
    }
    own = OwnTerms(
        agreed_prices={
            k: AgreedPrice(price, since, priced_on=level.on if level.on > since else None)
            for k, price in prices.items()
            if k in recurring
        },
        free_lines=tuple(free_lines.values()),
        discounts=tuple(_discounts(terms, statement, options, free_lines)),
    )
    return ContractTerms(inputs=inputs, own=own)


def _discounts(
    terms: Terms, statement: Statement, options: Collection[str], free_lines: dict[str, FreeLine]
) -> Iterator[Discount]:
    """An offer's discount does not apply to its options, and so neither does the contract's."""
    taken = (option for option in statement.options if option.key in options)
    added = [item for option in taken for item in option.yearly.items]
    firm = {item.component for item in statement.yearly.items}
    alters_firm_lines = any(item.component and item.component in firm for item in added)
    spared = tuple(dict.fromkeys(item.component or free_lines[item.key].code for item in added))
    for key, extra in terms.keyed_extras.items():
        if extra.kind is not ExtraKind.DISCOUNT or extra.billing is Billing.ONCE:
            continue
        discount = extra.as_discount(statement.basis)
        if alters_firm_lines:  # the sum that it was a share of is gone, but its amount is known
            parts = (item for item in statement.yearly.items if item.key.startswith(f"{key}."))
            amount = -sum((item.amount for item in parts if item.amount), Decimal(0))
            yield replace(discount, size=amount, is_percent=False)
        else:
            yield replace(discount, spares=spared)


def _later_rounds(offered: Calculation, changes: list[ContractChange]) -> Iterator[LaterRound]:
    shown = offered
    for change in changes:
        changed = (
            LaterPrice(label=pair.label, unit=pair.line.unit, price=pair.new.unit_price)
            for pair in paired_lines(shown, change.after)
            if pair.new and pair.new.unit_price and not _has_the_same_price(pair.old, pair.new)
        )
        yield LaterRound(
            on=change.on,
            prices=tuple(changed),
            yearly_gross=change.after.yearly.gross,
            monthly=change.after.instalment,
            is_provisional=bool(change.adjustment and change.adjustment.is_provisional),
        )
        shown = change.after


def _has_the_same_price(old: Line | None, new: Line) -> bool:
    return old is not None and old.unit_price == new.unit_price
