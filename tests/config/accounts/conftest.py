import re

import pytest
from django.contrib.auth.models import Group, User
from django.test import Client

from tests.config.accounts.provider import App

PASSWORD = "Wärme-im-Netz-7"


@pytest.fixture
def anna(transactional_db):  # allauth sends its signals on commit
    user = User.objects.create_user("anna", "anna@example.org", PASSWORD, is_staff=True)
    user.groups.add(Group.objects.get(name="Lesen"))
    return user


def after_password(password=PASSWORD, **options):
    client = Client(**options)
    client.last = client.post("/login/", {"username": "anna", "password": password}, follow=True)
    return client


def path_of(response):
    return response.request["PATH_INFO"]


def is_in(client):
    return client.get("/customers/customer/").status_code == 200


def set_up_app(client):
    app = App(client.get("/konto/zweiter-faktor/").text)
    shown = client.post("/konto/zweiter-faktor/", {"code": app.code()}, follow=True)
    app.recovery_codes = re.findall(r"<code>(\d{4} \d{4})</code>", shown.text)
    return app
