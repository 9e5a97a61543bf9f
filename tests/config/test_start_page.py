from datetime import UTC, date, datetime

import pytest

from config.start.agenda import task_lists
from customers.contracts.operations import create_contract
from pricing.models import PriceRound, Supplier, TariffVersion
from pricing.tariffs.operations import copy_version
from quotes.notices.occasions import Occasion
from quotes.notices.runs import start_run
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.config.subjects import HEAT
from tests.customers.builders import create_customer
from tests.examples import load_example

pytestmark = pytest.mark.django_db


@pytest.fixture
def tasks(user_with, client_as):
    """A task list's lines on a day, each of which must lead to a page."""

    def tasks(title, day):
        now = datetime(day.year, day.month, day.day, 12, tzinfo=UTC)
        (task_list,) = (p for p in task_lists(user=user_with("Lesen"), now=now) if p.title == title)
        assert {client_as("Lesen").get(task.url).status_code for task in task_list.tasks} <= {200}
        return [(task.detail.replace("\xa0", " "), task.status) for task in task_list.tasks]

    return tasks


@pytest.fixture
def customer():
    return create_customer(last_name="Mustermann", street="Weg 1", postcode="12345", city="Ort")


def test_empty_installation_leads_to_supplier_then_tariff(client_as):
    admin = client_as("Admin")
    assert 'href="/pricing/supplier/add/">Anbieter anlegen' in admin.get("/").text
    assert "fehlt Ihnen die Berechtigung" in client_as("Vertrieb").get("/").text

    Supplier.objects.create(name="Musterwerke")
    assert 'href="/tarife/neu/">Tarif anlegen' in admin.get("/").text

    version = load_example("solar")
    assert "Offene Angebote" in admin.get("/").text
    TariffVersion.objects.update(published_at=None)
    assert f'href="{version.get_absolute_url()}">Tarif prüfen' in admin.get("/").text


def test_round_shows_as_it_nears_with_the_values_it_lacks(tasks):
    load_example("herten")
    title = "Fällige Preisanpassungen"
    assert tasks(title, date(2021, 9, 1)) == []
    assert tasks(title, date(2022, 6, 1)) == [("zum 01.07.2022", "3 Indexwerte fehlen")]
    assert tasks(title, date(2022, 8, 1)) == [("überfällig seit 01.07.2022", "3 Indexwerte fehlen")]


def test_calculated_round_and_draft_tariff_wait_for_approval(tasks):
    version = load_example("herten")
    copy_version(source=version, starts_on=date(2030, 1, 1))
    version.rounds.filter(effective_on="2021-07-01").update(
        status=PriceRound.Status.CALCULATED,
        approved_at=None,
        calculated_at=datetime(2021, 5, 3, tzinfo=UTC),
    )
    assert tasks("Fällige Preisanpassungen", date(2021, 6, 1)) == []
    assert tasks("Freigaben und Entwürfe", date(2021, 6, 1)) == [
        ("Preisanpassung, berechnet am 03.05.2021", "wartet auf Freigabe"),
        ("Tarifversion ab 01.01.2030", "Entwurf"),
    ]


def test_approved_round_asks_for_notices_until_they_run(tasks, customer):
    version, today = load_example("herten"), date(2021, 6, 1)
    create_contract(customer=customer, version=version, starts_on=version.starts_on, inputs=HEAT)
    assert tasks("Mitteilungen an Kunden", today) == [("Preisanpassung", "noch zu erstellen")]

    start_run(occasion=Occasion.of_round(version.rounds.last()), today=today, by=None)
    assert [status for _, status in tasks("Mitteilungen an Kunden", today)] == ["läuft"]


def test_offer_is_open_until_it_expires(tasks, customer, user_with):
    tariff, today, clerk = load_example("herten").tariff, date(2021, 8, 2), user_with("Vertrieb")
    draft = Draft(customer=customer, tariff=tariff, priced_on=today, terms=Terms(inputs=HEAT))
    offer = create_draft(draft=draft, by=clerk)
    assert [status for _, status in tasks("Offene Angebote", today)] == ["Entwurf"]

    issue_offer(offer=offer, by=clerk, today=today)
    assert [status for _, status in tasks("Offene Angebote", today)] == ["gilt bis 01.09.2021"]
    assert tasks("Offene Angebote", date(2021, 9, 2)) == []
