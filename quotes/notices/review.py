"""The letters as staff look them over before a run, and the instalments that they set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from customers.contracts.states import checked_instalment
from customers.contracts.timelines import Timelines, with_records
from customers.models import ChosenInstalment, Contract
from pricing.common.batches import BATCH_SIZE
from pricing.engine.contracts.due import DueLetter
from pricing.engine.errors import Refusal
from quotes.models import Notice
from quotes.notices.occasions import Occasion


@dataclass(frozen=True)
class ReviewedLetter:
    """This is a letter as it would be written now."""

    contract: Contract
    due: DueLetter

    @property
    def misses_cost(self) -> bool:
        return bool(self.due.coverage and self.due.coverage.misses)

    @property
    def takes_a_figure(self) -> bool:
        """One that the contract states for the day is changed there, and not by a letter."""
        return self.due.change.instalment.new is not None and self.due.entered_instalment is None


def reviewed_letters(occasion: Occasion, contracts: QuerySet[Contract]) -> Iterator[ReviewedLetter]:
    """Yield the occasion's letters to these contracts. The run reports those that fail."""
    timelines = Timelines(assuming=occasion.unapproved_round)
    for contract in with_records(contracts.select_related("customer")).iterator(BATCH_SIZE):
        due = occasion.letter_in(timelines.record_of(contract))
        if due and _can_be_priced(due):
            yield ReviewedLetter(contract, due)


@transaction.atomic
def choose_instalments(*, amounts: Mapping[tuple[Contract, date], Decimal | None]) -> None:
    """Set what the letters of these days propose. With None, the tariff's rule holds again."""
    for (contract, day), amount in amounts.items():
        if contract.notices.filter(effective_on=day, status=Notice.Status.PENDING).exists():
            raise Refusal(f"Der Brief zum Vertrag {contract} wird gerade erstellt.")
        if amount is None:
            contract.chosen_instalments.filter(starts_on=day).delete()
        else:
            ChosenInstalment.objects.update_or_create(
                contract=contract, starts_on=day, defaults={"amount": checked_instalment(amount)}
            )


def _can_be_priced(due: DueLetter) -> bool:
    try:
        return not due.fault and due.change is not None
    except Refusal:
        return False
