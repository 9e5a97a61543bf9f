"""Real worker processes on one run: killed, and side by side."""

import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from django.db import connection
from django_tasks_db.models import DBTaskResult

from customers.models import Contract
from quotes.documents.store import damaged_documents
from quotes.models import Delivery, Document, Notice, NoticeRun
from tests.quotes.notices.helpers import contract_on, customer, mail_customer, started_run, wait_for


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
    assert list(damaged_documents()) == []
    assert not DBTaskResult.objects.failed().exists()


def test_a_run_whose_worker_is_killed_goes_on_by_itself(start_worker, herten, vat_2024):
    contracts_on(herten, 420, customer())
    started_run(vat_2024)
    worker = start_worker()
    in_hand = Notice.objects.filter(status="pending", claimed_at__isnull=False)
    wait_for(lambda: Document.objects.exists() and in_hand.exists())

    worker.kill()
    worker.wait()
    assert 0 < Document.objects.count() < 420
    assert DBTaskResult.objects.running().exists()

    start_worker()
    assert_each_notice_exactly_once()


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


def test_a_mail_in_the_hands_of_a_killed_worker_is_not_sent_again(
    start_worker, herten, vat_2024, mailbox
):
    for address in ["erika@example.org", "max@example.org"]:
        contract_on(herten, mail_customer(address))
    started_run(vat_2024)
    worker = start_worker()

    class KillsTheSender(list):
        def append(self, message):
            worker.kill()  # the server has the mail, but has not said so
            worker.wait()

    mailbox.messages = KillsTheSender()
    wait_for(lambda: mailbox.recipients)
    start_worker()

    assert_each_notice_exactly_once()
    assert mailbox.recipients == ["erika@example.org", "max@example.org"]
    assert list(Delivery.objects.order_by("pk").values_list("status", flat=True)) == [
        "sending",
        "sent",
    ]
    assert DBTaskResult.objects.filter(status="READY").count() == 1  # the one that will flag it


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
