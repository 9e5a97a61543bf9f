"""What the cards of an occasion and of a run show, on their own pages and on a round's."""

from datetime import date
from typing import Any

from django.db.models import Count, Prefetch, Q, QuerySet, prefetch_related_objects
from django.utils import timezone

from customers.contracts.presentation import ContractBacklog, ContractDay
from customers.contracts.told.backlog import Backlog
from customers.models import Contract, Delivery, PriceRise
from customers.search import contracts_numbered, search_customers
from pricing.common.panels import panel
from pricing.models import PriceRound
from quotes.documents.mail import mail_is_configured
from quotes.models import Notice, NoticeRun
from quotes.notices.cautions import cautions_before
from quotes.notices.forms import CautionsForm
from quotes.notices.occasions import Occasion, OpenOccasion
from quotes.notices.progress import progress_of

PREVIEWS = 5


@panel("round.letters", template="quotes/notices/_occasion.html")
def notices_of_round(price_round: PriceRound) -> dict[str, Any]:
    """Preview and start the notices of a round, or follow their run."""
    return occasion_context(Occasion.of_round(price_round))


@panel("rise.letters", template="quotes/notices/_occasion.html")
def notices_of_rise(rise: PriceRise) -> dict[str, Any]:
    """Do the same for a price rise that has been approved."""
    return occasion_context(Occasion.of_day(rise.version, rise.version.starts_on))


@panel(
    "contract.change", template="quotes/notices/_of_change.html", permission="quotes.view_noticerun"
)
def notices_of_change(subject: ContractDay) -> dict[str, Any]:
    """The letters that tell of one day on a contract's timeline, or the way to them."""
    notices = [each for each in _issued_to(subject.contract) if each.effective_on == subject.on]
    return {"day": subject, "notices": notices}


@panel(
    "contract.warnings",
    template="quotes/notices/_of_contract.html",
    permission="quotes.view_noticerun",
)
def letters_due_to_contract(backlog: ContractBacklog) -> dict[str, Any]:
    contract = backlog.contract
    last_day = contract.ends_on or date.max
    void = [n for n in _issued_to(contract) if not contract.starts_on <= n.effective_on <= last_day]
    return {"backlog": backlog, "contract": contract, "void": void}


def _issued_to(contract: Contract) -> list[Notice]:
    """Fetched once, however many panels of a page ask."""
    issued = Notice.objects.filter(status=Notice.Status.ISSUED).order_by("document_id")
    prefetch_related_objects([contract], Prefetch("notices", issued))
    return list(contract.notices.all())


def occasion_context(occasion: Occasion, search: str = "") -> dict[str, Any]:
    """Its run, if it has one, and the letters that are still due."""
    run, obstacle = occasion.run, occasion.obstacle()
    context = {"occasion": occasion, "obstacle": obstacle, **(run_context(run) if run else {})}
    if run and (obstacle or not run.finished_at):
        return context
    backlog = Backlog(tariff=occasion.version.tariff)
    is_known = backlog.is_complete and not obstacle
    contracts = concerned_contracts(occasion, backlog if is_known else None)
    if run and not is_known:
        contracts = backlog.contracts_of(occasion.version.pk, occasion.on)
    by_email = Q(customer__delivery=Delivery.EMAIL)
    counts = contracts.aggregate(total=Count("pk"), by_email=Count("pk", filter=by_email))
    context |= {"is_comparing": not (is_known or obstacle or run), "total": counts["total"]}
    if not counts["total"]:
        return context
    return {
        **context,
        **preview_context(occasion, contracts, search),
        "due": OpenOccasion(occasion, backlog.groups(occasion.version.pk, occasion.on)),
        "rule": occasion.version.tariff.instalment_rule,
        "by_email": counts["by_email"],
        "by_post": counts["total"] - counts["by_email"],
        "can_mail": mail_is_configured(),
        "form": None if obstacle else cautions_form(occasion, backlog),
    }


def concerned_contracts(occasion: Occasion, backlog: Backlog | None) -> QuerySet[Contract]:
    """Those that are due a letter; without a backlog that knows, all that may be."""
    if backlog is None:
        return occasion.running_contracts
    return backlog.contracts_of(occasion.version.pk, occasion.on)


def cautions_form(occasion: Occasion, backlog: Backlog, data: Any = None) -> CautionsForm:
    untold_since = backlog.first_untold_before(occasion.version.pk, occasion.on)
    return CautionsForm(data, cautions=cautions_before(occasion, untold_since=untold_since))


def preview_context(
    occasion: Occasion, contracts: QuerySet[Contract], search: str
) -> dict[str, Any]:
    if search:
        contracts = contracts.filter(pk__in=matching_contracts(search))
    shown = contracts.select_related("customer", "site").order_by("pk")[:PREVIEWS]
    return {"occasion": occasion, "search": search, "contracts": shown}


def run_context(run: NoticeRun) -> dict[str, Any]:
    obstacle, progress = Occasion.of_run(run).obstacle(), progress_of(run, now=timezone.now())
    return {"run": run, "progress": progress, "obstacle": obstacle}


def matching_contracts(search: str) -> list[int]:
    """By the customer's name, number or address, or by the contract's number."""
    found = Contract.objects.filter(
        Q(customer__in=search_customers(search)) | Q(pk__in=contracts_numbered(search))
    )
    return list(found.order_by().values_list("pk", flat=True))
