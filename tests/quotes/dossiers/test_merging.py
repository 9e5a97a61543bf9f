from datetime import date

import pytest
from django.core.management import call_command

from customers.models import Contract, Customer
from customers.search import search_customers
from pricing.engine.errors import Refusal
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.holdings import Dossier
from quotes.dossiers.merging import merge_customers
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
