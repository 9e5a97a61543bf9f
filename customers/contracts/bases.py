"""The base prices and base values that a contract may have of its own."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from pricing.engine.adjustment import base_value_key
from pricing.engine.errors import Refusal
from pricing.engine.levels import full_label
from pricing.engine.tariff import Billing, Component, Tariff


@dataclass(frozen=True)
class Base:
    kind: Literal["base_prices", "base_values"]  # the state's field that holds it
    key: str
    label: str
    unit: str
    general: Decimal | None  # the tariff's own

    @property
    def heading(self) -> str:
        return f"{'Basispreis' if self.kind == 'base_prices' else 'Basiswert'} {self.key}"

    def check(self, number: Decimal) -> None:
        if self.kind == "base_values" and number <= 0:
            raise Refusal("Ein Basiswert muss größer als 0 sein.")
        if number < 0 <= (self.general or 0):
            raise Refusal("Dieser Basispreis darf nicht negativ sein.")


def is_recurring(component: Component) -> bool:
    return component.billing not in (Billing.ONCE, Billing.FEE)


def possible_bases(tariff: Tariff) -> list[Base]:
    prices = [
        Base(
            "base_prices",
            component.row_key(position),
            full_label(component.label, tariff.row_label(component, position)),
            f"{component.unit} {component.stated.label}",
            row.price,
        )
        for component in tariff.components
        if is_recurring(component)
        for position, row in enumerate(component.rows)
    ]
    values = [
        Base(
            "base_values",
            base_value_key(clause, symbol.name),
            f"{clause.label}: {symbol.name}₀" + (f" ({symbol.label})" if symbol.label else ""),
            "",
            symbol.base_value,
        )
        for clause in tariff.clauses
        for symbol in clause.indices
    ]
    return prices + values
