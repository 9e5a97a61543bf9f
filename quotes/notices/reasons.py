"""Why a customer's prices change, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.adjustment import Adjustment, RowChange
from pricing.engine.clauses import Element
from pricing.engine.contracts.changes import Cause, ContractChange, RowPair, paired_rows
from pricing.engine.contracts.price_list import RowKind
from pricing.engine.contributions import Contribution
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import percent_change
from pricing.engine.tariff import Tariff, TariffKind


@dataclass(frozen=True, kw_only=True)
class Reason:
    """A reason says in a sentence or two why one price, or several, change."""

    subject: str
    text: str


def reasons_for(change: ContractChange) -> Iterator[Reason]:
    """Yield a reason for each clause that moved a price, each ending charge and each VAT rate."""
    subjects: dict[str, list[str]] = {}
    for row in change.adjustment.rows if change.adjustment else ():
        subjects.setdefault(_explained(row), []).append(row.label)
    for text, labels in subjects.items():
        yield Reason(subject=", ".join(dict.fromkeys(labels)), text=text)
    pairs = paired_rows(change.old_prices, change.new_prices)
    remarks = ((pair.row, _beginning_or_end(pair, change)) for pair in pairs)
    for subject, text in dict.fromkeys((row.label, text) for row, text in remarks if text):
        yield Reason(subject=subject, text=text)
    rates = ((p.old.vat_percent, p.new.vat_percent) for p in pairs if p.old and p.new)
    for old, new in dict.fromkeys(rates):
        if old is not None and new is not None and old != new:
            move = f"von {format_amount(old, '%')} auf {format_amount(new, '%')}"
            text = f"Der gesetzliche Satz {'steigt' if new > old else 'sinkt'} {move}."
            yield Reason(subject="Umsatzsteuer", text=text)


def contract_reasons(
    change: ContractChange, *, old: Tariff, new: Tariff, of_rise: str = ""
) -> Iterator[Reason]:
    """Yield the reasons that lie in the contract itself: a move, or new terms.

    `of_rise` is the supplier's own reason, where the move is a price rise.
    """
    if of_rise:
        yield Reason(subject="Neue Preise", text=of_rise)
    elif Cause.MOVE in change.causes:
        earlier = "" if old.name == new.name else f"„{old.name}“ "
        yield Reason(
            subject="Tarifwechsel" if new.kind is TariffKind.HEAT else "Neues Preisblatt",
            text=f"Für Ihren Vertrag gilt nun das Preisblatt vom {format_date(new.starts_on)}. "
            f"Es löst das Preisblatt {earlier}vom {format_date(old.starts_on)} ab.",
        )
    if Cause.OWN_TERMS in change.causes:
        text = "Ab diesem Tag gelten die Konditionen, die wir mit Ihnen vereinbart haben."
        yield Reason(subject="Vereinbarung", text=text)


def fuel_shares(adjustment: Adjustment | None) -> Iterator[str]:
    """§ 24 (4) AVBFernwärmeV: a sentence for each price whose clause has a fuel index."""
    rows = [row for row in adjustment.rows if row.contributions] if adjustment else []
    with_fuel = [r for r in rows if any(c.element is Element.FUEL for c in r.contributions)]
    for row in with_fuel:
        share = row.fuel_share
        weight = share.weight_percent
        in_formula = "" if weight is None else f"; ihr Gewicht in der Formel ist {_percent(weight)}"
        if share.percent is None:
            yield f"Keiner bei „{row.full_label}“, da dieser Preis gleich bleibt{in_formula}."
            continue
        fuel = format_number(share.amount, signed=True)
        change = format_amount(share.change, row.unit, signed=True)
        yield f"{_percent(share.percent)} bei „{row.full_label}“ ({fuel} von {change}){in_formula}."
    unsplit = [r for r in adjustment.rows if r.lacks_old_values] if adjustment else []
    for row in (row for row in unsplit if row.fuel_weight_percent):
        weight_in_formula = _percent(row.fuel_weight_percent or Decimal(0))
        yield f"Bei „{row.full_label}“ ist ihr Gewicht in der Formel {weight_in_formula}."
        with_fuel.append(row)
    if any(row not in with_fuel for row in (*rows, *unsplit)):
        none = _percent(Decimal(0))
        yield (
            f"Bei den übrigen Preisen: {none}." if with_fuel else f"{none} bei allen Ihren Preisen."
        )


def _beginning_or_end(pair: RowPair, change: ContractChange) -> str:
    old, new = pair.old, pair.new
    if pair.row.kind is RowKind.ROUNDING:
        return ""  # a cent that comes and goes is no reason
    if pair.row.kind is RowKind.RULE:
        return _about_rule(pair, change)
    if old and new and old.factor != new.factor and Cause.MOVE in change.causes:
        factors = f"{format_number(new.factor)} statt {format_number(old.factor)}"
        return f"Der Preis wird nun mit dem Faktor {factors} berechnet."
    if new or any(row.code == pair.row.code for row in change.new_prices.rows):
        return ""
    if pair.row.kind is RowKind.DISCOUNT:
        return "Dieser Nachlass endet."
    # The new price sheet may well charge the same thing under another name.
    return "" if Cause.MOVE in change.causes else "Diesen Posten berechnen wir nicht mehr."


def _about_rule(pair: RowPair, change: ContractChange) -> str:
    old, new = pair.old, pair.new
    if new is None:
        return "Diese Regel gilt nicht mehr."
    if old is None or old.conditions != new.conditions:
        return f"Nun gilt: {new.rule}"
    bit, bites = change.old_prices.line_of(old), change.new_prices.line_of(new)
    if bites and not bit:
        return f"Diese Regel greift nun. {new.rule}"
    return "Dafür fällt nun kein Betrag an." if bit and not bites else ""


def _explained(row: RowChange) -> str:
    if row.old_price is None:
        return "Dieser Preis wird erstmals nach seiner Formel berechnet."
    if row.is_below_threshold and not row.waiver:
        return "Die Änderung liegt unter der vereinbarten Schwelle; der Preis bleibt."
    sentences = []
    if moved := [item for item in row.contributions if item.symbol and item.amount]:
        direction = 1 if sum(item.amount for item in moved) > 0 else -1
        cause = max(moved, key=lambda item: item.amount * direction)
        lead = "Am stärksten wirkt" if moved[1:] else "Maßgeblich ist"
        if cause.element is None:  # the n of 1,02^n
            sentences.append(f"{lead} die vereinbarte feste Änderung („{cause.label}“).")
        else:
            sentences.append(f"{lead} der Wert „{cause.label}“; er ist {_movement(cause)}.")
    elif row.due_price == row.old_price:
        sentences.append("Die Formel ergibt denselben Preis wie bisher.")
    else:
        sentences.append("Der Preis folgt der Formel mit den heute gültigen Werten.")
    gap = row.due_price - row.old_price - sum(item.amount for item in moved)
    if moved and abs(gap) > max(row.old_price / 100, Decimal("0.05")):  # more than rounding
        sentences.append(
            f"Der bisherige Preis lag {'unter' if gap > 0 else 'über'} dem der Formel."
        )
    if row.waiver:
        sentences.append(f"Wir verlangen weniger, als die Formel ergibt: {row.waiver.reason}")
    return " ".join(sentences)


def _movement(cause: Contribution) -> str:
    old, new = cause.old_value or 0, cause.new_value or 0
    direction = "gestiegen" if new > old else "gesunken"
    percent = percent_change(old, new)
    return f"um {_percent(abs(percent))} {direction}" if percent else direction


def _percent(value: Decimal) -> str:
    return format_amount(value, "%")
