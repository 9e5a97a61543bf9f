"""The customer's answer, and the contract that follows from a yes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db import transaction

from customers.contracts.operations import create_contract
from customers.models import Contract
from pricing import catalogue
from pricing.common.snapshots import thaw
from pricing.engine.calculation import calculate
from pricing.engine.errors import Refusal, quoted
from pricing.engine.lines import exact_amount
from pricing.engine.numbers import format_date
from pricing.engine.rounding import as_figure
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Component, Tariff
from quotes.models import Offer
from quotes.offers.items import OfferLine
from quotes.offers.statement import Statement
from quotes.offers.status import Status, check_move, locked, move
from quotes.offers.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Supply:
    """The term of the contract. Without an instalment, it is a twelfth of the yearly cost."""

    starts_on: date
    ends_on: date | None = None
    instalment: Decimal | None = None


@transaction.atomic
def accept_offer(
    *, offer: Offer, on: date, options: Sequence[str] = (), supply: Supply | None = None
) -> Offer:
    """`options` are the keys of those taken. Recurring lines of the tariff become a contract."""
    offer = _decided(offer, Status.ACCEPTED, on)
    statement = thaw(Statement, offer.statement)
    if unknown := set(options) - {option.key for option in statement.options}:
        raise Refusal(f"Die Option {quoted(min(unknown))} steht nicht im Angebot.")
    offer.options_taken = list(options)
    if statement.taking(offer.options_taken).needs_contract:
        offer.contract = _contract(offer, statement, supply or Supply(starts_on=on))
    move(offer, Status.ACCEPTED)
    return offer


@transaction.atomic
def decline_offer(*, offer: Offer, on: date, reason: str = "") -> Offer:
    offer = _decided(offer, Status.DECLINED, on)
    offer.decline_reason = reason
    move(offer, Status.DECLINED)
    return offer


def outside_contract(offer: Offer, items: Sequence[OfferLine]) -> list[OfferLine]:
    """The recurring lines that a contract, which only knows its tariff, cannot hold."""
    terms = thaw(Terms, offer.terms)
    carried = _own_prices(offer, terms.inputs, terms)
    return [
        item
        for item in items
        if item.is_recurring
        and (not item.component or (item.is_on_request and item.key not in carried))
    ]


def _decided(offer: Offer, status: Status, on: date) -> Offer:
    offer = locked(offer)
    check_move(offer, status)
    if offer.issued_on and on < offer.issued_on:
        raise Refusal(f"Das Angebot wurde erst am {format_date(offer.issued_on)} ausgestellt.")
    offer.decided_on = on
    return offer


def _contract(offer: Offer, statement: Statement, supply: Supply) -> Contract:
    terms = thaw(Terms, offer.terms)
    left = [o.input for o in statement.options if o.input and o.key not in offer.options_taken]
    inputs = terms.inputs | dict.fromkeys(left, "nein")
    monthly = statement.taking(offer.options_taken).yearly.monthly
    return create_contract(
        customer=offer.customer,
        site=offer.site,
        version=offer.version,
        starts_on=supply.starts_on,
        ends_on=supply.ends_on,
        inputs=inputs,
        instalment=monthly if supply.instalment is None else supply.instalment,
        base_prices=dict(_own_prices(offer, inputs, terms).values()),
    )


def _own_prices(
    offer: Offer, inputs: dict[str, str], terms: Terms
) -> dict[str, tuple[str, Decimal]]:
    """By line: the row and unit price that a quoted amount stands for, where that is exact."""
    if not terms.quoted:
        return {}
    level = catalogue.price_book(offer.version).level(offer.priced_on)
    rows = {(row.component.code, row.detail): row for row in level.price_list()}
    prices = {}
    for line in calculate(level, inputs, terms.quoted).lines:
        row = rows.get((line.code, line.detail))
        is_quoted = line.is_recurring and line.pricing is Pricing.ON_REQUEST
        if not (is_quoted and row and line.amount is not None):
            continue
        units = exact_amount(row.component, line.quantity, price=1)
        price = as_figure(Fraction(line.amount) / units, at_least=2)
        if isinstance(price, Decimal) and _takes_own_price(level.tariff, row.component):
            prices[line.key] = (row.key, price)
    return prices


def _takes_own_price(tariff: Tariff, component: Component) -> bool:
    """Under a clause with a fixed base, today's price as the base would be raised twice."""
    clause = tariff.clause(component.clause) if component.clause else None
    counts_from_now = not clause or clause.is_chained or clause.base_at_contract_start
    return counts_from_now and component.stated is tariff.totals_from and not component.factors
