"""Starting a run, and seeing it through in the background.

A run's rows are its only state. A task does one short step and has queued the next one before it
begins, so every free worker joins in, and one that is killed leaves nothing to repair. Only a
worker killed between taking a task and queueing the next breaks the chain: see `revive_runs`.
"""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from functools import partial

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django_tasks import TaskResultStatus, task
from django_tasks_db.models import DBTaskResult, DBTaskResultQuerySet

from pricing.common.batches import batches
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion
from quotes.documents import mail
from quotes.models import Delivery, Notice, NoticeRun
from quotes.notices.bundles import fill_print_files
from quotes.notices.issuing import issue_some, lock, send_some, unsent
from quotes.notices.occasions import Occasion
from quotes.notices.progress import UNDELIVERED

LONGEST_HANDOVER = timedelta(seconds=5)  # from one step of a run to the task for the next


@transaction.atomic
def start_run(*, occasion: Occasion, today: date, by: User | None) -> NoticeRun:
    """Start the occasion's run. It has only one, so a second start returns the first."""
    TariffVersion.objects.select_for_update().get(pk=occasion.version.pk)
    if run := occasion.run:
        return run
    if obstacle := occasion.obstacle():
        raise Refusal(obstacle)
    if not occasion.states.exists():
        day = format_date(occasion.on)
        raise Refusal(f"Am {day} läuft kein Vertrag auf dieser Tarifversion, den das betrifft.")
    run = NoticeRun.objects.create(
        version=occasion.version,
        effective_on=occasion.on,
        price_round=occasion.price_round,
        dated=today,
        started_by=by,
    )
    _enrol(run)
    advance_run.enqueue(run.pk)
    return run


@transaction.atomic
def resume_run(*, run: NoticeRun, today: date) -> None:
    """Take up what failed, and contracts entered since. A mail in doubt stays as it is."""
    lock(run)
    occasion = Occasion.of_run(run)
    if obstacle := occasion.obstacle():
        raise Refusal(obstacle)
    unissued = run.notices.exclude(status=Notice.Status.ISSUED)
    unissued.filter(corrects=None).exclude(contract__in=occasion.states.values("contract")).delete()
    unissued.update(status=Notice.Status.PENDING, error="", claimed_at=None)
    _enrol(run)
    Delivery.objects.filter(
        notice__run=run, notice__print_file=None, status=Delivery.Status.FAILED
    ).update(status=Delivery.Status.PENDING, error="", attempts=0, not_before=None)
    _reopen(run, today=today)


@transaction.atomic
def correct_notices(*, run: NoticeRun, notices: Sequence[Notice], today: date) -> None:
    """Have issued notices of a run followed by corrected ones. A second click adds none."""
    lock(run)
    if obstacle := Occasion.of_run(run).obstacle():
        raise Refusal(obstacle)
    for batch in batches([notice.pk for notice in notices]):
        uncorrected = run.notices.filter(pk__in=batch, status=Notice.Status.ISSUED, correction=None)
        Notice.objects.bulk_create(
            Notice(run=run, contract_id=n.contract_id, effective_on=n.effective_on, corrects=n)
            for n in uncorrected
        )
    _reopen(run, today=today)


@transaction.atomic
def post_undelivered(*, run: NoticeRun) -> int:
    """Put the notices whose mail failed or is in doubt into a print file of their own."""
    lock(run)
    return fill_print_files(run, run.notices.filter(delivery__status__in=UNDELIVERED))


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
    run = NoticeRun.objects.select_related("version__tariff__supplier", "price_round").get(
        pk=run_id
    )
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
    NoticeRun.objects.filter(pk=run.pk).update(
        dated=today, worked_at=timezone.now(), finished_at=None
    )
    advance_run.enqueue(run.pk)


def _enrol(run: NoticeRun) -> None:
    """List every contract that the occasion may concern. Pricing each then shows if it does."""
    states = Occasion.of_run(run).states.filter(~Q(contract__in=run.notices.values("contract")))
    # Contracts with the same terms follow one another, since they share their stencils.
    states = states.order_by(
        "agreed_prices", "base_prices", "base_values", "bases_since", "contract"
    )
    days: dict[int, date] = {}
    for contract, starts_on in states.values_list("contract", "starts_on"):
        days[contract] = min(days.get(contract, date.max), max(starts_on, run.effective_on))
    for batch in batches(list(days)):
        Notice.objects.bulk_create(
            Notice(run_id=run.pk, contract_id=pk, effective_on=days[pk]) for pk in batch
        )


def _finish(run: NoticeRun, *, now: datetime) -> None:
    fill_print_files(run, run.notices.filter(status=Notice.Status.ISSUED, delivery=None))
    NoticeRun.objects.filter(pk=run.pk, finished_at=None).update(finished_at=now)
    mail.flag_interrupted_deliveries(now=now)
    if Delivery.objects.filter(notice__run=run, status=Delivery.Status.SENDING).exists():
        # Another worker is still sending it, or was killed doing so. Time will tell.
        advance_run.using(run_after=now + mail.LONGEST_SENDING).enqueue(run.pk)
