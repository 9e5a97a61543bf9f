"""The benchmark's utility: the example tariff `musterwaerme` with invented customers."""

import tomllib
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import tomli_w
from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import connection, transaction
from django_tasks_db.models import DBTaskResult

from customers.contracts.states import new_state
from customers.contracts.told.backlog import all_due
from customers.contracts.told.marking import mark_told
from customers.contracts.told.record import compare_again
from customers.models import Contract, ContractState, Customer, ProposedInstalment, Site, ToldEntry
from customers.models.customers import SearchWord
from customers.search import index_customers, sort_name
from pricing import catalogue
from pricing.common.batches import batches
from pricing.common.spreadsheets.writer import write_csv
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue, OwnTerms
from pricing.models import PriceRound
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.files.importing import import_tariff
from quotes.models import Notice, NoticeRun, Offer, OfferVariant
from quotes.notices.occasions import Occasion
from quotes.notices.upgrading import record_the_past
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.terms import Terms
from tests.examples import load_example

TARIFF = "musterwaerme"
START, ROUND = date(2023, 1, 1), date(2026, 1, 1)
FIRST_NAMES = ["Erika", "Max", "Ayşe", "Łukasz", "Jörg", "Małgorzata", "İbrahim", "Anna-Lena"]
STEMS = ["Muster", "Beispiel", "Probe", "Vorlage", "Entwurf", "Schablone", "Exempel", "Modell"]
ENDINGS = ["mann", "bauer", "huber", "müller", "oğlu", "ski", "berg", "schmidt", "feld", "hoff"]
STREETS = ["weg", "straße", "allee", "gasse", "ring", "platz"]
LONG_COMPANY = "Wohnungseigentümergemeinschaft {} vertreten durch die Hausverwaltung"
BASE_VALUES = {"ap.G": (950, 1900), "ap.W": (950, 1400)}  # in tenths
MIXED_NAMES = [
    "Nguyễn Thị Hồng",
    "Trần Đức Việt",
    "Ελένη Παπαδοπούλου",
    "Олена Шевченко",
    "Ђорђе Јовановић",
    "Þórunn Guðmundsdóttir",
    "Ștefan Țăranu",
    "Jānis Bērziņš",
    "Őrs Szűcs",
    "Seán Ó Súilleabháin",
    "Małgorzata Żółć",
    "Ayşe Işıkoğlu",
]


def install():
    call_command("migrate", verbosity=0)
    load_example(TARIFF)
    User.objects.create_superuser("admin")


def occasion():
    return Occasion.of_round(
        PriceRound.objects.get(effective_on=ROUND, version__tariff__code=TARIFF)
    )


@transaction.atomic
def grow_to(size):
    """Customers with a site and a contract each, without the history that no page here reads."""
    version = occasion().version
    tariff = catalogue.priced_version(version)
    for numbers in batches(range(Contract.objects.count(), size), 2000):
        customers = Customer.objects.bulk_create(map(_customer, numbers))
        sites = Site.objects.bulk_create(
            Site(customer=c, street=c.street, postcode=c.postcode, city=c.city) for c in customers
        )
        index_customers(customers)
        contracts = Contract.objects.bulk_create(
            Contract(number=f"BV-{n:06}", customer=site.customer, site=site, starts_on=START)
            for n, site in zip(numbers, sites, strict=True)
        )
        ContractState.objects.bulk_create(
            new_state(
                contract=contract,
                version=version,
                priced=tariff,
                starts_on=START,
                **_terms(n),
            )
            for n, contract in zip(numbers, contracts, strict=True)
        )


@transaction.atomic
def mix():
    """Gives every contract its own start, price and base values, and a name from far and wide."""
    version = occasion().version
    priced = catalogue.priced_version(version)
    for keys in batches(list(Contract.objects.values_list("pk", flat=True)), 2000):
        contracts = list(Contract.objects.filter(pk__in=keys).select_related("customer"))
        states = []
        for contract in contracts:
            pick, customer = Random(contract.pk), contract.customer
            contract.starts_on = START + timedelta(days=pick.randrange((ROUND - START).days))
            customer.first_name, customer.last_name = pick.choice(MIXED_NAMES).split(" ", 1)
            own = _own_terms(pick, since=contract.starts_on)
            where = {"version": version, "priced": priced, "starts_on": contract.starts_on}
            states.append(new_state(contract=contract, own=own, **where, **_terms(contract.pk - 1)))
            states[-1].pk = contract.pk  # which `multiply_to` counts on
        ContractState.objects.filter(contract__in=keys).delete()
        ContractState.objects.bulk_create(states)
        Contract.objects.bulk_update(contracts, ["starts_on"])
        Customer.objects.bulk_update([c.customer for c in contracts], ["first_name", "last_name"])


def tell_the_past():
    """Leaves each customer told of all before the round, which is notified anew at each mix."""
    for model in (Notice, NoticeRun, DBTaskResult, ToldEntry, ProposedInstalment):
        model.objects.all().delete()
    record_the_past()
    mark_told(due=all_due().filter(effective_on__lt=ROUND), by=None)


