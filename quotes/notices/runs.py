"""Starting a run, and seeing it through in the background.

A run's rows are its only state. A task does one short step and has queued the next one before it
begins, so every free worker joins in, and one that is killed leaves nothing to repair. Only a
worker killed between taking a task and queueing the next breaks the chain: see `revive_runs`.
"""

from collections.abc import Callable, Mapping
from datetime import date, datetime, timedelta
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone
from django_tasks import TaskResultStatus, task
from django_tasks_db.models import DBTaskResult, DBTaskResultQuerySet

from customers.contracts.told.comparing import catch_up
from customers.models import ContractState, DueNotice
from pricing.common.batches import batches
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion
from quotes.documents import mail
from quotes.models import Delivery, Notice, NoticeRun
from quotes.notices.bundles import fill_print_files
from quotes.notices.issuing import issue_some, lock, send_some, unsent
from quotes.notices.occasions import Occasion
from quotes.notices.progress import undelivered_notices

LONGEST_HANDOVER = timedelta(seconds=5)  # from one step of a run to the task for the next


def start_run(
    *, occasion: Occasion, today: date, by: User | None, only: Mapping[str, object] | None = None
) -> NoticeRun:
    """Have the occasion's due letters issued, or `only` those that fit a filter.

    An occasion has one run. Starting it again adds what has become due since, and takes up what
    failed. A mail in doubt stays as it is.
    """
    catch_up(tariff=occasion.version.tariff)
    return enrol(occasion=occasion, due=occasion.due.filter(**only or {}), today=today, by=by)


@transaction.atomic
def enrol(
    *, occasion: Occasion, due: QuerySet[DueNotice], today: date, by: User | None
) -> NoticeRun:
    """Give each of these letters a place in the occasion's run, and set that going."""
    TariffVersion.objects.select_for_update(no_key=True).get(pk=occasion.version.pk)
    if obstacle := occasion.obstacle():
        raise Refusal(obstacle)
    if run := occasion.run:
        _reopen(run, today=today)
    elif due.exists():
        run = NoticeRun.objects.create(
            version=occasion.version,
            effective_on=occasion.on,
            price_round=occasion.price_round,
            dated=today,
            started_by=by,
        )
    else:
        raise Refusal(f"Zum {format_date(occasion.on)} ist in diesem Tarif nichts mitzuteilen.")
    _add_notices(run, due)
    advance_run.enqueue(run.pk)
    return run


@transaction.atomic
def post_undelivered(*, run: NoticeRun) -> int:
    """Put the notices whose mail failed or is in doubt into a print file of their own."""
    lock(run)
    return fill_print_files(run, undelivered_notices().filter(run=run))


def revive_runs(*, now: datetime) -> None:
    """Queue a step for each unfinished run that has none coming. One too many does no harm."""
    silent = NoticeRun.objects.filter(finished_at=None, worked_at__lt=now - LONGEST_HANDOVER)
    for run_id in silent.values_list("pk", flat=True):
        if not _queued_steps(run_id).ready().exists():
            advance_run.enqueue(run_id)


@task()
def advance_run(run_id: int) -> None:
    """Take one step of a run in the background."""
    take_step(run_id, before_work=partial(advance_run.enqueue, run_id))


def take_step(run_id: int, *, before_work: Callable[[], object] = lambda: None) -> bool:
    """Issue or send one batch, and return whether there was anything to do just now."""
    run = NoticeRun.objects.select_related(
        "version__tariff__supplier", "price_round", "started_by"
    ).get(pk=run_id)
    with transaction.atomic():
        lock(run)
        now = timezone.now()
        is_issuing = run.notices.filter(status=Notice.Status.PENDING).exists()
        due = now if is_issuing else mail.next_attempt_at(unsent(run), now=now)
        if due is None:
            _finish(run, now=now)
            return False
        if due > now:
            _pause(run, until=due)
            return False
        NoticeRun.objects.filter(pk=run.pk).update(worked_at=now)
        before_work()
    if is_issuing:
        issue_some(run)
    else:
        send_some(run)
    return True


def _pause(run: NoticeRun, *, until: datetime) -> None:
    """Wait for the mail server. Until then the run counts as worked on, and so not as stalled."""
    NoticeRun.objects.filter(pk=run.pk).update(worked_at=until)
    if not _queued_steps(run.pk).filter(run_after__lte=until).exists():
        advance_run.using(run_after=until).enqueue(run.pk)


def _queued_steps(run_id: int) -> DBTaskResultQuerySet:
    return DBTaskResult.objects.filter(
        status=TaskResultStatus.READY,
        task_path=advance_run.module_path,
        args_kwargs__args__0=run_id,
    )


def _reopen(run: NoticeRun, *, today: date) -> None:
    lock(run)
    NoticeRun.objects.filter(pk=run.pk).update(
        dated=today, worked_at=timezone.now(), finished_at=None
    )
    run.notices.filter(status=Notice.Status.NEEDLESS).delete()
    run.notices.filter(status=Notice.Status.FAILED).update(
        status=Notice.Status.PENDING, error="", claimed_at=None
    )
    Delivery.objects.filter(
        notice__run=run, notice__print_file=None, status=Delivery.Status.FAILED
    ).update(status=Delivery.Status.PENDING, error="", attempts=0, not_before=None)


def _add_notices(run: NoticeRun, due: QuerySet[DueNotice]) -> None:
    waiting = run.notices.filter(contract=OuterRef("contract"), status=Notice.Status.PENDING)
    due = due.exclude(Exists(waiting))
    days = dict(due.values_list("contract", "effective_on"))
    # Contracts with the same terms follow one another, since they share their stencils.
    latest = ContractState.objects.filter(contract__in=due.values("contract"), ends_on=None)
    in_order = latest.order_by("agreed_prices", "base_prices", "base_values", "contract")
    for batch in batches(list(in_order.values_list("contract", flat=True))):
        Notice.objects.bulk_create(
            Notice(run=run, contract_id=pk, effective_on=days[pk]) for pk in batch if pk in days
        )


def _finish(run: NoticeRun, *, now: datetime) -> None:
    fill_print_files(run, run.notices.filter(status=Notice.Status.ISSUED, delivery=None))
    NoticeRun.objects.filter(pk=run.pk, finished_at=None).update(finished_at=now)
    mail.flag_interrupted_deliveries(now=now)
    if Delivery.objects.filter(notice__run=run, status=Delivery.Status.SENDING).exists():
        # Another worker is still sending it, or was killed doing so. Time will tell.
        advance_run.using(run_after=now + mail.LONGEST_SENDING).enqueue(run.pk)
