"""A plain price rise, from its form to its letters."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from customers.contracts import moves
from customers.contracts.operations import Change, change_contract, create_contract
from customers.models import PriceRise
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.models import Supplier, TariffVersion
from pricing.tariffs.operations import copy_version, publish_draft, raise_prices
from quotes.notices.occasions import Occasion
from tests.customers.netz import due, gross
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import customer, letter_to
from tests.replay import published_tariff

START, DAY = date(2024, 1, 1), date(2026, 1, 1)
TARIFF = """
format = 1
code = "wartung"
name = "Wartung"
kind = "service"

[[versions]]
starts_on = 2024-01-01
published = true
inputs = [{ name = "anlagen", label = "Anlagen", example = "1" }]

[[versions.components]]
code = "pflege"
label = "Pflege"
billing = "yearly"
unit = "€/Jahr"
vat_class = "standard"
quantity = "anlagen"
rows = [{ price = "264,00" }]

[[versions.components]]
code = "anfahrt"
label = "Anfahrt"
vat_class = "standard"
rows = [{ price = "3,20" }]
"""


@pytest.fixture
def version(db):
    return published_tariff(TARIFF).versions.get()


def contract_on(version, starts_on=START, **details):
    return create_contract(
        customer=customer(),
        version=version,
        starts_on=starts_on,
        inputs={"anlagen": "1"},
        **details,
    )


@pytest.fixture
def propose(client_as, version):
    def propose(headers=None, **fields):
        latest = version.tariff.versions.published().last()
        data = {
            "percent": "4,5",
            "step": "0.10",
            "on": "01.01.2026",
            "reach": "current",
            "reason": "Die Löhne <b>steigen</b>.",
            "components": [each.pk for each in latest.components.all()],
        }
        url = reverse("rises:add", args=[version.tariff_id])
        return client_as("Preispflege").post(url, data | fields, headers=headers, follow=True)

    return propose


@pytest.fixture
def approve(client_as):
    def approve(*roles, seen=None):
        rise, client = PriceRise.objects.first(), client_as(*roles or ["Freigabe"])
        seen = seen or client.get(rise.get_absolute_url()).context.get("seen", "")
        return client.post(reverse("rises:approve", args=[rise.pk]), {"seen": seen}, follow=True)

    return approve


def test_approval_moves_the_contracts_and_the_letter_gives_the_reason(version, propose, approve):
    contract = contract_on(version)

    assert "328,32" in propose().text  # 264,00 become 275,88, rounded to 275,90, and then VAT
    assert (gross(contract, "2026-01-01"), due(contract)) == (["314.16"], [])
    assert "<strong>1 Brief</strong>" in approve().text
    approve()

    assert gross(contract, "2025-12-31", "2026-01-01") == ["314.16", "328.32"]
    assert due(contract) == ["2026-01-01"]
    text = pdf_text(letter_to(contract, Occasion.of_day(PriceRise.objects.get().version, DAY)))
    assert "Neue Preise: Die Löhne <b>steigen</b>." in text
    assert [word for word in ("Tarifwechsel", "Lieferstelle", "Abschlag") if word in text] == []


def test_it_spares_agreed_prices_and_young_or_ended_contracts(client_as, version, propose, approve):
    own = OwnTerms(agreed_prices={"pflege": AgreedPrice(Decimal(200), START)})
    agreed, young = contract_on(version, own=own), contract_on(version, date(2025, 7, 1))
    ended = contract_on(version, ends_on=date(2025, 12, 31))
    propose(begun_by="30.06.2025")
    approve()

    assert gross(agreed, "2026-01-01") + gross(young, "2026-01-01") == ["238.00", "314.16"]
    assert (due(agreed), due(young), ended.states.count()) == ([], [], 1)
    assert (
        "1 Vertrag zahlt weiter" in client_as("Lesen").get(version.tariff.get_absolute_url()).text
    )


@pytest.mark.parametrize(("reach", "cost"), [("current", "314.16"), ("all", "343.08")])
def test_a_second_rise_takes_older_contracts_only_if_asked(version, propose, approve, reach, cost):
    contract = contract_on(version)
    propose(reach="none")
    approve()
    propose(on="01.01.2027", reach=reach)
    approve()

    assert gross(contract, "2026-01-01", "2027-01-01") == ["314.16", cost]


def test_what_could_not_be_moved_stays_on_its_page(monkeypatch, version, propose, approve):
    monkeypatch.setattr(moves, "MAX_MOVES", 1)
    _, second, changed = (contract_on(version) for _ in range(3))
    later = Change(starts_on=date(2026, 6, 1), version=version, inputs={"anlagen": "2"})
    change_contract(contract=changed, change=later)
    propose()

    assert "Jetzt umstellen" in approve().text
    assert "Der letzte Stand des Vertrags gilt ab 01.06.2026" in approve().text
    assert gross(second, "2026-01-01") == ["328.32"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"step": "1"}, "Bitte runden Sie feiner"),  # 3,20 would become 3,00
        ({"percent": "0,001", "step": ""}, "ändert sich kein Preis"),
        ({"on": "01.01.2024"}, "Der Tag muss danach liegen"),
        ({"reason": " "}, "zwingend erforderlich"),
    ],
)
def test_a_refused_rise_leaves_no_draft(propose, fields, message):
    assert message in propose(**fields).text
    assert TariffVersion.objects.count() == 1


def test_the_preview_saves_nothing_and_one_rise_waits_at_a_time(client_as, propose):
    assert "275,90" in propose(headers={"HX-Request": "true"}, reason="").text
    assert TariffVersion.objects.count() == 1
    propose()
    assert "wartet noch auf Freigabe" in propose().text

    client_as("Preispflege").post(reverse("rises:discard", args=[PriceRise.objects.get().pk]))
    assert (TariffVersion.objects.count(), PriceRise.objects.count()) == (1, 0)


def test_approval_needs_a_second_person_and_the_prices_they_saw(
    client_as, user_with, propose, approve
):
    Supplier.objects.update(needs_second_approver=True)
    seen = propose().context["seen"]
    PriceRise.objects.update(made_by=user_with("Admin"))
    draft = PriceRise.objects.get().version

    assert "eine zweite Person" in approve("Admin").text
    raise_prices(version=draft, components=draft.components.all(), percent=Decimal(1))
    assert "wurde geändert" in approve(seen=seen).text
    assert TariffVersion.objects.published().count() == 1


def test_a_version_published_meanwhile_stops_it(user_with, version, propose, approve):
    propose()
    other = copy_version(source=version, starts_on=date(2025, 6, 1)).draft
    publish_draft(version=other, starts_on=other.starts_on, by=user_with("Freigabe"))

    assert "eine andere Version veröffentlicht" in approve().text
    assert not PriceRise.objects.get().is_approved


def test_a_tariff_with_a_clause_is_not_raised_this_way(client_as):
    url = reverse("rises:add", args=[load_example("herten").tariff_id])
    assert client_as("Preispflege").get(url).status_code == 422
