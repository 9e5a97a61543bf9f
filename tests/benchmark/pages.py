"""Requests through Django's whole stack, without a network or a browser."""

import time
from dataclasses import dataclass
from statistics import median

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from customers.exchange.contracts import ContractReader
from customers.exchange.lists import import_list
from customers.models import Contract
from pricing import catalogue
from pricing.common.imports.sources import Source
from pricing.models import Tariff
from quotes.models import NoticeRun
from tests.benchmark import data
from tests.customers.long_history import contract_told_of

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
        "round": notified.get_absolute_url(),
        "round's revenue, asked again": reverse("contracts:revenue", args=[unnotified.pk]),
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
    """The seconds that importing `size` contracts takes. They are not kept."""
    content = data.contract_list(size)
    source = Source(kind="contracts", origin="vertraege.csv", load=lambda: content)
    with transaction.atomic():
        before, started = Contract.objects.count(), time.perf_counter()
        result = import_list(reader=ContractReader(), source=source, dry_run=False)
        seconds = time.perf_counter() - started
        if Contract.objects.count() != before + size:
            raise RuntimeError(f"The import was refused: {result.errors[:1]}")
        transaction.set_rollback(True)
    return seconds


def measure_long_tariff():
    """The seconds for a price book and a public page, with a few rows and with very many."""
    client, timings = Client(SERVER_NAME="localhost"), {"price book": [], "public page": []}
    for version in (data.occasion().version, data.long_tariff()):
        Tariff.objects.update(is_public=True)
        url = reverse("public:prices", args=[version.tariff.code])
        timings["public page"].append(_measured(client.get, url).seconds)
        started = time.perf_counter()
        for _ in range(REPEATS):
            catalogue.price_book(version)
        timings["price book"].append((time.perf_counter() - started) / REPEATS)
    return timings


def measure_long_history():
    """A contract's page, by the number of monthly rounds that it has been told of."""
    supplier, client = data.occasion().version.tariff.supplier, _client()
    contracts = {rounds: contract_told_of(rounds, supplier=supplier) for rounds in (12, 120)}
    return {n: _measured(client.get, each.get_absolute_url()) for n, each in contracts.items()}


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
