import gc
import os
from contextlib import nullcontext
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from django.contrib.auth.models import Group, User
from django.core.cache import caches
from django.core.management import call_command
from django.db import connection
from django.test import Client
from hypothesis import settings as hypothesis

from pricing import catalogue
from quotes.documents import rendering
from tests.quotes.documents.pdfs import blank_pdf
from tests.replay import remember_seeds, restore_seeds

pytest_plugins = [
    "tests.browser.fixtures",
    "tests.config.accounts.provider",
    "tests.quotes.documents.mailbox",
    "tests.quotes.notices.workers",
]

hypothesis.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.load_profile("seeded")


def pytest_collection_finish():
    """Looking for garbage less often, and not among what is imported, saves a twentieth."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """`serve` and `backup` read which migrations a database has."""
    with django_db_blocker.unblock():
        call_command("migrate", fake=True, verbosity=0)
        remember_seeds()


@pytest.fixture(autouse=True)
def _same_seeds(request):
    if "transactional_db" in request.fixturenames:
        request.getfixturevalue("transactional_db")
        restore_seeds()


@pytest.fixture(autouse=True)
def _temporary_files(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "home" / "files"


@pytest.fixture(autouse=True)
def _nothing_remembered():
    catalogue.forget_loaded()
    for cache in caches.all():
        cache.clear()


@pytest.fixture
def unprinted(monkeypatch):
    """Spares the time of laying out, in tests that read no PDF. Its template is still filled."""
    renderer = SimpleNamespace(lay_out=lambda *_: None, write=lambda *_: blank_pdf())
    monkeypatch.setattr(rendering, "pdf_renderer", lambda: nullcontext(renderer))


@pytest.fixture
def user_with(db):
    """`user_with("Vertrieb")` is the one user with just these roles; "Admin" may do anything."""

    def user_with(*roles):
        user, _ = User.objects.get_or_create(
            username="-".join(roles).lower() or "ohne-rolle",
            defaults={"is_staff": True, "is_superuser": "Admin" in roles},
        )
        user.groups.set(Group.objects.get(name=role) for role in roles if role != "Admin")
        return user

    return user_with


@pytest.fixture
def client_as(user_with):
    def client_as(*roles):
        client = Client()
        client.force_login(user_with(*roles))
        return client

    return client_as


@pytest.fixture
def product_env(transactional_db, settings):
    """The environment in which another process works on this test's database and files."""
    name = connection.settings_dict["NAME"]
    if connection.vendor == "sqlite":
        url = f"sqlite:///{name}"
    else:
        url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    return os.environ | {
        "DJANGO_SETTINGS_MODULE": "config.settings",
        "TARIFWERK_HOME": str(settings.MEDIA_ROOT.parent),
        "DATABASE_URL": url,
    }
