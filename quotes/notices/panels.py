"""What the cards of an occasion and of a run show, on their own pages and on a round's."""

from typing import Any

from django.db.models import Count, Q
from django.utils import timezone

from customers.contracts.presentation import ContractDay
from customers.models import Contract, Delivery
from customers.search import search_customers
from pricing.common.panels import panel
from pricing.models import PriceRound
from quotes.documents.mail import mail_is_configured
from quotes.models import Notice, NoticeRun
from quotes.notices.audit import doubtful_notices
from quotes.notices.occasions import Occasion
from quotes.notices.progress import progress_of

PREVIEWS = 5


@panel("round.letters", template="quotes/notices/_occasion.html")
def notices_of_round(price_round: PriceRound) -> dict[str, Any]:
    """Preview and start the notices of a round, or follow their run."""
    return occasion_context(Occasion.of_round(price_round))


@panel(
    "contract.change", template="quotes/notices/_of_change.html", permission="quotes.view_noticerun"
)
def notices_of_change(subject: ContractDay) -> dict[str, Any]:
    """The letters that tell of one day on a contract's timeline, or the way to them."""
    contract, day = subject.contract, subject.on
    issued = Notice.objects.filter(contract=contract, effective_on=day, document__isnull=False)
    notices = list(issued)
    is_untold = subject.is_change and not notices
    occasion = Occasion.of_day(contract.state_on(day).version, day) if is_untold else None
    return {"notices": notices, "occasion": occasion}


@panel(
    "contract.warnings", template="quotes/notices/_doubts.html", permission="quotes.view_noticerun"
)
def doubts_of_contract(contract: Contract) -> dict[str, Any]:
    return {"doubts": list(doubtful_notices(Contract.objects.filter(pk=contract.pk)))}


def occasion_context(occasion: Occasion, search: str = "") -> dict[str, Any]:
    if run := occasion.run:
        return run_context(run)
    by_email = Q(contract__customer__delivery=Delivery.EMAIL)
    counts = occasion.states.aggregate(
        total=Count("contract", distinct=True),
        by_email=Count("contract", distinct=True, filter=by_email),
    )
    return {
        **preview_context(occasion, search),
        **counts,
        "by_post": counts["total"] - counts["by_email"],
        "can_mail": mail_is_configured(),
        "obstacle": occasion.obstacle(),
    }


def preview_context(occasion: Occasion, search: str) -> dict[str, Any]:
    states = occasion.states.select_related("contract__customer", "contract__site").order_by("pk")
    if search:
        states = states.filter(contract__in=matching_contracts(search))
    contracts = list(dict.fromkeys(state.contract for state in states[:PREVIEWS]))
    return {"occasion": occasion, "search": search, "contracts": contracts}


def run_context(run: NoticeRun) -> dict[str, Any]:
    occasion = Occasion.of_run(run)
    obstacle, progress = occasion.obstacle(), progress_of(run, now=timezone.now())
    unlisted = occasion.states.exclude(contract__in=run.notices.values("contract"))
    return {
        "run": run,
        "progress": progress,
        "obstacle": obstacle,
        "latecomers": unlisted.values("contract").distinct().count()
        if run.finished_at and not obstacle
        else 0,
    }


def matching_contracts(search: str) -> list[int]:
    """By the customer's name, number or address, or by the contract's number."""
    typed = "".join(filter(str.isprintable, search)).strip()
    numbers = {typed, typed.upper()}
    found = Contract.objects.filter(
        Q(customer__in=search_customers(search)) | Q(number__in=numbers)
    )
    return list(found.order_by().values_list("pk", flat=True))
