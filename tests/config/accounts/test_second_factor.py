from io import StringIO

import pytest
from allauth.mfa.models import Authenticator
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.test import Client

from config.accounts.models import AccountEvent, EncryptionKey
from tests.config.accounts.conftest import after_password, is_in, path_of, set_up_app


@pytest.fixture
def app(anna):
    return set_up_app(after_password())


def after_code(code):
    client = after_password()
    client.last = client.post("/login/code/", {"code": code}, follow=True)
    return client


def test_the_password_alone_no_longer_opens_anything(app):
    client = after_password()
    assert path_of(client.last) == "/login/code/"
    assert not is_in(client)

    client.post("/login/code/", {"code": app.code(later=True)})
    assert is_in(client)
    assert AccountEvent.objects.first().detail == "Passwort und Code aus der App"


def test_a_code_and_a_recovery_code_work_once(app):
    assert len(app.recovery_codes) == 10
    for code in (app.code(later=True), app.recovery_codes[0]):
        assert [is_in(after_code(code)) for _ in range(2)] == [True, False]


def test_five_wrong_codes_lock_even_the_right_one(app):
    for _ in range(5):
        after_code("000000")
    client = after_code(app.code(later=True))
    assert "Zu viele falsche Codes" in client.last.text
    assert not is_in(client)


def test_a_session_that_never_gave_the_code_is_ended(anna):
    earlier, by_another_route = after_password(), Client()
    set_up_app(current := after_password())
    by_another_route.force_login(anna)
    assert [is_in(client) for client in (current, earlier, by_another_route)] == [
        True,
        False,
        False,
    ]


def test_the_database_alone_does_not_hold_the_secret(app):
    assert app.secret not in str(list(Authenticator.objects.values("data")))


def test_with_a_lost_key_nobody_gets_in_until_the_factor_is_reset(app):
    default_storage.delete(EncryptionKey.objects.get().file.name)
    client = after_code(app.code(later=True))
    assert "Schlüsseldatei" in client.last.text
    assert not is_in(client)

    call_command("reset_second_factor", "anna", stdout=StringIO())
    assert is_in(after_code(set_up_app(after_password()).code(later=True)))


def test_an_administrator_can_require_it(anna, client_as):
    client = after_password()
    client_as("Admin").post("/anmeldung/", {"circle": "everyone"})
    assert client.get("/customers/customer/").url == "/konto/zweiter-faktor/"

    set_up_app(client)
    assert is_in(client)


def test_an_administrator_resets_it_which_ends_the_sessions(app, anna, client_as):
    client = after_code(app.code(later=True))
    client_as("Admin").post(f"/anmeldung/{anna.pk}/zuruecksetzen/")
    assert (is_in(client), is_in(after_password())) == (False, True)


def test_an_old_session_confirms_before_it_adds_a_factor(anna, provider, settings):
    provider.knows("7", preferred_username="bernd", groups=["verkauf"])
    provider.sign_in(without_password := Client(), "7")
    with_password = after_password()
    settings.ACCOUNT_REAUTHENTICATION_TIMEOUT = 0

    assert with_password.get("/konto/zweiter-faktor/").url.startswith("/konto/bestaetigen/")
    assert without_password.get("/konto/zweiter-faktor/").url.startswith("/login/")


def test_requiring_it_of_administrators_spares_the_others(anna, client_as):
    admin = client_as("Admin")
    admin.post("/anmeldung/", {"circle": "administrators"})
    assert (is_in(admin), is_in(after_password())) == (False, True)
