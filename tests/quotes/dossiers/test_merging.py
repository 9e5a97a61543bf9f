from datetime import date

import pytest
from django.core.management import call_command

from customers.contacts.operations import save_contact
from customers.exchange.contracts import ContractReader
from customers.models import Contact, Contract, Customer
from customers.search import likely_duplicates, search_customers
from pricing.engine.errors import Refusal
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.holdings import Dossier
from quotes.dossiers.merging import merge_customers
from tests.customers.exchange.running import run_list
from tests.quotes.notices.helpers import contract_on, customer


def test_nothing_of_either_is_lost(customer_with_everything, client_as):
    duplicate = customer_with_everything("xaver")
    kept = customer(number="9", phone="0123")
    before = Dossier(duplicate).counts()
    client = client_as("Vertrieb")
    client.post(f"/kunden/{kept.pk}/zusammenfuehren/?kunde={duplicate.pk}")

    kept.refresh_from_db()
    after = Dossier(kept).counts()
    grown = {label for label in before if after[label] != before[label]}
    assert grown <= {"Lieferstellen", "Notizen und Dateien", "Suchwörter", "Einträge im Verlauf"}
    assert after["Einträge im Verlauf"] > before["Einträge im Verlauf"]
    assert (kept.last_name, kept.phone, kept.email) == ("Mustermann", "0123", "xaver@example.org")
    assert "Nachname: xavername\n" in kept.filed_notes.first().text
    assert "Notizen: xaver zahlt bar" in kept.filed_notes.first().text
    assert "xavergeburtsname" in client.get(f"/customers/customer/{kept.pk}/history/").text
    assert list(search_customers("D-1")) == [kept]
    # Its offers were for its own address, and its contract's letters went to its contact.
    assert {offer.site.street for offer in kept.offers.all()} == {"xaverweg 1"}
    assert kept.contracts.get().addressee.lines[1] == "z. Hd. xaver KG"


def test_a_site_that_both_have_becomes_one_and_lists_find_the_old_number(version, tmp_path):
    kept = contract_on(version, customer(number="1")).customer
    duplicate = contract_on(version, customer(number="2", street="MUSTERWEG  1")).customer
    merge_customers(kept=kept, duplicate=duplicate, by=None)
    assert kept.sites.get().contracts.count() == 2
    (path := tmp_path / "liste.csv").write_text(
        "Vertragsnummer;Kundennummer;Tarif;Beginn;mwh\nN-1;2;netz;01.05.2022;20"
    )
    call_command("import_contracts", path, verbosity=0)
    assert Contract.objects.get(number="N-1").customer == kept
    with pytest.raises(Refusal, match="im Kunden 1 aufgegangen"):
        customer(number="2")


def test_a_blocked_customer_is_not_merged(version):
    blocked = contract_on(version).customer
    erase_customer(customer=blocked, today=date(2024, 1, 1))
    with pytest.raises(Refusal, match="gesperrt"):
        merge_customers(kept=customer(), duplicate=blocked, by=None)
    assert Customer.objects.count() == 2


WITH_MAX = {"second_salutation": "herr", "second_first_name": "Max", "second_last_name": "Probe"}
BY_MAIL = {"delivery": "email", "email": "beide@example.org"}


def letters_for(contract):
    addressee = Contract.objects.get(pk=contract.pk).addressee
    return addressee.lines[:-2], addressee.email if addressee.by_email else "Post"


def test_a_customer_without_contracts_takes_over_second_holder_and_delivery(version):
    joint = contract_on(version, customer(**WITH_MAX, **BY_MAIL))
    kept = merge_customers(kept=customer(), duplicate=joint.customer, by=None)
    assert (kept.name, kept.by_email) == ("Erika Mustermann und Max Probe", True)
    assert not kept.sites.get().has_own_addressee


