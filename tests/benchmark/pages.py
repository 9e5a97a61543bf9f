"""Requests through Django's whole stack, without a network or a browser."""

import time
from dataclasses import dataclass
from statistics import median

from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from customers.models import Contract
from quotes.models import NoticeRun
from tests.benchmark import data

REPEATS, ENOUGH_SECONDS = 5, 1
HTMX = {"HX-Request": "true"}


@dataclass(frozen=True)
class Response:
    seconds: float
    queries: int


def measure_pages():
    client, contract = _client(), Contract.objects.earliest("pk")
    notified = data.occasion().price_round
    unnotified = notified.version.rounds.exclude(pk=notified.pk).last()
    customers = reverse("admin:customers_customer_changelist")
    contracts = reverse("admin:customers_contract_changelist")
    documents = reverse("admin:quotes_document_changelist")
    offers = reverse("admin:quotes_offer_changelist")
    new_offer = reverse("offers:add")
    urls = {
        "start page": reverse("admin:index"),
        "customer list": customers,
        "customer search, a common name": f"{customers}?q=mustermann",
        "customer search, a number": f"{customers}?q={contract.customer.number}",
        "customer": contract.customer.get_absolute_url(),
        "contract list": contracts,
        "contract search": f"{contracts}?q=erika+beispiel",
        "contract": contract.get_absolute_url(),
        "document list": documents,
        "offer list": offers,
        "offer search": f"{offers}?q=mustermann",
        "offer page": f"{new_offer}?kunde={contract.customer_id}&tarif={data.TARIFF}",
        "tariff": notified.version.get_absolute_url(),
        "round before its notices": unnotified.get_absolute_url(),
        "round's revenue, one step": reverse("contracts:revenue", args=[unnotified.pk]),
        "notices overview": reverse("notices:overview"),
        "notice run": NoticeRun.objects.get().get_absolute_url(),
    }
    offer = {"tariff": data.TARIFF, "priced_on": "01.01.2026"}
    offer |= {"in-leistung_kw": "15", "in-verbrauch_kwh": "27000"}
    posts = {
        "offer, live recalculation": offer | {"customer": contract.customer_id},
        "offer, customer search": offer | {"search": "mustermann"},
    }
    return {name: _measured(client.get, url) for name, url in urls.items()} | {
        name: _measured(client.post, new_offer, form, headers=HTMX) for name, form in posts.items()
    }


def measure_import(size):
    """The seconds that the request takes which imports `size` contracts. They are not kept."""
    client, upload = _client(), SimpleUploadedFile("vertraege.csv", data.contract_list(size))
    with transaction.atomic():
        before, started = Contract.objects.count(), time.perf_counter()
        client.post(
            reverse("exchange:import_contracts"), {"file": upload, "confirm": ""}, headers=HTMX
        )
        seconds = time.perf_counter() - started
        if Contract.objects.count() != before + size:
            raise RuntimeError("The import was refused.")
        transaction.set_rollback(True)
    return seconds


def _client():
    client = Client(SERVER_NAME="localhost")
    client.force_login(User.objects.get())
    return client


def _measured(send, url, *arguments, **options):
    def seconds():
        started = time.perf_counter()
        response = send(url, *arguments, **options)
        if response.status_code != 200:
            raise RuntimeError(f"{url} answered {response.status_code}.")
        return time.perf_counter() - started

    seconds()  # fills the template cache
    with CaptureQueriesContext(connection) as queries:
        seconds()
    count = len(queries)
    timings = []
    while len(timings) < REPEATS and sum(timings) < ENOUGH_SECONDS:
        timings.append(seconds())
    return Response(median(timings), count)
