"""One step of a run: a batch of letters, or of mails."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from time import monotonic
from typing import TypeVar

from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from customers.contracts.operations import record_proposals
from customers.contracts.told.record import entry_for, lock_unless_told_since, record_told
from customers.models import Contract, ProposedInstalment, ToldEntry
from pricing.engine.contracts.due import DueLetter
from pricing.engine.contracts.instalments import ProposalBasis
from pricing.engine.errors import Refusal
from quotes.documents import mail
from quotes.documents.store import Printout, issuing, store_documents
from quotes.models import Delivery, Document, Notice, NoticeRun
from quotes.notices.bundles import fill_print_files
from quotes.notices.letters import Composition, Mailing, addressees
from quotes.notices.occasions import Occasion
from quotes.notices.stencils import print_letter

logger = logging.getLogger(__name__)

Item = TypeVar("Item")
Status = Notice.Status

BATCH_SIZE = 200
STEP_SECONDS = 5  # so that progress shows, and a worker that is asked to stop soon does
OVERTAKEN = "Die Mitteilung gilt nicht mehr und wurde deshalb nicht gesendet."
UNEXPECTED = "Unerwarteter Fehler. Die Einzelheiten stehen im Protokoll des Servers."


@dataclass(frozen=True)
class _Printed:
    notice: Notice
    contract: Contract
    due: DueLetter
    composition: Composition
    pdf: bytes


def lock(run: NoticeRun) -> None:
    """A run's rows change under this lock alone."""
    NoticeRun.objects.select_for_update().get(pk=run.pk)


def issue_some(run: NoticeRun) -> None:
    """A contract that fails is noted with the reason, and the others go on."""
    occasion, claimed = Occasion.of_run(run), _claim(run)
    pending = run.notices.filter(status=Status.PENDING)
    ours = pending.filter(pk__in=[notice.pk for notice in claimed])
    if obstacle := occasion.obstacle():
        _fail(run, pending, obstacle)
        return
    try:
        mailing = Mailing(occasion, dated=run.dated)
        _store(run, mailing, list(_print(run, mailing, claimed)))
    except Exception as error:
        _fail(run, ours, _reason(error))
    with transaction.atomic():
        lock(run)
        ours.update(claimed_at=None)  # those for which the time was too short
        if not pending.exists():
            fill_print_files(run, run.notices.filter(status=Status.ISSUED, delivery=None))


def unsent(run: NoticeRun) -> QuerySet[Delivery]:
    return Delivery.objects.filter(notice__run=run, status=Delivery.Status.PENDING)


def send_some(run: NoticeRun) -> None:
    try:
        if obstacle := Occasion.of_run(run).obstacle():
            raise Refusal(obstacle)
        overtaken = Notice.objects.filter(Q(correction__isnull=False) | Notice.IS_VOID, run=run)
        unsent(run).filter(notice__in=overtaken).update(
            status=Delivery.Status.FAILED, error=OVERTAKEN
        )
        mail.send_waiting(unsent(run), seconds=STEP_SECONDS)
    except Exception as error:
        unsent(run).update(status=Delivery.Status.FAILED, error=_reason(error))


@transaction.atomic
def _claim(run: NoticeRun) -> list[Notice]:
    """A claim only spreads the work. When all is claimed, the oldest claims are taken over.

    Their worker is either dead or about to finish, and `_store` accepts each letter just once.
    """
    lock(run)
    pending = Notice.objects.filter(run=run, status=Status.PENDING)
    notices = list(pending.filter(claimed_at=None)[:BATCH_SIZE]) or list(
        pending.order_by("claimed_at", "-pk")[:BATCH_SIZE]
    )
    Notice.objects.filter(pk__in=[notice.pk for notice in notices]).update(
        claimed_at=timezone.now()
    )
    return notices


def _print(run: NoticeRun, mailing: Mailing, notices: list[Notice]) -> Iterator[_Printed]:
    contracts = addressees().in_bulk([notice.contract_id for notice in notices])
    needless = []
    for notice in _while_there_is_time(notices):
        contract = contracts[notice.contract_id]
        try:
            due = mailing.timelines.record_of(contract).due_on(notice.effective_on)
            if due is None or due.truth.version.tariff.code != run.version.tariff.code:
                needless.append(notice.pk)
                continue
            composition = mailing.compose(contract, due)
            pdf = print_letter(mailing.html(composition), mailing.letterhead)
        except Exception as error:
            _fail(run, run.notices.filter(pk=notice.pk), _reason(error))
        else:
            yield _Printed(notice, contract, due, composition, pdf)
    with transaction.atomic():
        lock(run)
        run.notices.filter(pk__in=needless, status=Status.PENDING).update(status=Status.NEEDLESS)


