"""The figures that a contract may have of its own: agreed prices, base prices and base values."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum

from pricing.engine.clauses import Symbol
from pricing.engine.contracts.terms import (
    AgreedPrice,
    BasePrice,
    BaseValue,
    OwnTerm,
    OwnTerms,
    unit_of_own_price,
)
from pricing.engine.errors import Refusal
from pricing.engine.records import value_key
from pricing.engine.tariff import Tariff


class Kind(StrEnum):
    """Each kind of figure is named as the field of `OwnTerms` that holds it."""

    AGREED_PRICE = "agreed_prices"
    BASE_PRICE = "base_prices"
    BASE_VALUE = "base_values"

    @property
    def label(self) -> str:
        labels = {Kind.AGREED_PRICE: "Preis", Kind.BASE_PRICE: "Basispreis"}
        return labels.get(self, "Basiswert")


@dataclass(frozen=True, kw_only=True)
class OwnFigure:
    """An own figure is one place where a contract may depart from its tariff."""

    kind: Kind
    key: str
    label: str
    unit: str = ""
    general: Decimal | None  # the tariff's base price or base value
    symbol: Symbol | None = None  # of a base value

    @property
    def heading(self) -> str:
        """That of its column in a contract list."""
        return f"{self.kind.label} {self.key}"

    @property
    def is_base(self) -> bool:
        return self.kind is not Kind.AGREED_PRICE

    def term_in(self, own: OwnTerms) -> OwnTerm | None:
        term: OwnTerm | None = getattr(own, self.kind).get(self.key)
        return term

    def value_in(self, own: OwnTerms) -> Decimal | None:
        return term.figure if (term := self.term_in(own)) else None

    def term_for(self, number: Decimal, since: date) -> OwnTerm:
        kinds = {Kind.AGREED_PRICE: AgreedPrice, Kind.BASE_PRICE: BasePrice}
        term: OwnTerm = kinds.get(self.kind, BaseValue)(number, since)
        return term

    def put(self, term: OwnTerm | None, into: OwnTerms) -> OwnTerms:
        """Return the terms with this figure set, or without it."""
        terms = {**getattr(into, self.kind), self.key: term}
        return replace(into, **{self.kind: {key: t for key, t in terms.items() if t}})  # type: ignore[arg-type]

    def with_its_facts(self, term: OwnTerm) -> OwnTerm:
        """Write down the unit or the base year that a new term is given in."""
        if not isinstance(term, BaseValue):
            return term if term.unit else replace(term, unit=self.unit)
        assert self.symbol
        return replace(term, base_year=term.base_year or self.symbol.edition_on(term.since)[1])

    def check(self, number: Decimal) -> None:
        if self.kind is Kind.BASE_VALUE and number <= 0:
            raise Refusal("Ein Basiswert muss größer als 0 sein.")
        if number < 0 <= (self.general or 0):
            raise Refusal(f"Dieser {self.kind.label} darf nicht negativ sein.")


def own_figures(tariff: Tariff) -> list[OwnFigure]:
    """Return every figure that a contract on this tariff may have of its own."""
    prices = [
        OwnFigure(
            kind=kind,
            key=place.key,
            label=tariff.place_label(place),
            unit=unit_of_own_price(place),
            general=place.row.price,
        )
        for kind in (Kind.AGREED_PRICE, Kind.BASE_PRICE)
        for place in tariff.recurring_part.places()
    ]
    values = [
        OwnFigure(
            kind=Kind.BASE_VALUE,
            key=value_key(clause, symbol.name),
            label=f"{clause.label}: {symbol.name}₀"
            + (f" ({symbol.label})" if symbol.label else ""),
            general=symbol.base_value,
            symbol=symbol,
        )
        for clause in tariff.clauses
        for symbol in clause.indices
    ]
    return prices + values


def with_their_facts(own: OwnTerms, tariff: Tariff, *, since: date) -> OwnTerms:
    """Return the terms with each one's unit, base year or first day written down."""
    for figure in own_figures(tariff) if own.figures else ():
        if term := figure.term_in(own):
            own = figure.put(figure.with_its_facts(term), own)
    return replace(own, discounts=tuple(replace(d, since=d.since or since) for d in own.discounts))