@pytest.mark.parametrize("joint_stays", [False, True])
def test_the_delivery_of_each_running_contract_stays(version, joint_stays):
    single = contract_on(version, customer(email="erika@example.org"))
    joint = contract_on(version, customer(**BY_MAIL))
    kept, duplicate = (joint, single) if joint_stays else (single, joint)
    merge_customers(kept=kept.customer, duplicate=duplicate.customer, by=None)
    assert [letters_for(each)[1] for each in (single, joint)] == ["Post", "beide@example.org"]


def test_a_second_holder_stays_with_their_contract_also_after_a_list(version, client_as):
    single, joint = contract_on(version), contract_on(version, customer(**WITH_MAX))
    kept = merge_customers(kept=single.customer, duplicate=joint.customer, by=None)
    exported = client_as("Lesen").post("/customers/contract/export/", {"format": "1"}).content
    assert run_list(ContractReader(), exported).summary == "0 neu, 0 geändert, 2 unverändert"
    assert letters_for(single) == (("Frau Erika Mustermann",), "Post")
    assert letters_for(joint) == (("Frau Erika Mustermann", "Herrn Max Probe"), "Post")
    assert list(search_customers("Max Probe")) == [kept]


def test_the_first_holder_is_kept_when_the_second_is_the_customer_who_stays(version):
    joint = contract_on(version, customer(**WITH_MAX))
    kept = customer(salutation="herr", first_name="Max", last_name="Probe")
    merge_customers(kept=kept, duplicate=joint.customer, by=None)
    assert letters_for(joint)[0] == ("Herrn Max Probe", "Frau Erika Mustermann")


def test_the_kept_customers_manager_does_not_get_the_duplicates_letters(version):
    managed, own = contract_on(version), contract_on(version)
    save_contact(
        contact=Contact(customer=managed.customer, company="Verwaltung"), receives_all=True
    )
    merge_customers(kept=managed.customer, duplicate=own.customer, by=None)
    assert letters_for(managed)[0] == ("Erika Mustermann", "z. Hd. Verwaltung")
    assert letters_for(own)[0] == ("Frau Erika Mustermann",)


def test_an_ended_contract_changes_nobody(version):
    ended = contract_on(version, customer(**WITH_MAX, **BY_MAIL), ends_on=date(2022, 12, 31))
    kept = merge_customers(kept=customer(), duplicate=ended.customer, by=None)
    assert (kept.name, kept.by_email) == ("Erika Mustermann", False)


def test_the_pages_of_a_duplicate_lead_to_the_last_heir(client_as):
    first, second, last = customer(number="1"), customer(), customer()
    url, client = first.get_absolute_url(), client_as("Vertrieb")
    merge_customers(kept=second, duplicate=first, by=None)
    merge_customers(kept=last, duplicate=second, by=None)
    page = client.get(url, follow=True)
    assert page.redirect_chain == [(last.get_absolute_url(), 302)]
    assert "Der Kunde 1 ist in diesem Kunden aufgegangen." in page.text
    assert "nichts gespeichert" in client.post(f"{url}bearbeiten/", follow=True).text
    erase_customer(customer=last, today=date(2024, 1, 1))
    assert client.get(url).status_code == 404


def test_namesakes_stay_apart_on_both_pages_and_after_a_merge(client_as):
    mother, daughter, duplicate = customer(), customer(), customer()
    client = client_as("Vertrieb")
    for _ in range(2):
        client.post(f"/kunden/{duplicate.pk}/jemand-anderes/", {"other": daughter.pk})
    assert likely_duplicates(duplicate) == likely_duplicates(daughter) == [mother]
    merge_customers(kept=mother, duplicate=duplicate, by=None)
    assert likely_duplicates(mother) == likely_duplicates(daughter) == []
    url = f"/kunden/{mother.pk}/zusammenfuehren/?kunde={daughter.pk}"
    assert "als verschiedene Kunden gekennzeichnet" in client.get(url).text
    client.post(url)
    assert Customer.objects.get().namesakes.count() == 0