def _store(run: NoticeRun, mailing: Mailing, printed: list[_Printed]) -> None:
    with issuing():
        lock(run)
        ours = Notice.objects.filter(pk__in=[item.notice.pk for item in printed])
        still_open = set(ours.filter(status=Status.PENDING).values_list("pk", flat=True))
        # One whose customer was told something in the meantime stays pending, and is judged anew.
        untouched = lock_unless_told_since(item.contract for item in printed)
        printed = [
            item
            for item in printed
            if item.notice.pk in still_open and item.contract.pk in untouched
        ]
        replaced = _standing_notices(printed)
        documents = store_documents(
            Printout(
                kind=Document.Kind.NOTICE,
                title=item.composition.letter.title,
                pdf=item.pdf,
                data=item.composition.letter,
                supplier_id=mailing.supplier.pk,
                customer_id=item.contract.customer_id,
                issued_by_id=run.started_by_id,
            )
            for item in printed
        )
        for item, document in zip(printed, documents, strict=True):
            item.notice.status, item.notice.document = Status.ISSUED, document
            item.notice.delivery = _delivery(item, document, mailing)
            item.notice.corrects_id = replaced.get((item.contract.pk, item.due.on))
        notices = [item.notice for item in printed]
        Delivery.objects.bulk_create(notice.delivery for notice in notices if notice.delivery)
        # `bulk_update` does the same, but takes a tenth of the run to build its query.
        Notice.objects.bulk_create(
            notices,
            update_conflicts=True,
            unique_fields=["pk"],
            update_fields=["status", "document", "delivery", "corrects"],
        )
        record_told([_entry(item, run) for item in printed])
        _record_instalments(printed)


def _standing_notices(printed: list[_Printed]) -> dict[tuple[int, date], int]:
    """The keys of the notices that these may replace, by contract and day."""
    standing = Notice.objects.filter(
        contract__in=[item.contract.pk for item in printed if item.due.replaces],
        status=Status.ISSUED,
        correction=None,
    )
    rows = standing.values_list("contract", "effective_on", "pk")
    return {(contract, day): pk for contract, day, pk in rows}


def _entry(item: _Printed, run: NoticeRun) -> ToldEntry:
    letter = item.composition.letter
    told = replace(item.due.truth, is_provisional=letter.is_provisional)
    return entry_for(item.contract, told, by=run.started_by, printed_gross=letter.costs.gross.new)


def _record_instalments(printed: list[_Printed]) -> None:
    """A share of nothing is no instalment of 0, which would stay for good. It is none."""
    proposals = []
    for item in printed:
        contract, day, proposal = item.contract, item.due.on, item.due.change.instalment
        is_meant = proposal.old is not None or proposal.basis is ProposalBasis.CHOSEN
        if proposal.new is not None and (proposal.new or is_meant):
            proposals.append(
                ProposedInstalment(contract=contract, starts_on=day, amount=proposal.new)
            )
        elif day in contract.proposals:
            ProposedInstalment.objects.filter(contract=contract, starts_on=day).delete()
    record_proposals(proposals=proposals)


def _delivery(item: _Printed, document: Document, mailing: Mailing) -> Delivery | None:
    """Nothing for a letter that goes by post, as it does where no mail can be sent."""
    addressee = item.contract.addressee
    if addressee.by_email and mail.mail_is_configured():
        with suppress(Refusal):
            return mail.prepare_delivery(
                document=document,
                recipient=addressee.email,
                subject=item.composition.letter.title,
                body=render_to_string("quotes/notices/mail.txt", mailing.context(item.composition)),
            )
    return None


@transaction.atomic
def _fail(run: NoticeRun, notices: QuerySet[Notice], reason: str) -> None:
    lock(run)
    notices.filter(status=Status.PENDING).update(status=Status.FAILED, error=reason)


def _reason(error: Exception) -> str:
    if isinstance(error, Refusal):
        return str(error)
    logger.error("A notice run met an error.", exc_info=error)
    return UNEXPECTED


def _while_there_is_time(items: Iterable[Item]) -> Iterator[Item]:
    deadline = monotonic() + STEP_SECONDS
    for item in items:
        yield item
        if monotonic() > deadline:
            return
