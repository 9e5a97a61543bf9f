"""A form that is sent twice takes effect once."""

import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from errno import ENOSPC

import httpx
import pytest
from django.contrib.auth.models import Group
from django.contrib.messages import get_messages
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from config import repeats
from config.models import Submission
from customers.models import Customer
from pricing.models import IndexSeries, StagedImport, Supplier
from quotes.dossiers.signals import customer_erased
from tests.config.commands import serving
from tests.config.stored import add_document, add_supplier, png

NEW_CUSTOMER = "/kunden/neu/"
ADDRESS = {"street": "Weg 1", "postcode": "12345", "city": "Musterstadt"}
ERIKA = {"last_name": "Mustermann", "delivery": "post", "salutation": "frau", **ADDRESS}


@pytest.fixture
def browser_of(user_with):
    def browser_of(*roles):
        client = Client(enforce_csrf_checks=True)
        client.force_login(user_with(*roles))
        return client

    return browser_of


@pytest.fixture
def clerk(browser_of):
    return browser_of("Admin")


def token_in(page):
    return {"csrfmiddlewaretoken": re.findall(r'csrfmiddlewaretoken" value="(\w+)', page)[-1]}


def filled_in(client, url, fields):
    return token_in(client.get(url).text) | fields


def said(response):
    return [str(message) for message in get_messages(response.wsgi_request)]


def test_a_repeat_creates_nothing_and_leads_where_the_first_led(clerk):
    form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
    first = clerk.post(NEW_CUSTOMER, form)
    del clerk.cookies["messages"]  # the browser drops the first answer of a double click

    second = clerk.post(NEW_CUSTOMER, form)
    third = clerk.post(NEW_CUSTOMER, form)

    assert first.url == second.url == third.url == Customer.objects.get().get_absolute_url()
    assert said(first) == said(second) == said(third) != []


def test_a_late_repeat_says_that_nothing_happened(clerk):
    form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
    clerk.post(NEW_CUSTOMER, form, follow=True)
    clerk.post(NEW_CUSTOMER, filled_in(clerk, NEW_CUSTOMER, ERIKA | {"last_name": "Beispiel"}))
    Submission.objects.update(received_at=timezone.now() - timedelta(hours=2))

    assert "nicht noch einmal ausgeführt" in clerk.post(NEW_CUSTOMER, form, follow=True).text
    assert Customer.objects.count() == 2


def test_the_same_mail_goes_twice_only_from_a_page_opened_anew(clerk, mailbox):
    url = f"/dokumente/{add_document().pk}/"
    mail = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Anbei."}
    form = filled_in(clerk, url, mail)

    clerk.post(url, form), clerk.post(url, form)
    assert mailbox.recipients == ["erika@example.org"]

    clerk.post(url, filled_in(clerk, url, mail))
    assert mailbox.recipients == ["erika@example.org"] * 2


def test_a_form_that_came_back_with_errors_can_be_sent_again_unchanged(clerk):
    taken = Group.objects.create(name="Kasse")
    form = filled_in(clerk, "/auth/group/add/", {"name": "Kasse"})
    assert clerk.post("/auth/group/add/", form).status_code == 200
    taken.delete()

    assert clerk.post("/auth/group/add/", form).status_code == 302
    assert clerk.post("/auth/group/add/", form).status_code == 302
    assert Group.objects.filter(name="Kasse").count() == 1


def test_one_token_may_change_a_record_and_change_it_back(clerk):
    role = Group.objects.create(name="Kasse")
    url = f"/auth/group/{role.pk}/change/"
    token = token_in(clerk.get(url).text)

    for name in ["Empfang", "Lager", "Empfang"]:
        clerk.post(url, token | {"name": name})
        role.refresh_from_db()
        assert role.name == name


def test_uploads_count_by_their_content(clerk):
    url = f"/pricing/supplier/{add_supplier().pk}/change/"
    page = clerk.get(url)
    initial = {field.name: field.value() or "" for field in page.context["adminform"].form}

    for colour in ["red", "red", "blue"]:
        logo = SimpleUploadedFile("logo.png", png(colour))
        assert clerk.post(url, initial | token_in(page.text) | {"logo": logo}).status_code == 302

    assert Supplier.history.count() == 3
    assert Supplier.objects.get().logo.read() == png("blue")


def test_a_script_with_the_cookies_token_is_left_alone(clerk):
    clerk.get(NEW_CUSTOMER)
    form = {"csrfmiddlewaretoken": clerk.cookies["csrftoken"].value, "name": "Kasse"}

    assert clerk.post("/auth/group/add/", form).status_code == 302
    Group.objects.get(name="Kasse").delete()
    clerk.post("/auth/group/add/", form)

    assert Group.objects.filter(name="Kasse").exists()


def test_a_live_preview_touches_no_submission(clerk):
    clerk.get("/angebote/neu/")
    headers = {"HX-Request": "true", "X-CSRFToken": clerk.cookies["csrftoken"].value}
    with CaptureQueriesContext(connection) as queries:
        assert clerk.post("/angebote/neu/", headers=headers).status_code == 200
    assert [query for query in queries if "config_submission" in query["sql"]] == []


