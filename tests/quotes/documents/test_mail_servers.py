"""Mail against servers that throttle, put off, hang up and ask who we are."""

import json
import threading
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest
from django.urls import reverse
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from quotes.documents import mail
from quotes.models import Delivery
from tests.quotes.documents.mailbox import (
    MAILBOX_FULL,
    OVER_QUOTA,
    SEND_AS_DENIED,
    THROTTLED,
    free_port,
)
from tests.quotes.notices.helpers import work_off

MAIL = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Guten Tag"}


class Clock:
    def __init__(self):
        self.start = self.now = timezone.now()

    @property
    def minutes(self):
        return (self.now - self.start) // timedelta(minutes=1)


@pytest.fixture
def clock(monkeypatch):
    """We and the server read this clock, which moves only when a test says so."""
    clock = Clock()
    monkeypatch.setattr(timezone, "now", lambda: clock.now)
    return clock


@pytest.fixture
def send(document, mailbox, clock):
    """Work off so many mails as a run does, and return how many have each status."""

    def send(count):
        Delivery.objects.bulk_create(
            mail.prepare_delivery(document=document, **MAIL | {"recipient": f"{n}@example.org"})
            for n in range(count)
        )
        while due := mail.next_attempt_at(Delivery.objects.all(), now=clock.now):
            clock.now = due
            mail.send_waiting(Delivery.objects.all(), seconds=600)
        statuses = list(Delivery.objects.values_list("status", flat=True))
        return {status: statuses.count(status) for status in set(statuses)}

    return send


def test_94_mails_pass_a_server_that_allows_30_a_minute(send, mailbox, clock):
    mailbox.per_minute = 30
    assert send(94) == {"sent": 94}
    assert (mailbox.throttled, mailbox.connections, clock.minutes) == (0, 4, 3)
    assert len(set(mailbox.recipients)) == len(mailbox.recipients) == 94


def test_a_server_stricter_than_the_setting_still_gets_each_once(send, mailbox, clock):
    mailbox.per_minute = 5
    assert send(20) == {"sent": 20}
    assert (len(mailbox.messages), clock.minutes) == (20, 3)


def test_a_server_that_hangs_up_after_some_mails_is_called_again(send, mailbox, clock):
    mailbox.per_connection = 3
    assert send(10) == {"sent": 10}
    assert (len(mailbox.messages), mailbox.connections, clock.minutes) == (10, 4, 0)


def test_one_recipient_who_is_put_off_holds_up_nobody_and_fails_in_the_end(send, mailbox, clock):
    mailbox.greylist.add("0@example.org")
    assert send(3) == {"sent": 2, "failed": 1}
    failed = Delivery.objects.get(status="failed")
    assert (failed.attempts, clock.minutes) == (10, 948)
    assert "450 Greylisted" in failed.error


def test_while_the_server_is_down_one_mail_tries_for_all(send, settings):
    settings.EMAIL_PORT = free_port()
    assert send(5) == {"failed": 5}
    assert sorted(Delivery.objects.values_list("attempts", flat=True)) == [0, 0, 0, 0, 10]


@pytest.mark.parametrize(
    ("reply", "reason"),
    [
        (SEND_AS_DENIED, "darf nicht unter dieser Absenderadresse senden"),
        (MAILBOX_FULL, "Das Postfach des Absenders ist voll"),
        (THROTTLED, "für eine Weile gesperrt"),
    ],
    ids=["sender", "full", "throttled"],
)
def test_trouble_with_the_sending_mailbox_stops_at_the_first_mail(send, mailbox, reply, reason):
    mailbox.after_data = reply
    assert (send(5), mailbox.refused_after_data) == ({"failed": 5}, 1)
    (error,) = set(Delivery.objects.values_list("error", flat=True))
    assert reason in error
    assert reply[:20] in error
    assert "0A00C7" not in error


@pytest.mark.parametrize("reply", ["552 5.2.2 Recipient over quota", "554 5.7.1 Looks like spam"])
def test_a_refusal_of_one_mails_content_stops_no_other(send, mailbox, reply):
    mailbox.after_data = reply
    assert (send(3), mailbox.refused_after_data) == ({"failed": 3}, 3)


def test_after_the_daily_quota_the_rest_goes_out_on_the_next_days(send, mailbox, clock):
    mailbox.per_day = 4
    assert send(10) == {"sent": 10}
    assert (mailbox.refused_after_data, clock.minutes) == (2, 2 * 24 * 60)
    assert len(set(mailbox.recipients)) == len(mailbox.recipients) == 10


