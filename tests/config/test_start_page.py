from datetime import UTC, date, datetime

import pytest

from config.start.agenda import task_lists
from customers.contracts.operations import create_contract
from pricing.models import IndexValue, PriceRound, Supplier, TariffVersion
from pricing.tariffs.operations import copy_version
from quotes.notices.occasions import Occasion
from quotes.notices.runs import start_run
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.config.subjects import HEAT
from tests.customers.builders import create_customer
from tests.customers.netz import contract_on, load_netz
from tests.examples import load_example

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("unprinted")]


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


def test_round_shows_with_the_change_to_expect_and_the_values_it_lacks(tasks):
    version = load_netz()[0]
    contract_on(version)
    IndexValue.objects.filter(period="2025").update(value=165)
    title = "Nächste Preisanpassungen"
    # 135,00 becomes 145,50.
    assert tasks(title, date(2024, 2, 1)) == [
        ("zum 01.01.2025, voraussichtlich +7,8 %", "Vorschau")
    ]
    assert tasks(title, date(2024, 12, 1))[0][1] == "bereit zum Berechnen"

    IndexValue.objects.filter(period="2025").delete()
    assert tasks(title, date(2025, 2, 1)) == [("überfällig seit 01.01.2025", "1 Indexwert fehlt")]


def test_an_overdue_round_counts_only_with_a_contract_or_an_open_offer(tasks, customer, user_with):
    tariff, today, clerk = load_example("herten").tariff, date(2022, 8, 1), user_with("Vertrieb")
    over = {"starts_on": date(2020, 1, 1), "ends_on": date(2022, 7, 31)}
    create_contract(customer=customer, version=tariff.versions.get(), inputs=HEAT, **over)
    assert tasks("Nächste Preisanpassungen", today) == []

    draft = Draft(customer=customer, tariff=tariff, priced_on=today, terms=Terms(inputs=HEAT))
    issue_offer(offer=create_draft(draft=draft, by=clerk), by=clerk, today=today)
    assert [status for _, status in tasks("Nächste Preisanpassungen", today)] == [
        "3 Indexwerte fehlen"
    ]
    assert tasks("Nächste Preisanpassungen", date(2022, 10, 1)) == []


def test_the_years_revenue_is_that_of_the_running_contracts(client_as):
    version = load_netz()[0]
    contract_on(version)
    contract_on(version, agreed="90")
    contract_on(version, ends_on=date(2023, 1, 31))
    # 20 MWh at 135,00 and at 121,50
    assert "5.130,00" in client_as("Lesen").get("/vertraege/umsatz/").text


def test_calculated_round_and_draft_tariff_wait_for_approval(tasks):
    version = load_example("herten")
    copy_version(source=version, starts_on=date(2030, 1, 1))
    version.rounds.filter(effective_on="2021-07-01").update(
        status=PriceRound.Status.CALCULATED,
        approved_at=None,
        calculated_at=datetime(2021, 5, 3, tzinfo=UTC),
    )
    assert tasks("Nächste Preisanpassungen", date(2021, 6, 1)) == []
    assert tasks("Freigaben und Entwürfe", date(2021, 6, 1)) == [
        ("Preisanpassung, berechnet am 03.05.2021", "wartet auf Freigabe"),
        ("Tarifversion ab 01.01.2030", "Entwurf"),
    ]


def test_approved_round_asks_for_notices_until_they_run(tasks, customer):
    version, today = load_example("herten"), date(2021, 6, 1)
    create_contract(customer=customer, version=version, starts_on=version.starts_on, inputs=HEAT)
    assert tasks("Mitteilungen an Kunden", today) == [
        ("Preisanpassung · 1 Vertrag", "noch zu erstellen"),
        ("Schon anders mitgeteilt? Dann vermerken.", ""),
    ]

    start_run(occasion=Occasion.of_round(version.rounds.last()), today=today, by=None)
    assert [status for _, status in tasks("Mitteilungen an Kunden", today)] == ["läuft", ""]


def test_offer_is_open_until_it_expires(tasks, customer, user_with):
    tariff, today, clerk = load_example("herten").tariff, date(2021, 8, 2), user_with("Vertrieb")
    draft = Draft(customer=customer, tariff=tariff, priced_on=today, terms=Terms(inputs=HEAT))
    offer = create_draft(draft=draft, by=clerk)
    assert [status for _, status in tasks("Offene Angebote", today)] == ["Entwurf"]

    issue_offer(offer=offer, by=clerk, today=today)
    assert [status for _, status in tasks("Offene Angebote", today)] == ["gilt bis 01.09.2021"]
    assert tasks("Offene Angebote", date(2021, 9, 2)) == []
