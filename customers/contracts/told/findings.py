"""In words, what a customer believes that is not so."""

from collections.abc import Iterator

from customers.contracts.told.comparing import Comparer
from customers.models import Contract
from pricing.engine.contracts.changes import RowPair, paired_rows
from pricing.engine.contracts.due import DueLetter
from pricing.engine.contracts.price_list import PriceListRow
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.tables import PRICING_LABELS

MOST_NAMED = 4


def wrongly_told() -> Iterator[str]:
    """Compare every contract afresh, and name each day for which the last word is wrong."""
    for contract, letter in Comparer().letters(Contract.objects.order_by("number")):
        if letter.replaces:
            yield f"Vertrag {contract}, Preise ab dem {format_date(letter.on)}: {findings(letter)}"


def findings(letter: DueLetter) -> str:
    """Return a sentence for each of the first few prices that differ."""
    if letter.fault:
        return letter.fault
    try:
        told, true = letter.believed, letter.timeline.price_list_on(letter.on)
        found = [_finding(pair) for pair in paired_rows(told, true) if pair.differs]
        old, new = told.cost.yearly.gross, true.cost.yearly.gross
    except Refusal as refusal:
        return str(refusal)
    if not found and old != new:
        found = [
            f"Jahreskosten: mitgeteilt {format_amount(old)}, richtig ist {format_amount(new)}."
        ]
    if not found and letter.is_final:
        found = ["Die Preise wurden als vorläufig mitgeteilt und sind nun endgültig."]
    return " ".join([*found[:MOST_NAMED], *(["…"] if len(found) > MOST_NAMED else [])])


def _finding(pair: RowPair) -> str:
    label = pair.row.full_label
    if pair.old is None:
        return f"{label} ({_price(pair.row)}) wurde nicht mitgeteilt."
    if pair.new is None:
        return f"{label} ({_price(pair.row)}) wurde mitgeteilt, gilt aber nicht."
    if _price(pair.old) == _price(pair.new):
        return f"{label} wird anders berechnet als mitgeteilt."
    return f"{label}: mitgeteilt {_price(pair.old)}, richtig ist {_price(pair.new)}."


def _price(row: PriceListRow) -> str:
    if row.price is None:
        return "Regel" if row.rule else PRICING_LABELS[row.pricing]
    return format_amount(row.price.gross, row.unit) + ("" if row.unit == "%" else " brutto")
