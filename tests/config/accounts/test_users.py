import json

import pytest
from django.contrib.auth.models import Group, Permission, User
from django.test import Client

from config.accounts.demo_logins import create_demo_logins
from config.accounts.first_admin import setup_code
from config.roles import ROLES, create_roles

pytestmark = pytest.mark.django_db

NEW_PASSWORD = {"password1": "Wärme-im-Netz-7", "password2": "Wärme-im-Netz-7"}


def test_every_permission_of_a_role_exists():
    existing = {f"{p.content_type.app_label}.{p.codename}" for p in Permission.objects.all()}
    assert {name for granted in ROLES.values() for name in granted} - existing == set()


def test_reader_may_view_business_data_and_nothing_else(user_with):
    permissions = user_with("Lesen").get_all_permissions()
    assert {"pricing.view_supplier", "customers.view_customer"} <= permissions
    assert [name for name in permissions if ".view_" not in name or "auth." in name] == []


def test_migrating_resets_ready_made_roles_and_keeps_own_ones():
    extra = Permission.objects.get(codename="change_supplier")
    Group.objects.get(name="Lesen").permissions.add(extra)
    Group.objects.create(name="Stammdaten").permissions.add(extra)
    create_roles()
    assert [group.name for group in extra.group_set.all()] == ["Stammdaten"]


def test_first_account_needs_the_setup_code(client):
    refused = client.post("/login/", {"username": "chefin", "code": "geraten", **NEW_PASSWORD})
    assert "Dieser Code stimmt nicht." in refused.text
    assert not User.objects.exists()

    form = {"username": "chefin", "code": setup_code(), **NEW_PASSWORD}
    assert client.post("/login/", form).url == "/"
    assert client.get("/auth/user/").status_code == 200

    Client().post("/login/", form | {"username": "zweiter"})
    assert [user.username for user in User.objects.all()] == ["chefin"]


def test_five_wrong_passwords_lock_that_user_but_no_colleague(client):
    for name in ("anna", "bernd"):
        User.objects.create_user(name, password="richtig", is_staff=True)
    for _ in range(5):
        client.post("/login/", {"username": "anna", "password": "falsch"})

    locked = client.post("/login/", {"username": "anna", "password": "richtig"})
    assert locked.status_code == 429
    assert "Zu viele Anmeldeversuche" in locked.text
    assert client.post("/login/", {"username": "bernd", "password": "richtig"}).url == "/"


def test_new_user_can_sign_in_and_has_the_role(client_as, client):
    sales = Group.objects.get(name="Vertrieb")
    form = {"username": "carla", "groups": [sales.pk], **NEW_PASSWORD}
    assert client_as("Admin").post("/auth/user/add/", form).status_code == 302

    client.post("/login/", {"username": "carla", "password": NEW_PASSWORD["password1"]})
    assert client.get("/").status_code == 200
    assert list(User.objects.get(username="carla").groups.all()) == [sales]


def test_administrator_cannot_lock_themselves_out(client_as, user_with):
    admin = user_with("Admin")
    response = client_as("Admin").post(f"/auth/user/{admin.pk}/change/", {"username": "admin"})
    admin.refresh_from_db()
    assert (response.status_code, admin.is_active, admin.is_superuser) == (302, True, True)


def test_own_roles_are_put_together_in_german(client_as):
    page = client_as("Admin").get("/auth/group/add/").text
    assert "Anbieter ändern" in page
    assert "Can " not in page


def test_demo_logins_are_generated_once_and_spare_existing_users(settings, tmp_path):
    settings.HOME = tmp_path
    User.objects.create_user("admin", password="eigenes")

    logins = create_demo_logins()

    assert list(logins) == ["vertrieb", "preispflege", "freigabe", "lesen"]
    assert len(set(logins.values())) == 4
    assert create_demo_logins() == logins == json.loads((tmp_path / "demo-logins.json").read_text())
    assert (tmp_path / "demo-logins.json").stat().st_mode & 0o777 == 0o600
    assert User.objects.get(username="admin").check_password("eigenes")
    assert User.objects.get(username="freigabe").groups.get().name == "Freigabe"
