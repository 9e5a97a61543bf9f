"""The letters of one occasion: what each says, and its HTML."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from textwrap import wrap

from django.db.models import QuerySet
from django.template.loader import render_to_string

from customers.contracts.bases import is_recurring
from customers.contracts.prices import BasesKey, ContractPrices
from customers.models import Contract, ContractState
from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.calculation import Calculation
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.engine.tariff import Role, Tariff
from pricing.models import PriceRound
from quotes.documents.letterhead import ADDRESS_SIZES, Letterhead
from quotes.notices.comparison import CostComparison, compare
from quotes.notices.occasions import Occasion
from quotes.notices.reasons import Reason, fuel_shares, reasons_for
from quotes.notices.stencils import Blank
from quotes.sheets.determination import determine

TEMPLATE = "quotes/notices/letter.html"


@dataclass(frozen=True, kw_only=True)
class Correction:
    reason: str
    is_final: bool  # it follows a provisional round
    replaced_cost: Decimal


@dataclass(frozen=True, kw_only=True)
class Letter:
    """All that is personal. The determination follows from the round and `bases`."""

    dated: date
    effective_on: date
    tariff_name: str
    price_round_id: int | None
    bases: BasesKey
    address: tuple[str, ...]
    salutation: str
    customer_number: str
    contract_number: str
    site: str
    consumption: str
    costs: CostComparison
    reasons: tuple[Reason, ...]
    fuel_shares: tuple[str, ...]
    is_provisional: bool
    correction: Correction | None
    closing: str

    @property
    def kind(self) -> str:
        if self.correction is None:
            return "Preismitteilung"
        return f"{'Endgültige' if self.correction.is_final else 'Berichtigte'} Preismitteilung"

    @property
    def is_crowded(self) -> bool:
        """Whether page one needs tighter type to hold the greeting at its foot."""
        extras = 3 * bool(self.correction) + 2 * self.is_provisional + len(self.closing) // 100
        return len(self.costs.items) + len(self.reasons) + extras > 8

    @property
    def heading(self) -> str:
        return f"{self.kind} zum {format_date(self.effective_on)}"

    @property
    def title(self) -> str:
        return f"{self.heading}, Vertrag {self.contract_number}"


def addressees() -> QuerySet[Contract]:
    """Contracts with all that `Mailing.letter` reads."""
    return Contract.objects.select_related("customer", "site").prefetch_related("states")


class Mailing:
    """Loads once what the letters of an occasion share, and then needs no query."""

    def __init__(self, occasion: Occasion, *, dated: date) -> None:
        self.occasion, self.dated = occasion, dated
        self.supplier = occasion.version.tariff.supplier
        self.letterhead = Letterhead.of(self.supplier)
        book = occasion.price_book()
        self._prices = ContractPrices(book)
        self._replaced = replaced = _replaced_round(occasion.price_round)
        self._replaced_prices = replaced and ContractPrices(book.ending_with(replaced.adjustment))
        self._determinations: dict[BasesKey, str] = {}

    def letter(self, contract: Contract) -> Letter:
        on, price_round, customer = self.occasion.on, self.occasion.price_round, contract.customer
        state = self._state(contract)
        bases, adjustment = self._prices.bases_key(state), self._adjustment(state)
        after = self._prices.cost(state, on)
        _check_priced(after, adjustment)
        costs = compare(
            self._prices.cost_before(state, on), after, instalment=_instalment(contract, state, on)
        )
        if not costs.items:
            raise Refusal("Der Vertrag hat keinen laufenden Preis, der sich mitteilen ließe.")
        if adjustment and bases not in self._determinations:
            self._determinations[bases] = _determination(self._prices.book(state), on)
        return Letter(
            dated=self.dated,
            effective_on=on,
            tariff_name=self._prices.general.tariff.name,
            price_round_id=price_round.pk if price_round else None,
            bases=bases,
            address=tuple(customer.address_lines),
            salutation=customer.letter_salutation,
            customer_number=customer.number,
            contract_number=contract.number,
            site=str(contract.site),
            consumption=_consumption(self._prices.general.tariff, after),
            costs=costs,
            reasons=tuple(reasons_for(costs.items, adjustment)),
            fuel_shares=tuple(fuel_shares(costs.items, adjustment)),
            is_provisional=bool(price_round and price_round.is_provisional),
            correction=self._correction(state),
            closing=self.supplier.notice_closing,
        )

    def context(self, letter: Letter) -> dict[str, object]:
        """For `TEMPLATE`."""
        return {
            "letter": letter,
            "costs": letter.costs,
            "letterhead": self.letterhead,
            "address": _address_blanks(letter.address),
            "determination": self._determinations.get(letter.bases),
        }

    def html(self, letter: Letter) -> str:
        return render_to_string(TEMPLATE, self.context(letter))

    def _state(self, contract: Contract) -> ContractState:
        on, state = self.occasion.on, contract.state_on(self.occasion.on)
        is_running = state.starts_on <= on <= (contract.ends_on or date.max)
        if not is_running or state.version_id != self.occasion.version.pk:
            raise Refusal(f"Der Vertrag läuft am {format_date(on)} nicht auf dieser Tarifversion.")
        return state

    def _adjustment(self, state: ContractState) -> Adjustment | None:
        """The round as it bears on this contract: not on prices that were agreed from that day."""
        if self.occasion.price_round is None:
            return None
        adjustment = self._prices.book(state).adjustment_on(self.occasion.on)
        if adjustment is None or state.bases_since < self.occasion.on:
            return adjustment
        clauses = (
            replace(clause, rows=tuple(r for r in clause.rows if r.key not in state.base_prices))
            for clause in adjustment.clauses
        )
        return replace(adjustment, clauses=tuple(clauses))

    def _correction(self, state: ContractState) -> Correction | None:
        price_round = self.occasion.price_round
        if not (price_round and self._replaced and self._replaced_prices):
            return None
        return Correction(
            reason=price_round.reason,
            is_final=self._replaced.is_provisional and not price_round.is_provisional,
            replaced_cost=self._replaced_prices.cost(state, self.occasion.on).yearly.gross,
        )


def _determination(book: PriceBook, on: date) -> str:
    """Without the clauses for one-off prices, which a running contract no longer pays."""
    recurring = {c.clause for c in book.tariff.components if is_recurring(c)}
    adjustment = book.adjustment_on(on)
    if not adjustment or not (clauses := [c for c in adjustment.clauses if c.code in recurring]):
        return ""
    tariff = replace(
        book.tariff, clauses=tuple(c for c in book.tariff.clauses if c.code in recurring)
    )
    book = replace(book, tariff=tariff).ending_with(replace(adjustment, clauses=tuple(clauses)))
    return render_to_string(
        "quotes/sheets/_determination.html", {"determination": determine(book, on=on)}
    )


def _consumption(tariff: Tariff, calculation: Calculation) -> str:
    item = tariff.input_for(Role.CONSUMPTION)
    return next((step.text for step in calculation.given if item and step.label == item.label), "")


def _replaced_round(price_round: PriceRound | None) -> PriceRound | None:
    """The one that customers were last told of, or else the one just before."""
    if price_round is None or price_round.supersedes is None:
        return None
    told = price_round.version.rounds.filter(
        effective_on=price_round.effective_on, pk__lt=price_round.pk, notice_run__isnull=False
    )
    return told.last() or price_round.supersedes


def _check_priced(calculation: Calculation, adjustment: Adjustment | None) -> None:
    """A letter that left out one of the adjusted prices would mislead."""
    for line in calculation.on_request:
        if adjustment and any(row.component == line.code for row in adjustment.rows):
            raise Refusal(
                f"Für {quoted(line.full_label)} nennt der Tarif keinen Preis (auf Anfrage). "
                "Bitte prüfen Sie die Angaben im Vertrag oder schreiben Sie den Kunden selbst an."
            )


def _instalment(contract: Contract, state: ContractState, on: date) -> Decimal | None:
    """The one paid until the change. One entered from that day on already answers to it."""
    earlier = contract.state_on(on - timedelta(days=1))
    is_alike = (earlier.version_id, earlier.inputs) == (state.version_id, state.inputs)
    return (earlier if is_alike else state).instalment_amount


def _address_blanks(address: tuple[str, ...]) -> list[Blank]:
    """Always as many lines as the window holds, so that addresses share one stencil."""
    width, height = ADDRESS_SIZES[""]
    lines = [part for line in address for part in wrap(line, width)]
    fitted = lines + [""] * (height - len(lines)) if len(lines) <= height else address
    return list(map(Blank, fitted))
