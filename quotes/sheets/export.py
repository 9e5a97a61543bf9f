"""A day's prices as a table for the billing system."""

from datetime import date
from decimal import Decimal

from pricing.engine.levels import PriceLevel
from pricing.engine.tables import PRICING_LABELS
from pricing.engine.vat import vat_label
from pricing.models.components import BILLINGS, TABLES

HEADING = (
    "Tarif", "Preisstand", "Schlüssel", "Preisbestandteil", "Stufe", "Tabelle", "über", "bis",
    "Abrechnung", "Einheit", "netto", "USt. in %", "brutto", "maßgeblich", "Preis seit",
    "entfällt ab", "Hinweis",
)  # fmt: skip

Cell = str | Decimal | date | None


def price_rows(level: PriceLevel) -> list[tuple[Cell, ...]]:
    rows: list[tuple[Cell, ...]] = [HEADING]
    for component in level.components:
        for position, row in enumerate(component.rows):
            listed = level.listed(component, position)
            price, stated = listed.price, level.prices.get(listed.key)
            untaxed = vat_label(None) if listed.vat_percent is None else ""
            rows.append(
                (
                    level.tariff.code,
                    level.on,
                    listed.key,
                    component.label,
                    listed.detail,
                    TABLES[component.table],
                    component.rows[position - 1].up_to if position else None,
                    row.up_to,
                    BILLINGS[component.billing],
                    component.unit,
                    price.net if price else None,
                    listed.vat_percent,
                    price.gross if price else None,
                    component.stated.label,
                    stated.since if stated else None,
                    component.ends_on,
                    untaxed if price else PRICING_LABELS[listed.pricing],
                )
            )
    return rows
