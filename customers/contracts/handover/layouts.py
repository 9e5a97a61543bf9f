"""The export for billing, with the columns and headings of a saved layout."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import QuerySet

from customers.contracts.billing import (
    HEADING,
    BilledPeriod,
    Cell,
    Cells,
    billed_periods,
    contract_price_rows,
)
from customers.models import BillingLayout, Contract, LayoutColumn
from pricing.engine.errors import Refusal, quoted

REMARK = "Hinweis"
OF_CONTRACT = (
    "Vertragsnummer", "Kundennummer", "Kunde", "Lieferstelle", "Tarif", "Tarifversion",
    "Preisstand", "gültig ab", "gültig bis", "Abschlag", "Abschläge im Jahr",
    "Jahreskosten netto", "Jahreskosten brutto", REMARK,
)  # fmt: skip
OF_PRICE = tuple(column for column in HEADING if column not in OF_CONTRACT)


def find_layout(name: str) -> BillingLayout:
    """Return the layout with a name, or refuse and name those that exist."""
    if layout := BillingLayout.objects.filter(name=name).first():
        return layout
    known = ", ".join(BillingLayout.objects.values_list("name", flat=True)) or "keiner"
    raise Refusal(f"Den Aufbau {quoted(name)} gibt es nicht. Bekannt: {known}.")


def billing_rows(
    contracts: QuerySet[Contract], layout: BillingLayout | None, *, on: date, until: date | None
) -> Iterator[list[Cell]]:
    """Yield the heading and the rows of the file. Without a layout, it has all columns."""
    if layout is None:
        return contract_price_rows(contracts, on=on, until=until)
    columns = layout.columns
    periods = _checked(billed_periods(contracts, on=on, until=until), columns)
    return (_per_contract if layout.is_per_contract else _per_price)(periods, columns)


def _checked(
    periods: Iterable[BilledPeriod], columns: Sequence[LayoutColumn]
) -> Iterator[BilledPeriod]:
    """Without its remark, a contract that cannot be priced would look like one that is free."""
    has_remark = any(column.source == REMARK for column in columns)
    for period in periods:
        if period.fault and not has_remark:
            raise Refusal(
                f"Vertrag {period.head['Vertragsnummer']}: {period.fault} Bitte beheben Sie das, "
                f"oder nehmen Sie die Spalte „{REMARK}“ in den Aufbau auf."
            )
        yield period


def _per_price(
    periods: Iterable[BilledPeriod], columns: Sequence[LayoutColumn]
) -> Iterator[list[Cell]]:
    yield [column.title for column in columns]
    for period in periods:
        yield from ([row.get(column.source) for column in columns] for row in period.rows)


def _per_contract(
    periods: Iterable[BilledPeriod], columns: Sequence[LayoutColumn]
) -> Iterator[list[Cell]]:
    """A column that names no price is repeated for each, so the heading is known last."""
    rows = [[_cells(period, column) for column in columns] for period in periods]
    titles = [
        sorted({title for row in rows for title in row[place]}) or [column.title]
        for place, column in enumerate(columns)
    ]
    yield [title for group in titles for title in group]
    for row in rows:
        yield [
            cells.get(title) for cells, group in zip(row, titles, strict=True) for title in group
        ]


def _cells(period: BilledPeriod, column: LayoutColumn) -> Cells:
    """What one column of the layout gives for a period, by the heading in the file."""
    if column.source == REMARK:
        return {column.title: period.fault or _remarks(period)}
    if column.source in OF_CONTRACT:
        return {column.title: period.head.get(column.source)}
    if column.price:
        return {column.title: _one_price(period, column).get(column.source)}
    return {f"{column.title} {key}": row.get(column.source) for key, row in _by_key(period)}


def _remarks(period: BilledPeriod) -> str:
    return "; ".join(f"{key}: {row[REMARK]}" for key, row in _by_key(period) if row[REMARK])


def _by_key(period: BilledPeriod) -> Iterator[tuple[str, Cells]]:
    seen: Counter[Cell] = Counter()
    for row in period.prices:
        key = row["Schlüssel"]
        seen[key] += 1
        yield f"{key}" if seen[key] == 1 else f"{key} ({seen[key]})", row


def _one_price(period: BilledPeriod, column: LayoutColumn) -> Cells:
    found = {key: row for key, row in _by_key(period) if column.price in (key, row["Kürzel"])}
    if len(found) > 1:
        raise Refusal(
            f"Vertrag {period.head['Vertragsnummer']} hat mehrere Preise für die Spalte "
            f"{quoted(column.title)}: {', '.join(found)}. Bitte geben Sie im Aufbau jedem eine "
            "eigene Spalte."
        )
    return next(iter(found.values()), {})
