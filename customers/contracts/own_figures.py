"""The figures that a contract may have of its own: agreed prices, base prices and base values."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from pricing.engine.contracts.terms import OwnTerms, base_value_key
from pricing.engine.errors import Refusal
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

    @property
    def heading(self) -> str:
        """That of its column in a contract list."""
        return f"{self.kind.label} {self.key}"

    def value_in(self, own: OwnTerms) -> Decimal | None:
        if self.kind is Kind.AGREED_PRICE:
            agreed = own.agreed_prices.get(self.key)
            return agreed.price if agreed else None
        numbers = own.base_prices if self.kind is Kind.BASE_PRICE else own.base_values
        return numbers.get(self.key)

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
            unit=f"{place.unit} {place.component.stated.label}",
            general=place.row.price,
        )
        for kind in (Kind.AGREED_PRICE, Kind.BASE_PRICE)
        for place in tariff.recurring_part.places()
    ]
    values = [
        OwnFigure(
            kind=Kind.BASE_VALUE,
            key=base_value_key(clause, symbol.name),
            label=f"{clause.label}: {symbol.name}₀"
            + (f" ({symbol.label})" if symbol.label else ""),
            general=symbol.base_value,
        )
        for clause in tariff.clauses
        for symbol in clause.indices
    ]
    return prices + values
