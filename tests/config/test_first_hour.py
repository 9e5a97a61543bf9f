"""The steps of a new installation, and what it hides from a firm that does not use it."""

import pytest
from django.urls import reverse

from pricing.models import PriceRound, Supplier
from tests.customers.netz import contract_on, load_netz
from tests.examples import load_example
from tests.pricing.suppliers.test_suppliers import ADD, FORM
from tests.quotes.notices.helpers import command


@pytest.fixture
def admin(client_as):
    return client_as("Admin")


def open_steps(client):
    return [step.title for step, _ in client.get("/").context["steps"] if not step.is_done]


def test_the_steps_are_ticked_off_as_the_data_arrives(admin):
    assert len(open_steps(admin)) == 5
    admin.post(ADD, FORM)
    assert open_steps(admin) == ["Tarif", "Bisherige Preise", "Verträge", "Schon mitgeteilt"]

    version = load_example("herten")
    assert open_steps(admin) == ["Verträge", "Schon mitgeteilt"]
    PriceRound.objects.filter(version=version).delete()
    assert open_steps(admin)[0] == "Bisherige Preise"


def test_the_last_step_is_done_once_the_past_counts_as_told(admin):
    contract_on(load_netz()[0])
    assert admin.get("/").context["steps"] == []  # as after an upgrade
    Supplier.objects.update(is_moving_in=True)
    assert open_steps(admin) == ["Schon mitgeteilt"]

    command("mark_told", "netz", "--until", "31.12.2024")
    assert "Alles ist eingerichtet" in admin.get("/").text
    assert admin.post(reverse("finish_moving_in"), follow=True).context["steps"] == []


def test_a_service_firm_that_works_alone_meets_no_index(admin):
    admin.post(ADD, FORM | {"business": "service", "needs_second_approver": "False"})
    patterns = admin.get(reverse("tariffs:add")).context["form"].fields["pattern"].choices

    assert not Supplier.objects.get().needs_second_approver
    assert open_steps(admin) == ["Tarif", "Verträge", "Schon mitgeteilt"]
    assert [name for _, name in patterns if "Wärme" in name] == []
    assert len(patterns) == 2


def test_what_is_in_use_is_never_hidden(admin):
    def shown():
        page = admin.get("/").text
        return [
            each for each in ("Indexwerte", "Preisanpassungen", "Preiserhöhungen") if each in page
        ]

    load_example("solar")
    Supplier.objects.update(business="service")
    assert shown() == ["Preiserhöhungen"]
    Supplier.objects.update(business="heat")
    assert shown() == ["Indexwerte", "Preisanpassungen", "Preiserhöhungen"]

    load_example("herten")
    Supplier.objects.update(business="service")
    assert shown() == ["Indexwerte", "Preisanpassungen", "Preiserhöhungen"]
