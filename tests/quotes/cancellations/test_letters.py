from datetime import date

import pytest

from customers.contacts.operations import save_contact
from customers.contracts.endings.owners import change_owner
from customers.contracts.endings.terminating import cancel_contract, withdraw_termination
from customers.models import Contact
from pricing.engine.contracts.duration import Duration
from pricing.engine.errors import Refusal
from quotes.cancellations.letters import issue_confirmation
from quotes.documents.signals import mail_cautions
from quotes.documents.store import read_pdf
from quotes.models import Document
from quotes.notices.occasions import Occasion
from tests.customers.netz import contract_on, load_netz
from tests.quotes.documents.pdfs import pdf_pages
from tests.quotes.notices.helpers import customer, finished_run

TODAY = date(2024, 2, 5)


@pytest.fixture
def contract(db):
    duration = Duration(term_months=24, renewal_months=12, notice_months=3)
    return contract_on(load_netz(rounds=False)[0], duration=duration)


@pytest.fixture
def issue(user_with):
    return lambda ending: issue_confirmation(termination=ending, by=user_with(), today=TODAY)


def test_the_letter_goes_to_the_manager_and_explains_the_end(contract, issue):
    address = {"street": "Markt 2", "postcode": "54321", "city": "Au"}
    manager = Contact(customer=contract.customer, company="<b>Hof</b> KG", **address)
    save_contact(contact=manager, sites=[contract.site])
    termination = cancel_contract(
        contract=contract, received_on=date(2024, 2, 1), reason="Zu teuer"
    )
    document = issue(termination)
    [page] = pdf_pages(read_pdf(document))
    assert "Mustermann c/o <b>Hof</b> KG Markt 2 54321 Au" in page
    assert "am 01.02.2024 bei uns eingegangen" in page
    assert "endet mit Ablauf des 28.02.2025" in page
    assert "Frist von 3 Monaten" in page
    assert "Zu teuer" not in page
    assert (issue(termination), Document.objects.count()) == (document, 1)


def test_the_earlier_owner_is_not_told_who_follows(contract, issue):
    buyer = customer(last_name="Käuferin")
    successor = change_owner(contract=contract, new_owner=buyer, on=date(2024, 1, 1), today=TODAY)
    [page] = pdf_pages(read_pdf(issue(successor.taken_over_in)))
    assert "endete mit Ablauf des 31.12.2023" in page
    assert "Käuferin" not in page


def test_a_withdrawn_end_is_not_confirmed_or_mailed_unnoticed(contract, issue):
    def cautions():
        return [answer for _, answer in mail_cautions.send(Document, document=document) if answer]

    first = cancel_contract(contract=contract, received_on=TODAY)
    document = issue(first)
    assert cautions() == []
    withdraw_termination(termination=first, today=TODAY)
    assert cautions() == ["Dieses Vertragsende wurde zurückgenommen."]
    second = cancel_contract(contract=contract, received_on=TODAY)
    withdraw_termination(termination=second, today=TODAY)
    with pytest.raises(Refusal, match="zurückgenommen"):
        issue(second)


def test_after_a_change_of_owner_each_round_is_told_to_whoever_pays_it(db):
    version = load_netz()[0]
    old = contract_on(version, agreed="90.00")
    new = change_owner(contract=old, new_owner=customer(), on=date(2023, 6, 1), today=TODAY)
    runs = [finished_run(Occasion.of_round(each)) for each in version.rounds.order_by("pk")]
    assert [run.notices.get().contract for run in runs] == [old, new]
    # 20 MWh at 108,90 € and then at 121,50 €, with 19 % VAT
    costs = runs[1].notices.get().document.data["costs"]["gross"]
    assert (costs["old"], costs["new"]) == ("2591.82", "2891.70")
