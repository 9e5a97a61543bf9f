"""Typing pasted rows, or a whole pasted sheet, into the grid of prices."""

import re
from collections.abc import Sequence
from decimal import Decimal

from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal, quoted
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, Input
from pricing.engine.units import measure_of
from pricing.engine.vat import Basis
from pricing.tariffs.bands import measure_in
from pricing.tariffs.cells import lump_sum_unit, priced_per, unit_fits
from pricing.tariffs.forms.commands import Outcome
from pricing.tariffs.forms.components import ComponentForm
from pricing.tariffs.forms.draft import PRICE_REMARKS, DraftForm
from pricing.tariffs.forms.tables import UNDECIDED, TableOwnerForm
from pricing.tariffs.pasting.lines import split_cells
from pricing.tariffs.pasting.prices import PastedRow
from pricing.tariffs.pasting.rows import (
    holds_only_prices,
    in_unit,
    read_pasted_prices,
    read_pasted_rows,
)
from pricing.tariffs.pasting.sheet import PastedComponent, read_pasted_sheet
from pricing.tariffs.suggestions import billing_for, quantity_for

_SAYS_ZONES = re.compile(r"\bweitere[srn]?\b", re.IGNORECASE)
_FEE = re.compile(
    r"mahn|sperr|inkasso|rücklast|unterbrech|wieder(?:her|auf|inbetrieb)|rechnung\b", re.IGNORECASE
)


def fill_in_rows(
    outcome: Outcome, owner: TableOwnerForm, text: str, *, start: int, column: str
) -> None:
    """Fill a table from the row that was pasted into downwards, adding rows where needed."""
    side, tokens = Basis(owner.side), owner.rows.tokens
    pasted = split_cells(text)
    if not pasted:
        raise Refusal("Die Zwischenablage enthält keinen Text.")
    is_one_column = all(len(row.cells) == 1 for row in pasted)
    if column == "up_to" and is_one_column:
        rows = [{"up_to": row.cell(0)} for row in pasted]
    elif column != "up_to" and holds_only_prices(text):
        side = Basis(column) if is_one_column and column in list(Basis) else side
        rows = read_pasted_prices(text, stated=side, unit=owner.price_unit)
    elif owner.source:
        options = [row.option_label for row in owner.rows.forms]
        rows, start = read_pasted_rows(text, options=options, stated=side, unit=owner.price_unit), 0
    else:
        above = owner.rows.forms[start - 1].instance.up_to if start else None
        rows = read_pasted_rows(text, stated=side, unit=owner.price_unit, above=above or Decimal(0))
        tokens = tokens[: start + len(rows)]  # old rows below a new table would go on counting
    _refuse_what_does_not_fit(owner, rows, start=start)
    counted_in = owner.bound_unit
    if owner.table == Table.FLAT and _is_table(rows):
        shape, counted_in = _likely_shape(rows, text, unit=owner.price_unit, inputs=owner.inputs)
        outcome.fill(str(owner.prefix), shape=shape)
    outcome.set_tokens(owner.rows.prefix, tokens)
    price_field = side.value if isinstance(owner, ComponentForm) else "value"
    _fill(outcome, owner.rows.prefix, in_unit(rows, counted_in), start, price_field)
    outcome.done = f"Eingefügte Zeilen: {len([row for row in rows if row])}."


def fill_in_sheet(outcome: Outcome, form: DraftForm, text: str) -> None:
    """Give each price of the same name the pasted rows, and add the others."""
    sheet, unclaimed = read_pasted_sheet(text), [p for p in form.prices.filled if not p.source]
    outcome.set_tokens("prices", [price.token for price in form.prices.filled])
    for component in sheet.components:
        namesake = next((p for p in unclaimed if plain(p.title) == plain(component.label)), None)
        if namesake:
            unclaimed.remove(namesake)
        sheet.remarks += _fill_component(outcome, component, namesake, form.context.inputs)
    outcome.entries.setlist(PRICE_REMARKS, sheet.remarks)
    outcome.done = f"Eingefügte Preise: {len(sheet.components)}. Bitte prüfen Sie die Einheiten."
    outcome.focus = PRICE_REMARKS if sheet.remarks else ""


def _is_table(rows: Sequence[PastedRow]) -> bool:
    return len(rows) > 1 or bool(rows[0].get("up_to"))


