"""Real worker processes on one run: killed, and side by side."""

import os
import random
import signal
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from hashlib import sha256

from django.db import connection
from django.db.models import Q
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from config.jobs.watchdog import look_after_work
from config.operation.verification import verify_installation
from customers.models import Contract
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue, OwnTerms
from quotes.documents.store import read_pdf
from quotes.models import Delivery, Document, Notice, NoticeRun
from quotes.notices.occasions import Occasion
from quotes.notices.progress import progress_of
from quotes.notices.runs import revive_runs, take_step
from tests.config.commands import serving, workers_of
from tests.customers import netz
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import (
    contract_on,
    customer,
    mail_customer,
    started_run,
    wait_for,
    work_off,
)


def contracts_on(version, count, of):
    first = contract_on(version, of)
    state = first.latest_state
    contracts = Contract.objects.bulk_create(
        Contract(number=f"T-{n}", customer=of, site=first.site, starts_on=first.starts_on)
        for n in range(count - 1)
    )
    for contract in contracts:
        state.pk, state.contract = None, contract
        state.save()


def assert_each_notice_exactly_once():
    wait_for(NoticeRun.objects.filter(finished_at__isnull=False).exists)
    titles = Document.objects.values_list("title", flat=True)
    numbers = Contract.objects.values_list("number", flat=True)
    assert Counter(title.partition("Vertrag ")[2] for title in titles) == Counter(numbers)
    assert not Notice.objects.exclude(status="issued").exists()
    assert verify_installation().problems == []
    assert not DBTaskResult.objects.failed().exists()


def mixed_contracts(version, chance):
    """Own prices, bases and starts, with the price that each must be told, by contract number."""
    since = date(2022, 1, 1)
    kinds = [
        (OwnTerms(), "121,00"),
        (OwnTerms(base_prices={"ap.1": BasePrice(Decimal("90.00"), since)}), "108,90"),
        (OwnTerms(base_prices={"ap.1": BasePrice(Decimal("80.00"), since)}), "96,80"),
        (OwnTerms(base_values={"ap.I": BaseValue(Decimal(104), since)}), "117,50"),
        (OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal(110), since)}), "133,10"),
    ]
    prices = {}
    for number in range(40):
        own, price = chance.choice(kinds)
        to = mail_customer(f"kunde{number}@example.org") if number % 4 else customer()
        starts_on = date(2022, chance.randint(1, 12), 1)
        prices[contract_on(version, to, starts_on=starts_on, own=own).number] = price
    return prices


def test_workers_killed_at_random_leave_each_notice_and_mail_exactly_once(
    product_env, mailbox, settings
):
    chance = random.Random(int(os.environ.get("KILL_SEED", 16)))
    version, _ = netz.load_netz()
    prices = mixed_contracts(version, chance)
    started_run(Occasion.of_round(version.rounds.get(effective_on=date(2023, 1, 1))))
    # A worker was killed just after it took the run's only task.
    DBTaskResult.objects.get().claim("killed")
    env = product_env | {
        "TARIFWERK_SMTP_HOST": settings.EMAIL_HOST,
        "TARIFWERK_SMTP_PORT": str(settings.EMAIL_PORT),
        "TARIFWERK_SMTP_SECURITY": "none",
        "TARIFWERK_SMTP_PER_MINUTE": "0",
        "TARIFWERK_MAIL_FROM": "versand@example.org",
    }
    fatal_mails = chance.sample(range(1, 25), 3)

    def kill(workers):
        for pid in workers:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    class KillsTheSenders(list):
        def append(self, message):
            super().append(message)
            if len(self) in fatal_mails:  # the server has the mail, but has not said so
                kill(workers_of(server))

    mailbox.messages = KillsTheSenders()
    with serving("--workers=2", env=env) as server:
        for _ in range(3):
            next_step = Q(worked_at__gt=timezone.now()) | Q(finished_at__isnull=False)
            wait_for(NoticeRun.objects.filter(next_step).exists)
            time.sleep(chance.uniform(0, 0.8))
            kill(chance.sample(workers := workers_of(server), min(len(workers), 1)))
        assert_each_notice_exactly_once()
        # Stopping lets a mail that is under way arrive. Any other has lost its worker.
    look_after_work(now=timezone.now() + timedelta(minutes=6))

    for notice in Notice.objects.select_related("contract", "document"):
        assert prices[notice.contract.number] in pdf_text(read_pdf(notice.document))
    assert Notice.objects.filter(print_file=1).count() == 10
    received = Counter(
        (message["To"], sha256(next(message.iter_attachments()).get_content()).hexdigest())
        for message in mailbox.messages
    )
    mails = Delivery.objects.values_list("recipient", "document__sha256")
    sent, unknown = (set(mails.filter(status=status)) for status in ("sent", "unknown"))
    assert set(received.values()) == {1}
    assert sent <= set(received) <= sent | unknown
    assert len(sent) + len(unknown) == 30
    assert 3 <= len(unknown) <= 9  # one at most for each worker that was killed


def test_a_run_that_waits_for_the_mail_server_is_neither_stalled_nor_revived(
    herten, vat_2024, mailbox, settings
):
    settings.EMAIL_PER_MINUTE = 1
    for address in ["erika@example.org", "max@example.org"]:
        contract_on(herten, mail_customer(address))
    run = started_run(vat_2024)
    work_off()
    run.refresh_from_db()
    meanwhile = run.worked_at - timedelta(seconds=1)

    take_step(run.pk)
    revive_runs(now=meanwhile)

    progress = progress_of(run, now=meanwhile)
    assert mailbox.recipients == ["erika@example.org"]
    assert (progress.is_stalled, progress.paused_until) == (False, run.worked_at)
    assert DBTaskResult.objects.get(status="READY").run_after == run.worked_at


def test_two_workers_share_a_run_and_mail_nobody_twice(start_worker, herten, vat_2024, mailbox):
    contracts_on(herten, 230, customer())
    addresses = [f"kunde{number}@example.org" for number in range(20)]
    for address in addresses:
        contract_on(herten, mail_customer(address))
    started_run(vat_2024)

    start_worker(), start_worker()

    assert_each_notice_exactly_once()
    wait_for(lambda: Delivery.objects.filter(status="sent").count() == 20)
    assert sorted(mailbox.recipients) == sorted(addresses)
    assert Notice.objects.filter(print_file=1).count() == 230
    assert (
        len({ids[0] for ids in DBTaskResult.objects.values_list("worker_ids", flat=True) if ids})
        == 2
    )


def test_two_clicks_at_the_same_moment_start_one_run(transactional_db, herten, vat_2024):
    contract_on(herten)
    together = threading.Barrier(2)

    def click(_):
        together.wait()
        try:
            return started_run(vat_2024)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(click, range(2))

    assert first == second
    assert Notice.objects.count() == 1
