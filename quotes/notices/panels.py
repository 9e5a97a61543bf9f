"""What the cards of an occasion and of a run show, on their own pages and on a round's."""

from typing import Any

from django.db.models import Count, Q
from django.utils import timezone

from customers.models import Contract, Delivery
from customers.search import search_customers
from pricing.common.panels import panel
from pricing.models import PriceRound
from quotes.documents.mail import mail_is_configured
from quotes.models import NoticeRun
from quotes.notices.occasions import Occasion
from quotes.notices.progress import progress_of

PREVIEWS = 5


@panel("round.letters", template="quotes/notices/_occasion.html")
def notices_of_round(price_round: PriceRound) -> dict[str, Any]:
    """Preview and start the notices of a round, or follow their run."""
    return occasion_context(Occasion.of_round(price_round))


def occasion_context(occasion: Occasion, search: str = "") -> dict[str, Any]:
    if run := occasion.run:
        return run_context(run)
    by_email = Q(contract__customer__delivery=Delivery.EMAIL)
    counts = occasion.states.aggregate(total=Count("pk"), by_email=Count("pk", filter=by_email))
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
    contracts = [state.contract for state in states[:PREVIEWS]]
    return {"occasion": occasion, "search": search, "contracts": contracts}


def run_context(run: NoticeRun) -> dict[str, Any]:
    occasion = Occasion.of_run(run)
    obstacle, progress = occasion.obstacle(), progress_of(run, now=timezone.now())
    unlisted = occasion.states.exclude(contract__in=run.notices.values("contract"))
    return {
        "run": run,
        "progress": progress,
        "obstacle": obstacle,
        "latecomers": unlisted.count() if run.finished_at and not obstacle else 0,
    }


def matching_contracts(search: str) -> list[int]:
    """By the customer's name, number or address, or by the contract's number."""
    typed = "".join(filter(str.isprintable, search)).strip()
    numbers = {typed, typed.upper()}
    found = Contract.objects.filter(
        Q(customer__in=search_customers(search)) | Q(number__in=numbers)
    )
    return list(found.order_by().values_list("pk", flat=True))
