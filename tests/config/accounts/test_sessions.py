"""Password reset, idle time-out, the lock-out behind a proxy, the log and the content policy."""

import re
from datetime import timedelta
from ipaddress import ip_network

import pytest
from django.contrib.auth.models import Group
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from config.accounts.models import AccountEvent
from config.accounts.password_reset import mail_reset_link
from pricing.common.addresses import client_address
from tests.config.accounts.conftest import after_password, is_in, path_of, set_up_app

NEW = "Ganz-neues-Wort-8"


@pytest.fixture
def ask_for_link(mailbox, settings, client):
    settings.PUBLIC_URL = "http://testserver"

    def ask_for_link(email):
        page = client.post("/login/passwort/", {"email": email}, follow=True)
        for task in DBTaskResult.objects.all():
            mail_reset_link.call(*task.args_kwargs["args"])
            task.delete()
        return page

    return ask_for_link


def test_a_mailed_link_sets_a_password_once_and_skips_no_second_factor(anna, ask_for_link, mailbox):
    set_up_app(after_password())
    ask_for_link("Anna@example.org")
    link = re.search(r"http://testserver\S+", mailbox.messages[0].get_body().get_content())[0]

    client = Client()
    client.post(client.get(link).url, {"new_password1": NEW, "new_password2": NEW})

    assert not is_in(client)
    assert path_of(after_password(NEW).last) == "/login/code/"
    assert "abgelaufen oder wurde schon verwendet" in Client().get(link).text


def test_asking_betrays_no_address_and_floods_no_mailbox(anna, ask_for_link, mailbox):
    for email in ["wer@example.org", *["anna@example.org"] * 4]:
        assert "Wenn die Adresse zu einem Konto" in ask_for_link(email).text
    assert mailbox.recipients == ["anna@example.org"] * 3


def test_without_a_mail_server_no_link_is_offered(anna, client):
    assert "Ihre Administration legt ein neues fest" in client.get("/login/").text


def test_clicks_keep_a_session_alive_and_polling_does_not(anna, settings, monkeypatch):
    settings.IDLE_TIMEOUT = timedelta(minutes=30)
    working, waiting, start = after_password(), after_password(), timezone.now()

    monkeypatch.setattr(timezone, "now", lambda: start + timedelta(minutes=20))
    working.get("/hilfe/")
    waiting.get("/hilfe/", headers={"HX-Request": "true"})

    monkeypatch.setattr(timezone, "now", lambda: start + timedelta(minutes=40))
    assert (is_in(working), is_in(waiting)) == (True, False)


def test_behind_a_trusted_proxy_a_lock_holds_for_one_client(anna, settings):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.1")]
    for guess in range(5):
        after_password("falsch", headers={"X-Forwarded-For": f"198.51.100.{guess}, 192.0.2.1"})

    assert after_password(headers={"X-Forwarded-For": "192.0.2.1"}).last.status_code == 429
    assert is_in(after_password(headers={"X-Forwarded-For": "192.0.2.2"}))
    assert list(AccountEvent.objects.values_list("kind", "address")[:3]) == [
        ("signed_in", "192.0.2.2"),
        ("locked", "192.0.2.1"),
        ("failed", "192.0.2.1"),
    ]


@pytest.mark.parametrize(
    ("sender", "forwarded", "address"),
    [
        ("192.0.2.9", "192.0.2.1", "192.0.2.9"),
        ("127.0.0.1", "", "127.0.0.1"),
        ("127.0.0.1", "192.0.2.1, Unsinn", "127.0.0.1"),
        ("127.0.0.1", "192.0.2.1:51234, 127.0.0.2", "192.0.2.1"),
        ("::ffff:127.0.0.1", "[2001:db8::7]:443", "2001:db8::7"),
    ],
)
def test_only_trusted_proxies_are_believed(rf, settings, sender, forwarded, address):
    settings.TRUSTED_PROXIES = [ip_network("127.0.0.0/24")]
    request = rf.get("/", REMOTE_ADDR=sender, headers={"X-Forwarded-For": forwarded})
    assert client_address(request) == address


def test_the_log_names_who_changed_whose_rights_but_no_mistyped_name(anna, client, client_as):
    client.post("/login/", {"username": "mein-Passwort", "password": "x"})
    admin, sales = client_as("Admin"), Group.objects.get(name="Vertrieb")
    form = {"username": "anna", "is_active": "on", "groups": [sales.pk]}
    admin.post(f"/auth/user/{anna.pk}/change/", form)

    event = AccountEvent.objects.first()
    assert (event.user, event.by.username) == (anna, "admin")
    assert event.detail == "erteilt: Vertrieb; entzogen: Lesen"
    log = admin.get("/accounts/accountevent/").text
    assert "unbekannter Benutzername" in log
    assert "mein-Passwort" not in log


def test_pages_allow_no_inline_or_foreign_script(anna, client):
    policy = client.get("/login/")["Content-Security-Policy"].split("; ")
    assert {"script-src 'self' 'unsafe-eval'", "default-src 'self'"} <= set(policy)


def test_switching_a_user_off_ends_their_sessions_for_good(anna, client_as):
    laptop, admin = after_password(), client_as("Admin")
    form = {"username": "anna", "groups": [Group.objects.get(name="Lesen").pk]}
    admin.post(f"/auth/user/{anna.pk}/change/", form | {"is_active": "on"})
    assert is_in(laptop)
    admin.post(f"/auth/user/{anna.pk}/change/", form)
    admin.post(f"/auth/user/{anna.pk}/change/", form | {"is_active": "on"})
    assert (is_in(laptop), is_in(admin), is_in(after_password())) == (False, True, True)
