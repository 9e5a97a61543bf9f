"""The letters of one occasion: what each says, and its HTML."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from textwrap import wrap

from django.db.models import QuerySet
from django.template.loader import render_to_string

from customers.contracts.timelines import Timelines, with_records
from customers.models import ADDRESSEE_RELATIONS, Contract, PriceRise
from pricing.engine.contracts.changes import Cause, ContractChange
from pricing.engine.contracts.due import DueLetter
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.instalment_rule import Coverage
from pricing.engine.numbers import format_date
from pricing.engine.tariff import Role, TariffKind
from pricing.models import PriceRound
from quotes.documents.letterhead import ADDRESS_SIZES, Letterhead
from quotes.notices.comparison import CostComparison, compare
from quotes.notices.corrections import Correction, correction_in
from quotes.notices.occasions import Occasion
from quotes.notices.reasons import Reason, contract_reasons, fuel_shares, reasons_for
from quotes.notices.stencils.markup import EMPTY_LINE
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
    is_rise: bool
    is_heat: bool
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
    missed_cost: Coverage | None  # where a year's instalments miss the cost by over a tenth
    closing: str
    public_address: str = ""

    @property
    def kind(self) -> str:
        if self.correction is None or self.correction.is_of_first_prices:
            return "Preismitteilung"
        return f"{'Endgültige' if self.correction.is_final else 'Berichtigte'} Preismitteilung"

    @property
    def is_crowded(self) -> bool:
        """Whether page one needs tighter type to hold the greeting at its foot."""
        extras = 4 * bool(self.correction) + 2 * self.is_provisional + len(self.closing) // 100
        extras += 2 * bool(self.missed_cost)
        extras += len(self.reasons[0].text) // 100 if self.is_rise else 0
        return len(self.costs.rows) + len(self.reasons) + extras > 8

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
    return with_records(Contract.objects.select_related(*ADDRESSEE_RELATIONS))


class Mailing:
    """Composes the letters of an occasion, and loads once what they share."""

    def __init__(self, occasion: Occasion, *, dated: date) -> None:
        self.occasion, self.dated = occasion, dated
        self.supplier = occasion.version.tariff.supplier
        self.letterhead = Letterhead.of(self.supplier)
        self._public_address = public_address(occasion.version.tariff)
        self._qr_code = self._public_address and qr_code_uri(self._public_address)
        self._assumed = occasion.unapproved_round
        self.timelines = Timelines(assuming=self._assumed)
        self._shared = SharedParts()

    def compose(self, contract: Contract, due: DueLetter) -> Composition:
        """Word a letter that one of `timelines`' records has found due."""
        if due.fault:
            raise Refusal(due.fault)
        _check_priced(due.change)
        return Composition(
            letter=self._letter(contract, due), determination=self._determination(due)
        )

    def context(self, composition: Composition) -> dict[str, object]:
        """Return the context for `TEMPLATE`."""
        letter = composition.letter
        return {
            "letter": letter,
            "costs": letter.costs,
            "instalment": letter.costs.instalment,
            "letterhead": self.letterhead,
            "address": _window_lines(letter.address),
            "determination": composition.determination,
            "qr_code": self._qr_code,
        }

    def html(self, composition: Composition) -> str:
        return render_to_string(TEMPLATE, self.context(composition))

    @cached_property
    def _rounds(self) -> list[PriceRound]:
        """Those of the tariff, any of which may be the reason for a correction."""
        tariff, status = self.occasion.version.tariff, PriceRound.Status.APPROVED
        approved = PriceRound.objects.filter(version__tariff=tariff, status=status)
        rounds = approved.select_related("supersedes").defer("result", "supersedes__result")
        return [*filter(None, [self._assumed]), *rounds]

    @cached_property
    def _reasons_of_rises(self) -> dict[int, str]:
        """By the key of the version that each has made."""
        rises = PriceRise.objects.filter(version__tariff=self.occasion.version.tariff_id)
        return dict(rises.values_list("version", "reason"))

    def _letter(self, contract: Contract, due: DueLetter) -> Letter:
        change, timeline, customer = due.change, due.timeline, contract.customer
        stage, addressee = timeline.prices_on(change.on).stage, contract.addressee
        tariff = stage.version.tariff
        earlier = change.old_prices.level.tariff
        costs, entered, coverage = compare(change), due.entered_instalment, due.coverage
        if not costs.rows:
            raise Refusal("Der Vertrag hat keinen laufenden Preis, der sich mitteilen ließe.")
        price_round = self.occasion.price_round
        has_next_version = Cause.MOVE in change.causes and earlier.code == tariff.code
        of_rise = self._reasons_of_rises.get(stage.version.key, "") if has_next_version else ""
        return Letter(
            dated=self.dated,
            effective_on=change.on,
            tariff_name=tariff.name,
            price_round_id=price_round.pk if price_round else None,
            causes=change.causes,
            follows_formulas=bool(change.adjustment) and Cause.MOVE not in change.causes,
            is_rise=bool(of_rise),
            is_heat=tariff.kind is TariffKind.HEAT,
            address=tuple(addressee.lines),
            salutation=addressee.salutation,
            customer_number=customer.number,
            contract_number=contract.number,
            site=str(contract.site),
            consumption=change.after.answer_to(tariff.input_for(Role.CONSUMPTION)),
            costs=costs,
            reasons=(
                *contract_reasons(change, old=earlier, new=tariff, of_rise=of_rise),
                *reasons_for(change),
            ),
            fuel_shares=tuple(fuel_shares(change.adjustment)),
            is_provisional=due.is_provisional,
            correction=correction_in(due, dated=self.dated, rounds=self._rounds),
            extra_terms=extra_terms(stage.own, change.on),
            entered_instalment=None if entered == change.instalment.new else entered,
            missed_cost=coverage if coverage and coverage.misses else None,
            closing=self.supplier.notice_closing,
            public_address=self._public_address,
        )

    def _determination(self, due: DueLetter) -> str:
        """That of the day's round; for a first day, of the round that has changed its prices."""
        change = due.change
        days = [change.on] if change.adjustment else due.round_days if due.is_first_day else []
        if not days:
            return ""
        day, book = days[-1], due.timeline.book_behind(change)
        if (adjustment := book.adjustment_on(day)) is None:
            return ""

        def html() -> str:
            context = {"determination": determine(book, on=day, shared=self._shared)}
            return render_to_string("quotes/sheets/_determination.html", context)

        return self._shared.get((day, book.has_own_bases), adjustment.rows, html)


def _check_priced(change: ContractChange) -> None:
    """A letter that left out one of the adjusted prices would mislead."""
    level = change.new_prices.level
    adjusted = {c.code for c in level.components if c.clause} if change.adjustment else set()
    for line in (line for line in change.after.on_request if line.code in adjusted):
        raise Refusal(
            f"Für {quoted(line.full_label)} nennt der Tarif keinen Preis (auf Anfrage). "
            "Bitte tragen Sie im Vertrag den vereinbarten Preis ein."
        )


def extra_terms(own: OwnTerms, day: date) -> tuple[str, ...]:
    """Return the free lines and discounts of a day, as a letter keeps them."""
    return (*map(str, own.free_lines), *(discount.terms for discount in own.discounts_on(day)))


def _window_lines(address: tuple[str, ...]) -> list[str]:
    """Always as many lines as the window holds, so that addresses share one stencil."""
    width, height = ADDRESS_SIZES[""]
    lines = [
        part for line in address for part in (wrap(line, width) if len(line) > width else [line])
    ]
    return lines + [EMPTY_LINE] * (height - len(lines)) if len(lines) <= height else [*address]
