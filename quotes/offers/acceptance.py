"""The contract that accepting an offer would make, beside what was offered."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from pricing import catalogue
from pricing.common.snapshots import thaw
from pricing.common.staleness import fingerprint
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.terms import BasePrice
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.instalment_rule import InstalmentRule
from pricing.engine.levels import full_label
from pricing.engine.lines import Line
from quotes.models import OfferVariant
from quotes.offers.items import OfferLine
from quotes.offers.statement import Section, Statement
from quotes.offers.supply import ContractTerms, contract_terms, rounds_ahead
from quotes.offers.terms import Terms


@dataclass(frozen=True, kw_only=True)
class Supply:
    """The supply says when a contract runs. Without an instalment, it takes the tariff's."""

    starts_on: date
    ends_on: date | None = None
    instalment: Decimal | None = None
    base_prices: Mapping[str, Decimal] = field(default_factory=dict)  # where staff had to give one
    may_overlap: bool = True  # with a contract of the same tariff on the same site


@dataclass(frozen=True, kw_only=True)
class ContractPlan:
    """A plan holds the terms of a contract that is about to be made, and what it will cost."""

    terms: ContractTerms
    offered: Section
    costs: tuple[Calculation, ...]  # on its first day, and at the last prices known if they differ
    instalment: Decimal | None
    instalment_for: date

    @property
    def instalment_rule(self) -> InstalmentRule:
        return self.costs[-1].instalment_rule

    @property
    def differs(self) -> bool:
        return any(cost.yearly.gross != self.offered.totals.gross for cost in self.costs)

    @property
    def fingerprint(self) -> str:
        return fingerprint(*((cost.on, cost.yearly.gross) for cost in self.costs))

    @property
    def rows(self) -> dict[str, list[Decimal | None]]:
        """Each charge's yearly amount in the offer, and then in each of the costs."""
        columns: list[Sequence[OfferLine | Line]] = [
            self.offered.items,
            *(cost.lines for cost in self.costs),
        ]
        rows: dict[str, list[Decimal | None]] = {}
        for position, lines in enumerate(columns):
            for line in lines:
                amounts = rows.setdefault(line.label, [None] * len(columns))
                if line.amount is not None:
                    amounts[position] = (amounts[position] or 0) + line.amount
        return rows


def plan_contract(
    variant: OfferVariant, *, options: Collection[str], supply: Supply, on: date
) -> ContractPlan:
    """Work out the contract for a variant that is accepted `on` a day. Nothing is saved."""
    version = catalogue.priced_version(variant.version)
    terms, start = _terms(variant, version, options, supply), _first_priced_day(variant, supply)
    timeline = terms.timeline(version, starts_on=start)
    last_round = max([start, *(change.on for change in rounds_ahead(timeline))])
    first, last = timeline.cost_on(start), timeline.cost_on(max(last_round, on))
    return ContractPlan(
        terms=terms,
        offered=thaw(Statement, variant.statement).taking(options).yearly,
        costs=(first,) if last.yearly == first.yearly else (first, last),
        instalment=last.instalment if supply.instalment is None else supply.instalment,
        instalment_for=last.on if last.yearly != first.yearly else start,
    )


def rows_needing_a_base_price(
    variant: OfferVariant, *, options: Collection[str], supply: Supply
) -> dict[str, str]:
    """Return the labels, by key, of quoted rows whose formula cannot be solved for the price."""
    version = catalogue.priced_version(variant.version)
    own, labels = _terms(variant, version, options, supply).own, {}
    for key, agreed in own.agreed_prices.items():
        if key not in own.base_prices and not version.can_adjust(key, agreed):
            place = version.lineage.rows[key].place
            detail = version.tariff.row_label(place.component, place.position)
            labels[key] = full_label(place.component.label, detail)
    return labels


def _terms(
    variant: OfferVariant, version: PricedVersion, options: Collection[str], supply: Supply
) -> ContractTerms:
    terms = contract_terms(
        version.book.level(variant.offer.priced_on),
        thaw(Terms, variant.terms),
        thaw(Statement, variant.statement),
        options=options,
        starts_on=_first_priced_day(variant, supply),
    )
    # A formula without any price in it needs no base price: its next round sets the price anew.
    histories = version.lineage.rows
    unneeded = {
        key: agreed.price
        for key, agreed in terms.own.agreed_prices.items()
        if (clause := histories[key].clause) and not clause.builds_on_a_price
    }
    since = _first_priced_day(variant, supply)
    bases = {
        key: BasePrice(price, since) for key, price in {**unneeded, **supply.base_prices}.items()
    }
    return replace(terms, own=replace(terms.own, base_prices=bases))


def _first_priced_day(variant: OfferVariant, supply: Supply) -> date:
    return max(supply.starts_on, variant.version.starts_on)