def test_a_single_mail_over_the_quota_waits_for_the_next_day(document, mailbox, clock):
    mailbox.after_data = OVER_QUOTA
    delivery = mail.mail_document(document=document, **MAIL)
    assert (delivery.status, delivery.not_before - clock.now) == ("pending", timedelta(days=1))
    mailbox.after_data, clock.now = None, delivery.not_before
    work_off()
    assert mailbox.recipients == ["erika@example.org"]


def test_a_single_mail_that_is_put_off_comes_back_by_itself(document, mailbox, clock):
    mailbox.greylist.add("erika@example.org")
    delivery = mail.mail_document(document=document, **MAIL)
    mailbox.greylist.clear()
    work_off()
    assert (delivery.status, mailbox.messages) == ("pending", [])

    clock.now += timedelta(minutes=1)
    work_off()
    assert (Delivery.objects.get().status, len(mailbox.messages)) == ("sent", 1)


def test_a_retry_lost_with_its_worker_is_queued_again(document, mailbox, clock):
    mailbox.greylist.add("erika@example.org")
    mail.mail_document(document=document, **MAIL)
    mailbox.greylist.clear()
    DBTaskResult.objects.all().delete()

    clock.now += timedelta(minutes=7)
    for _ in range(2):
        mail.revive_retries(now=clock.now)
    assert DBTaskResult.objects.count() == 1
    work_off()
    assert len(mailbox.messages) == 1


class TestPasswords:
    @pytest.fixture(autouse=True)
    def _account(self, mailbox, settings):
        settings.EMAIL_HOST_USER = "versand"
        settings.EMAIL_HOST_PASSWORD = mailbox.password = "Fernwärme€1"

    @pytest.mark.parametrize("lacking", ["PLAIN", "LOGIN"])
    def test_one_with_an_umlaut_works(self, send, mailbox, lacking):
        mailbox.options["auth_exclude_mechanism"] = [lacking]
        assert (send(2), mailbox.sign_ins) == ({"sent": 2}, 1)

    def test_a_wrong_one_is_tried_once(self, send, mailbox):
        mailbox.password = "anders"
        assert (send(40), mailbox.sign_ins) == ({"failed": 40}, 1)
        assert "Anmeldung abgelehnt (535" in Delivery.objects.first().error

    def test_the_button_says_how_a_test_mail_went(self, client_as, mailbox):
        page, typed = reverse("documents:mail_server"), {"recipient": "it@example.org"}
        assert "angenommen" in client_as("Admin").post(page, typed, follow=True).text
        assert mailbox.recipients == ["it@example.org"]
        mailbox.password = "anders"
        assert "Zugangsdaten prüfen" in client_as("Admin").post(page, typed).text
        assert client_as("Vertrieb").post(page, typed).status_code == 403


class TestOAuth:
    @pytest.fixture(autouse=True)
    def asked(self, mailbox, settings):
        asked = []

        class TokenEndpoint(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"])).decode()
                asked.append(dict(parse_qsl(body)))
                is_known = asked[-1]["client_secret"] == "geheim"
                granted = {"access_token": f"token-{len(asked)}", "expires_in": 3599}
                self.send_response(200 if is_known else 401)
                self.end_headers()
                self.wfile.write(
                    json.dumps(granted if is_known else {"error": "invalid_client"}).encode()
                )

        server = HTTPServer(("127.0.0.1", 0), TokenEndpoint)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        settings.EMAIL_HOST_USER, mailbox.token = "versand", "token-1"
        settings.EMAIL_OAUTH = settings.EMAIL_OAUTH | {
            "url": f"http://127.0.0.1:{server.server_port}/token",
            "client_id": "tarifwerk",
            "client_secret": "geheim",
        }
        yield asked
        server.shutdown()
        server.server_close()

    def test_one_token_serves_many_connections(self, send, mailbox, asked):
        assert (send(31), mailbox.sign_ins) == ({"sent": 31}, 2)
        assert [(a["grant_type"], a["client_id"]) for a in asked] == [
            ("client_credentials", "tarifwerk")
        ]

    def test_a_wrong_secret_stops_at_the_first_mail(self, send, settings, asked):
        settings.EMAIL_OAUTH["client_secret"] = "falsch"
        assert (send(3), len(asked)) == ({"failed": 3}, 1)
        assert "invalid_client" in Delivery.objects.first().error

    def test_a_refused_token_is_not_used_again(self, document, mailbox):
        mailbox.token = "token-2"
        delivery = mail.mail_document(document=document, **MAIL)
        assert delivery.status == "failed"
        assert mail.send_delivery(delivery=delivery).status == "sent"
