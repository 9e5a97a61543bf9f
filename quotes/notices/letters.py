"""The letters of one occasion: what each says, and its HTML."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from textwrap import wrap

from django.db.models import QuerySet
from django.template.loader import render_to_string

from customers.contracts.timelines import with_timelines
from customers.models import ADDRESSEE_RELATIONS, Contract
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import Cause
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.engine.tariff import Role, Tariff
from quotes.documents.letterhead import ADDRESS_SIZES, Letterhead
from quotes.notices.comparison import CostComparison, compare
from quotes.notices.corrections import Correction
from quotes.notices.news import News, NewsDesk
from quotes.notices.occasions import Occasion
from quotes.notices.reasons import Reason, contract_reasons, fuel_shares, reasons_for
from quotes.notices.stencils.markup import EMPTY_LINE
from quotes.notices.told import Told, extra_terms
from quotes.public.facts import public_address
from quotes.public.qr_codes import qr_code_uri
from quotes.sheets.determination import determine
from quotes.sheets.sharing import SharedParts

TEMPLATE = "quotes/notices/letter.html"


@dataclass(frozen=True, kw_only=True)
class Letter:
    """All that one notice says, but for the determination. It is stored with the document."""

    dated: date
    effective_on: date
    tariff_name: str
    price_round_id: int | None
    causes: tuple[Cause, ...]
    follows_formulas: bool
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
    extra_terms: tuple[str, ...]  # the discounts and free lines in force
    entered_instalment: Decimal | None  # one that staff have set for that very day
    closing: str
    public_address: str = ""

    @property
    def kind(self) -> str:
        if self.correction is None:
            return "Preismitteilung"
        return f"{'Endgültige' if self.correction.is_final else 'Berichtigte'} Preismitteilung"

    @property
    def is_crowded(self) -> bool:
        """Whether page one needs tighter type to hold the greeting at its foot."""
        extras = 4 * bool(self.correction) + 2 * self.is_provisional + len(self.closing) // 100
        return len(self.costs.items) + len(self.reasons) + extras > 8

    @property
    def heading(self) -> str:
        return f"{self.kind} zum {format_date(self.effective_on)}"

    @property
    def title(self) -> str:
        return f"{self.heading}, Vertrag {self.contract_number}"


@dataclass(frozen=True, kw_only=True)
class Composition:
    """A letter with its determination, which many letters share."""

    letter: Letter
    determination: str


def addressees() -> QuerySet[Contract]:
    """Return the contracts with all that `Mailing.compose` reads."""
    return with_timelines(Contract.objects.select_related(*ADDRESSEE_RELATIONS))


class Mailing:
    """Composes the letters of an occasion, and loads once what they share."""

    def __init__(self, occasion: Occasion, *, dated: date) -> None:
        self.occasion, self.dated = occasion, dated
        self.supplier = occasion.version.tariff.supplier
        self.letterhead = Letterhead.of(self.supplier)
        self._public_address = public_address(occasion.version.tariff)
        self._qr_code = self._public_address and qr_code_uri(self._public_address)
        self._desk = NewsDesk(occasion)
        self._shared = SharedParts()

    def compose(
        self, contract: Contract, *, on: date, told: Told | None = None, insist: bool = False
    ) -> Composition | None:
        """Return a contract's letter, or None if there is nothing to tell it.

        `told` is its last notice for the same day. With `insist`, that is corrected in any case.
        """
        news = self._desk.news_for(contract, on=on, told=told, insist=insist)
        if news is None:
            return None
        return Composition(
            letter=self._letter(contract, news), determination=self._determination(news)
        )

    def context(self, composition: Composition) -> dict[str, object]:
        """Return the context for `TEMPLATE`."""
        letter = composition.letter
        return {
            "letter": letter,
            "costs": letter.costs,
            "letterhead": self.letterhead,
            "address": _window_lines(letter.address),
            "determination": composition.determination,
            "qr_code": self._qr_code,
        }

    def html(self, composition: Composition) -> str:
        return render_to_string(TEMPLATE, self.context(composition))

    def _letter(self, contract: Contract, news: News) -> Letter:
        change, timeline, customer = news.change, news.timeline, contract.customer
        stage, addressee = timeline.prices_on(change.on).stage, contract.addressee
        tariff = stage.version.tariff
        earlier = timeline.prices_on(change.on - timedelta(days=1)).version.tariff
        costs, entered = compare(change), stage.instalment
        if not costs.items:
            raise Refusal("Der Vertrag hat keinen laufenden Preis, der sich mitteilen ließe.")
        is_entered = entered.for_day >= change.on and entered.amount != change.instalment.new
        price_round = self.occasion.price_round
        return Letter(
            dated=self.dated,
            effective_on=change.on,
            tariff_name=tariff.name,
            price_round_id=price_round.pk if price_round else None,
            causes=change.causes,
            follows_formulas=bool(change.adjustment) and Cause.MOVE not in change.causes,
            address=tuple(addressee.lines),
            salutation=addressee.salutation,
            customer_number=customer.number,
            contract_number=contract.number,
            site=str(contract.site),
            consumption=_consumption(tariff, change.after),
            costs=costs,
            reasons=(
                *contract_reasons(change, old=earlier, new=tariff),
                *reasons_for(costs.items, change),
            ),
            fuel_shares=tuple(fuel_shares(costs.items, change.adjustment)),
            is_provisional=news.is_provisional,
            correction=news.correction,
            extra_terms=extra_terms(stage.own, change.on),
            entered_instalment=entered.amount if is_entered else None,
            closing=self.supplier.notice_closing,
            public_address=self._public_address,
        )

    def _determination(self, news: News) -> str:
        change = news.change
        day = change.on if change.adjustment else news.corrected_round_on
        if day is None:
            return ""
        book = news.timeline.book_behind(change)
        if (adjustment := book.adjustment_on(day)) is None:
            return ""

        def html() -> str:
            context = {"determination": determine(book, on=day, shared=self._shared)}
            return render_to_string("quotes/sheets/_determination.html", context)

        return self._shared.get((day, book.has_own_bases), adjustment.rows, html)


def _consumption(tariff: Tariff, calculation: Calculation) -> str:
    item = tariff.input_for(Role.CONSUMPTION)
    return next((step.text for step in calculation.given if item and step.label == item.label), "")


def _window_lines(address: tuple[str, ...]) -> list[str]:
    """Always as many lines as the window holds, so that addresses share one stencil."""
    width, height = ADDRESS_SIZES[""]
    lines = [part for line in address for part in (wrap(line, width) if line[width:] else [line])]
    return lines + [EMPTY_LINE] * (height - len(lines)) if len(lines) <= height else [*address]