def _refuse_what_does_not_fit(owner: TableOwnerForm, rows: list[PastedRow], *, start: int) -> None:
    if owner.source and start + len(rows) > len(owner.rows.forms):
        raise Refusal(f"Die Tabelle hat keinen Platz für {len(rows)} Zeilen.")
    if owner.table == Table.FLAT and not _is_table(rows) and "lump_sum" in rows[0]:
        raise Refusal(f"Das ist ein fester Betrag, die Einheit ist aber {owner.price_unit}.")
    if not isinstance(owner, ComponentForm) and any(row.keys() & set(Basis) for row in rows):
        raise Refusal("Ein Faktor hat je Zeile nur einen Wert.")


def _fill_component(
    outcome: Outcome,
    pasted: PastedComponent,
    namesake: ComponentForm | None,
    inputs: Sequence[Input],
) -> list[str]:
    """Fill in one price, and return remarks on what had to be assumed."""
    prefix = str(namesake.prefix) if namesake else outcome.add_row("prices")
    unit, remarks = _unit_for(pasted, namesake), []
    if unit != pasted.unit and priced_per(unit) != priced_per(pasted.unit):
        remarks.append(f"{quoted(pasted.label)}: Der Text nennt nicht die ganze Einheit {unit}.")
    stated = Basis(namesake.side) if namesake else Basis.NET
    rows = pasted.rows(unit=unit, stated=stated)
    shape, counted_in = f"{Table.FLAT}:", ""
    if pasted.is_bounded and namesake and namesake.is_bounded:
        shape, counted_in = namesake["shape"].text, namesake.bound_unit
    elif pasted.is_bounded:
        words = " ".join(line.words for line in pasted.lines)
        shape, counted_in = _likely_shape(rows, words, unit=unit, inputs=inputs)
    keeps_gross = stated is Basis.GROSS and all("price" in row for row in rows)
    label = namesake.title if namesake else pasted.label
    outcome.fill(prefix, label=label, unit=unit, shape=shape, stated=stated if keeps_gross else "")
    if namesake is None and billing_for(unit) is Billing.ONCE:
        is_fee = bool(_FEE.search(label))
        outcome.fill(prefix, billing=Billing.FEE if is_fee else "")
        due = "gilt als Entgelt bei Anlass" if is_fee else "fällt bei jedem Angebot einmalig an"
        remarks.append(f"{quoted(label)} {due}. Bitte prüfen Sie das, und die Steuerklasse.")
    tokens = namesake.rows.tokens[: len(rows)] if namesake else []
    outcome.set_tokens(f"{prefix}-rows", tokens)
    whole_rows = [{"up_to": ""} | row for row in in_unit(rows, counted_in)]
    _fill(outcome, f"{prefix}-rows", whole_rows, 0, stated.value)
    return remarks


def _unit_for(pasted: PastedComponent, namesake: ComponentForm | None) -> str:
    """A price keeps its unit where the text names none, or only its beginning."""
    if namesake is None or (pasted.unit and not unit_fits(pasted.unit, namesake.price_unit)):
        return pasted.unit
    is_one_amount = not pasted.is_bounded and pasted.lines[0].says_lump_sum
    return lump_sum_unit(namesake.price_unit) if is_one_amount else namesake.price_unit


def _likely_shape(
    rows: Sequence[PastedRow], text: str, *, unit: str, inputs: Sequence[Input]
) -> tuple[str, str]:
    """Return a new table's shape and the unit of its bounds. What the text leaves open is asked."""
    given = measure_of(measure_in(" ".join(row.get("up_to", "") for row in rows)))
    alike = [i for i in inputs if given and (its := measure_of(i.unit)) and given.in_units_of(its)]
    counted = next((i for i in inputs if unit and i.name == quantity_for(unit, inputs)), None)
    if counted and (given is None or counted in alike):
        return f"{Table.GRADUATED if _SAYS_ZONES.search(text) else UNDECIDED}:", counted.unit
    if len(alike) == 1:  # the bounds count something else than the price does
        return f"{Table.BAND}:{alike[0].name}", alike[0].unit
    return f"{UNDECIDED}:", ""


def _fill(
    outcome: Outcome, prefix: str, rows: Sequence[PastedRow], start: int, price_field: str
) -> None:
    existing = [f"{prefix}-{token}" for token in outcome.tokens(prefix)][start:]
    for position, row in enumerate(rows):
        row_prefix = existing[position] if position < len(existing) else outcome.add_row(prefix)
        texts = {price_field if name == "price" else name: text for name, text in row.items()}
        if "up_to" in row and len(row) > 1:  # a whole row, which leaves nothing of the old one
            texts = {"net": "", "gross": "", "lump_sum": ""} | texts
        outcome.fill(row_prefix, **texts)