@transaction.atomic
def multiply_to(size):
    """Copies what is there under new numbers, which takes seconds where `grow_to` takes minutes."""
    keys = {
        Customer: "id",
        Site: "id",
        Contract: "id",
        ContractState: "id",
        SearchWord: "customer_id",
    }
    while (count := Contract.objects.count()) < size:
        shifted = {
            key: f"{key} + {count}" for key in ["id", "customer_id", "site_id", "contract_id"]
        }
        shifted["number"] = f"number || '-{count}'"
        for model, key in keys.items():
            table, columns = model._meta.db_table, [f.column for f in model._meta.concrete_fields]
            connection.cursor().execute(
                f"INSERT INTO {table} ({', '.join(columns)}) "
                f"SELECT {', '.join(shifted.get(column, column) for column in columns)} "
                f"FROM {table} WHERE {key} <= {min(count, size - count)}"
            )
        # The copies have not had the round's letter.
        columns = [f.column for f in ToldEntry._meta.concrete_fields if not f.primary_key]
        connection.cursor().execute(
            f"INSERT INTO customers_toldentry ({', '.join(columns)}) "
            f"SELECT {', '.join(shifted.get(column, column) for column in columns)} "
            f"FROM customers_toldentry WHERE contract_id <= {min(count, size - count)} "
            "AND printed_gross IS NULL ORDER BY id"
        )
        compare_again(range(count + 1, min(2 * count, size) + 1))


@transaction.atomic
def draft_offers():
    """Fills up to one draft for every tenth customer."""
    clerk, tariff = User.objects.get(), occasion().version.tariff
    terms = Terms(inputs=_terms(0)["inputs"])
    draft = Draft(customer=Customer.objects.first(), tariff=tariff, priced_on=ROUND, terms=terms)
    pattern = Offer.objects.first() or create_draft(draft=draft, by=clerk)
    copied = {f.attname: getattr(pattern, f.attname) for f in Offer._meta.concrete_fields}
    customers = list(Customer.objects.order_by("pk").values_list("pk", flat=True))[::10]
    offers = Offer.objects.bulk_create(
        Offer(**copied | {"id": None, "customer_id": pk})
        for pk in customers[Offer.objects.count() :]
    )
    variant = pattern.variants.values("version_id", "terms", "statement").get()
    OfferVariant.objects.bulk_create(OfferVariant(offer=offer, **variant) for offer in offers)


def long_tariff():
    """The same tariff with its rounds, but with 2,000 steps in its last table of bands."""
    ours = occasion().version.tariff
    file = tomllib.loads(export_tariff(ours)) | {"code": "lang", "name": "Lang"}
    (version,) = file["versions"]
    table = [c for c in version["components"] if c.get("table") == "band" and "clause" in c][-1]
    table["rows"] = [{"up_to": kw, "price": str(90 + kw)} for kw in range(1, 2000)]
    table["rows"].append({"price": "3000"})
    text = tomli_w.dumps(file).encode()
    return import_tariff(text, supplier=ours.supplier, publish=True).versions.get()


def contract_list(size):
    """A CSV file with a second contract for each of the first customers."""
    rows = [["Vertragsnummer", "Kundennummer", "Tarif", "Beginn", "Abschlag", *_terms(0)["inputs"]]]
    for n in range(size):
        terms = _terms(n)
        start = [f"BI-{n:06}", f"BK-{n:06}", TARIFF, START]
        rows.append([*start, terms["instalment"], *terms["inputs"].values()])
    return write_csv(rows)


def _customer(number):
    pick = Random(number)
    street = f"{pick.choice(STEMS)}{pick.choice(STREETS)} {pick.randint(1, 199)}"
    customer = Customer(
        number=f"BK-{number:06}",
        company=LONG_COMPANY.format(street) if number % 50 == 7 else "",
        salutation=pick.choice(["frau", "herr", "familie"]),
        first_name=pick.choice(FIRST_NAMES),
        last_name=pick.choice(STEMS) + pick.choice(ENDINGS),
        street=street,
        postcode=str(pick.randint(12000, 12999)),
        city="Musterstadt",
    )
    customer.sort_name = sort_name(customer)
    return customer


def _own_terms(pick, *, since):
    """Half have a base price, and half an agreed one, from which the base price is worked out."""
    price = Decimal(pick.randint(800, 1200)) / 100 + Decimal("0.00")
    values = {
        key: BaseValue(Decimal(pick.randint(*span)).scaleb(-1), since)
        for key, span in BASE_VALUES.items()
    }
    if pick.random() < 0.5:
        return OwnTerms(base_prices={"arbeitspreis": BasePrice(price, since)}, base_values=values)
    return OwnTerms(agreed_prices={"arbeitspreis": AgreedPrice(price, since)}, base_values=values)


def _terms(number):
    pick = Random(-number)
    kw = pick.randint(51, 600) if number % 7 == 3 else pick.randint(6, 50)
    kwh = kw * pick.randint(1200, 2100)
    return {
        "inputs": {"leistung_kw": str(kw), "verbrauch_kwh": str(kwh)},
        "instalment": Decimal(kwh // 75) if number % 4 else None,
    }
