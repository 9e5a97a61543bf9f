"""Issuing one day's notices for a whole tariff without the server's workers, and waiting."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from time import sleep

import django
from django.db.models import QuerySet
from django.utils import timezone

from customers.contracts.successions import note_price_changes
from customers.models import Contract, ContractState
from pricing.models import Tariff
from quotes.documents import mail
from quotes.models import Notice, NoticeRun
from quotes.notices.audit import doubtful_notices
from quotes.notices.issuing import unsent
from quotes.notices.occasions import Occasion
from quotes.notices.runs import correct_notices, resume_run, start_run, take_step

WORTH_A_PROCESS = 30  # letters; fewer are done before another process has started
LONGEST_PAUSE = timedelta(minutes=2)  # mails that must wait longer are left to the server


def notify(*, tariff: Tariff, on: date, today: date) -> None:
    """Issue what is missing of a day's notices, and correct those whose prices no longer hold."""
    note_price_changes(ContractState.objects.filter(version__tariff=tariff, starts_on=on))
    for version in tariff.versions.published().filter(starts_on__lte=on):
        occasion = Occasion.of_day(version, on)
        if run := occasion.run:
            resume_run(run=run, today=today)
            _correct_wrong_prices(run, today=today)
        elif occasion.states.exists():
            run = start_run(occasion=occasion, today=today, by=None)
        else:
            continue
        _work_off_on_all_cores(run)
        _send_paced_mails(run)


def notices_of_day(*, tariff: Tariff, on: date) -> list[Notice]:
    """Return each contract's last issued or failed notice from that day's runs, by its number."""
    notices = Notice.objects.filter(run__version__tariff=tariff, run__effective_on=on)
    notices = notices.select_related("contract", "document", "run__price_round")
    last = {
        notice.contract.number: notice
        for notice in notices.order_by("pk")
        if notice.status == Notice.Status.ISSUED or _still_fails(notice)
    }
    return [last[number] for number in sorted(last)]


def _still_fails(notice: Notice) -> bool:
    price_round = notice.run.price_round
    return notice.status == Notice.Status.FAILED and (not price_round or price_round.is_approved)


def _correct_wrong_prices(run: NoticeRun, *, today: date) -> None:
    states = Occasion.of_run(run).states
    contracts: QuerySet[Contract] = Contract.objects.filter(pk__in=states.values("contract"))
    doubts = doubtful_notices(contracts, on=run.effective_on)
    if wrong := [doubt.notice for doubt in doubts if doubt.prices]:
        correct_notices(run=run, notices=wrong, today=today)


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
