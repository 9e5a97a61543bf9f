"""Issuing a tariff's due notices without the server's workers, and waiting."""

import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from time import sleep

import django
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone

from customers.contracts.told.backlog import all_due, letters_of, listed
from customers.models import DueNotice
from pricing.engine.contracts.changes import Cause
from pricing.models import Tariff, TariffVersion
from quotes.documents import mail
from quotes.models import Notice, NoticeRun
from quotes.notices.cautions import cautions_before
from quotes.notices.issuing import unsent
from quotes.notices.occasions import Occasion
from quotes.notices.runs import enrol, take_step

WORTH_A_PROCESS = 30  # letters; fewer are done before another process has started
LONGEST_PAUSE = timedelta(minutes=2)  # mails that must wait longer are left to the server

Warn = Callable[[str], object]


def notify_all(*, tariff: Tariff, today: date, warn: Warn) -> list[Notice]:
    """Issue all that is due, oldest day first. Return the notices of this call, failed ones too."""
    issued_before = _newest_document()
    runs = _issue(listed(all_due(tariff=tariff), today=today), today=today, warn=warn)
    is_new = Q(document__gt=issued_before) | Q(status=Notice.Status.FAILED, run__in=runs)
    ours = _outcomes(Notice.objects.filter(is_new, run__version__tariff=tariff))
    return sorted(ours, key=lambda notice: (notice.effective_on, notice.contract.number))


def notify_day(*, tariff: Tariff, on: date, today: date, warn: Warn) -> list[Notice]:
    """Issue what is due for a day and its round. Return each contract's last notice for that."""
    issued_before, due = _newest_document(), all_due(tariff=tariff)
    of_day = Q(effective_on=on) | Q(occasion_on=on)
    later = due.filter(effective_on__gt=on, is_correction=True).exclude(of_day)
    days_runs = NoticeRun.objects.filter(version__tariff=tariff, effective_on=on)
    runs = _issue(due.filter(of_day | _changed_by_round(later, on)), today=today, warn=warn)
    for run in days_runs.exclude(pk__in=[run.pk for run in runs]):
        if not (occasion := Occasion.of_run(run)).obstacle():  # its mails may still be open
            _see_through(enrol(occasion=occasion, due=due.none(), today=today, by=None))
    is_new = Q(run__in=runs) & (Q(document__gt=issued_before) | Q(status=Notice.Status.FAILED))
    notices = Notice.objects.filter(Q(effective_on=on) | Q(run__in=days_runs) | is_new)
    last = {n.contract.number: n for n in _outcomes(notices.filter(run__version__tariff=tariff))}
    return [last[number] for number in sorted(last)]


def _changed_by_round(later: QuerySet[DueNotice], on: date) -> Q:
    """The days on which contracts began, or came to a version, with other prices from a round."""
    found: dict[date, list[int]] = {}
    for contract, letter in letters_of(later):
        if on in letter.round_days and (letter.is_first_day or Cause.MOVE in letter.causes):
            found.setdefault(letter.on, []).append(contract.pk)
    reached = Q(pk=None)
    for day, contracts in found.items():
        reached |= Q(effective_on=day, contract__in=contracts)
    return reached


def _issue(due: QuerySet[DueNotice], *, today: date, warn: Warn) -> list[NoticeRun]:
    runs = []
    for day, key in sorted(set(due.values_list("occasion_on", "version"))):
        occasion = Occasion.of_day(TariffVersion.objects.get(pk=key), day)
        ours = due.filter(version=key, occasion_on=day)
        earlier = DueNotice.objects.filter(
            contract__in=ours.values("contract"), occasion_on__lt=day
        )
        untold_since = earlier.aggregate(day=Min("effective_on"))["day"]
        for caution in cautions_before(occasion, untold_since=untold_since):
            warn(f"{occasion}: {caution}")
        runs.append(enrol(occasion=occasion, due=ours, today=today, by=None))
        _see_through(runs[-1])
    return runs


def _newest_document() -> int:
    return Notice.objects.aggregate(newest=Max("document"))["newest"] or 0


def _outcomes(notices: QuerySet[Notice]) -> QuerySet[Notice]:
    counts = Q(status=Notice.Status.ISSUED) | Q(pk__in=Notice.objects.still_failed())
    return notices.filter(counts).select_related("contract", "document").order_by("pk")


def _see_through(run: NoticeRun) -> None:
    _work_off_on_all_cores(run)
    _send_paced_mails(run)


def _work_off_on_all_cores(run: NoticeRun) -> None:
    waiting = run.notices.filter(status=Notice.Status.PENDING).count()
    helpers = min((os.cpu_count() or 1) - 1, waiting // WORTH_A_PROCESS)
    if not helpers:
        _work_off(run.pk)
        return
    context = multiprocessing.get_context("spawn")  # a fork would share the database connection
    with ProcessPoolExecutor(helpers, context, initializer=django.setup) as pool:
        working = [pool.submit(_work_off, run.pk) for _ in range(helpers)]
        _work_off(run.pk)
        for helper in working:
            helper.result()


def _work_off(run_id: int) -> None:
    while take_step(run_id):
        pass


def _send_paced_mails(run: NoticeRun) -> None:
    while due := mail.next_attempt_at(unsent(run), now=(now := timezone.now())):
        if due - now > LONGEST_PAUSE:
            return
        sleep((due - now).total_seconds())
        _work_off(run.pk)
