"""What an issued notice has told its customer, read from the data stored with its document."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from customers.models import Contract
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.extras import EXTRA_MARK
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import round_half_up
from pricing.engine.vat import UnitPrice
from quotes.models import Notice


@dataclass(frozen=True, kw_only=True)
class ToldPrice:
    label: str
    unit: str
    old: UnitPrice | None
    new: UnitPrice | None


@dataclass(frozen=True)
class ToldAmount:
    """A new price of the tariff, net or gross, and the yearly amount that it came to."""

    price: Decimal
    amount: Decimal


@dataclass(frozen=True, kw_only=True)
class Told:
    """The figures of one issued notice, of this release or of any earlier one."""

    on: date
    prices: dict[str, ToldPrice]  # by row key
    amounts: dict[str, ToldAmount]  # likewise
    extra_terms: tuple[str, ...]
    new_gross: Decimal
    old_instalment: Decimal | None
    is_provisional: bool
    is_correction: bool

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Told":
        costs = data["costs"]
        instalment = costs["instalment"]["old"]
        return cls(
            on=date.fromisoformat(data["effective_on"]),
            prices={
                item["key"]: ToldPrice(
                    label=item["label"],
                    unit=item["unit"],
                    old=_unit_price(item["old"]),
                    new=_unit_price(item["new"]),
                )
                for item in costs["items"]
            },
            amounts={
                item["key"]: ToldAmount(Decimal(new["counted"]), Decimal(new["amount"]))
                for item in costs["items"]
                if (new := item["new"]) and new["price"] and not item["key"].startswith(EXTRA_MARK)
            },
            extra_terms=tuple(data.get("extra_terms", ())),
            new_gross=Decimal(costs["gross"]["new"]),
            old_instalment=None if instalment is None else Decimal(instalment),
            is_provisional=data["is_provisional"],
            is_correction=data["correction"] is not None,
        )

    def wrong_prices(self, timeline: Timeline) -> Iterator[str]:
        """Name each price that the timeline does not give. Changed quantities do not count."""
        if not timeline.runs_on(self.on):
            yield "Der Vertrag läuft an diesem Tag nicht."
            return
        before, after = timeline.level_on_eve_of(self.on), timeline.level_on(self.on)
        if before is None and not self.is_correction:
            yield "Es ist der erste Tag des Vertrags, an dem sich nichts ändert."
        for key, told in self.prices.items():
            for side, price, level in [("bisher", told.old, before), ("neu", told.new, after)]:
                right = _price_in(level, key, told.unit) if level else None
                if level and price and right and right != price:
                    stated, due = (format_amount(p.gross, told.unit) for p in (price, right))
                    yield f"{told.label} {side} {stated} brutto, richtig ist {due}."
        if self.extra_terms != extra_terms(timeline.prices_on(self.on).own, self.on):
            yield "Nachlässe oder freie Positionen sind andere als im Vertrag."

    def has_quantities_of(self, cost: Calculation) -> bool:
        """Whether the letter charged the same rows of the tariff as `cost`, and as much of each."""
        priced = (line for line in cost.lines if line.unit_price)
        lines = {line.key: line for line in priced if not line.key.startswith(EXTRA_MARK)}
        return lines.keys() == self.amounts.keys() and all(
            round_half_up(lines[key].amount_at(told.price)) == told.amount
            for key, told in self.amounts.items()
        )

    def wrong_instalment(self, eves: Decimal | None) -> Iterator[str]:
        if (eves or None) != self.old_instalment:
            stated, due = (format_amount(a) if a else "keiner" for a in (self.old_instalment, eves))
            yield f"Abschlag bisher: {stated}, richtig ist {due}."


def extra_terms(own: OwnTerms, day: date) -> tuple[str, ...]:
    return (*map(str, own.free_lines), *(discount.terms for discount in own.discounts_on(day)))


def told_on(contract: Contract, day: date) -> Told | None:
    """Return what a contract's last notice for a day said."""
    return last_told([Notice(pk=0, contract=contract, effective_on=day)]).get(0)


def last_told(notices: Iterable[Notice]) -> dict[int, Told]:
    """Return, by notice, what its contract was last told for the same day in whatever run."""
    waiting = {(notice.contract_id, notice.effective_on): notice.pk for notice in notices}
    issued = Notice.objects.filter(
        contract__in={contract for contract, _ in waiting},
        effective_on__in={day for _, day in waiting},
        status=Notice.Status.ISSUED,
    )
    earlier = issued.order_by("document_id").values_list(
        "contract", "effective_on", "document__data"
    )
    return {
        waiting[contract, day]: Told.from_data(data)
        for contract, day, data in earlier
        if (contract, day) in waiting
    }


def _unit_price(charge: dict[str, Any] | None) -> UnitPrice | None:
    price = charge and charge["price"]
    return UnitPrice(Decimal(price["net"]), Decimal(price["gross"])) if price else None


def _price_in(level: PriceLevel, key: str, unit: str) -> UnitPrice | None:
    for place in level.tariff.places():
        if place.key == key and place.unit == unit:
            return level.listed(place.component, place.position).price
    return None