def test_htmx_gets_the_first_answer_again_with_its_headers(transactional_db, clerk):
    clerk.get(NEW_CUSTOMER)
    token = clerk.cookies["csrftoken"].value
    headers = {"HX-Request": "true", "X-CSRFToken": token, "X-Submission": "1-2-3"}
    form = {"series-name": "Holz", "series-code": "holz", "series-frequency": "monthly"}

    first, second = (clerk.post(reverse("tariffs:add_series"), form, headers=headers) for _ in "12")

    assert IndexSeries.objects.filter(name="Holz").count() == 1
    assert (second.text, second["HX-Trigger"]) == (first.text, first["HX-Trigger"])


def test_a_form_whose_process_was_killed_is_not_run_again(clerk, monkeypatch):
    form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
    clerk.post(NEW_CUSTOMER, form)
    Submission.objects.update(status=None)
    monkeypatch.setattr(repeats, "PATIENCE_SECONDS", 0.2)

    answer = clerk.post(NEW_CUSTOMER, form)

    assert answer.status_code == 409
    assert "ob Ihre Änderung angekommen ist" in answer.text
    assert Customer.objects.count() == 1


@pytest.mark.django_db(transaction=True)
class TestAfterAServerError:
    @pytest.fixture(autouse=True)
    def _errors_become_pages(self, clerk):
        clerk.raise_request_exception = False

    @staticmethod
    def fail(*_, **__):
        raise OSError(ENOSPC, "No space left on device")

    def test_an_upload_is_taken_once_the_disk_has_room(self, clerk, monkeypatch):
        form = filled_in(clerk, "/kunden/import/", {})

        def send():
            file = SimpleUploadedFile("kunden.csv", b"Name;Strasse;PLZ;Ort\nA;Weg 1;12345;Ort")
            return clerk.post("/kunden/import/", form | {"file": file}).status_code

        with monkeypatch.context() as full:
            full.setattr(FileSystemStorage, "_save", self.fail)
            assert (send(), send()) == (507, 507)
        assert (send(), send(), StagedImport.objects.count()) == (302, 302, 1)

    def test_so_is_a_form_whose_claim_could_not_even_be_given_up(self, clerk):
        def fill_after_the_claim(execute, sql, *arguments):
            if sql.startswith(("UPDATE", "DELETE", 'INSERT INTO "customers')):
                raise OperationalError from OSError(ENOSPC, "No space left on device")
            return execute(sql, *arguments)

        form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
        with connection.execute_wrapper(fill_after_the_claim):
            assert clerk.post(NEW_CUSTOMER, form).status_code == 507
        assert [clerk.post(NEW_CUSTOMER, form).status_code for _ in range(2)] == [302, 302]
        assert Customer.objects.count() == 1

    def test_a_form_that_was_partly_saved_runs_again_only_after_a_warning(self, clerk, monkeypatch):
        form = filled_in(clerk, NEW_CUSTOMER, ERIKA | {"is_distinct": "on"})
        with monkeypatch.context() as full:
            full.setattr("customers.views.redirect", self.fail)
            assert clerk.post(NEW_CUSTOMER, form).status_code == 507
        warning = clerk.post(NEW_CUSTOMER, form)
        assert (warning.status_code, Customer.objects.count()) == (409, 1)
        assert "vielleicht schon gespeichert" in warning.text
        assert (clerk.post(NEW_CUSTOMER, form).status_code, Customer.objects.count()) == (302, 2)


def test_an_erasure_leaves_no_name_in_the_kept_answers(clerk):
    form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
    clerk.post(NEW_CUSTOMER, form)
    assert "Mustermann" in Submission.objects.get().messages

    customer_erased.send(Customer, warn=print)

    assert "Mustermann" not in str(Submission.objects.values().get())
    assert clerk.post(NEW_CUSTOMER, form).url == Customer.objects.get().get_absolute_url()


def test_requests_at_one_moment_on_two_machines_create_one_customer(product_env, clerk, settings):
    env = product_env | {"TARIFWERK_SECRET_KEY": settings.SECRET_KEY}
    form = filled_in(clerk, NEW_CUSTOMER, ERIKA)
    cookies = {name: cookie.value for name, cookie in clerk.cookies.items()}

    def send(server):
        with httpx.Client(cookies=cookies, trust_env=False, timeout=120) as browser:
            return browser.post(server.url + NEW_CUSTOMER, data=form).headers.get("Location")

    with serving("--workers=0", env=env) as one, serving("--workers=0", env=env) as other:
        for server in (one, other):
            httpx.get(f"{server.url}/health/", trust_env=False, timeout=120)
        with ThreadPoolExecutor(6) as pool:
            places = list(pool.map(send, [one, other] * 3))

    assert places == [Customer.objects.get().get_absolute_url()] * 6
