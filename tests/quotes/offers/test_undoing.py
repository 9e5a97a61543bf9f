from datetime import date
from decimal import Decimal

import pytest

from customers.contracts.operations import Change, change_contract
from customers.models import Contract
from pricing.engine.errors import Refusal
from quotes.documents.mail import cautions_about
from quotes.documents.store import read_pdf
from quotes.models import Notice, NoticeRun, Offer
from quotes.offers.decisions import accept_offer, decline_offer
from quotes.offers.drafts import revise_offer
from quotes.offers.undoing import decision_fingerprint, undo_decision
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import CLEANING, DAY, saved, shown


@pytest.fixture
def accept(issue):
    def accept():
        offer = issue(saved(inputs=CLEANING | {"wartung": "ja"}, optional_inputs=("wartung",)))
        return accept_offer(offer=offer, on=DAY, options=["wartung"])

    return accept


def undo(offer):
    return undo_decision(offer=offer, seen=decision_fingerprint(offer))


def test_an_acceptance_is_undone_with_its_contract_and_can_be_recorded_anew(accept):
    won = accept()
    assert (won.yearly_gross.amount, cautions_about(won.confirmation)) == (Decimal("730.00"), [])
    offer = undo(won)
    assert (offer.status, offer.options_taken, offer.yearly_gross) == ("issued", [], None)
    assert not Contract.objects.exists()
    assert "zurückgenommen" in cautions_about(won.confirmation)[0]

    again = accept_offer(offer=offer, on=DAY)
    assert "ersetzt unsere frühere Auftragsbestätigung" in pdf_text(read_pdf(again.confirmation))
    with pytest.raises(Refusal, match="inzwischen eine andere Antwort"):
        undo(won)


@pytest.mark.parametrize("status", ["pending", "issued"])
def test_a_contract_with_a_notice_stays(accept, unprinted, status):
    won = accept()
    run = NoticeRun.objects.create(version=won.version, effective_on=DAY, dated=DAY)
    letter = won.document if status == "issued" else None
    run.notices.create(contract=won.contract, effective_on=DAY, status=status, document=letter)
    with pytest.raises(Refusal, match=r"V-10001 gibt es schon die Mitteilung zum 01\.06\.2025"):
        undo(won)
    assert Offer.objects.get().contract == won.contract

    Notice.objects.update(status="needless", document=None)
    assert undo(won).contract is None


def test_a_contract_that_was_changed_or_cancelled_stays(accept, unprinted):
    changed, cancelled = accept(), accept()
    inputs = {"module": "300", "wartung": "ja"}
    change = Change(starts_on=date(2026, 1, 1), version=changed.version, inputs=inputs)
    change_contract(contract=changed.contract, change=change)
    cancelled.contract.terminations.create(cause="customer", received_on=DAY, ends_on=DAY)
    with pytest.raises(Refusal, match="seit der Annahme geändert"):
        undo(changed)
    with pytest.raises(Refusal, match="eine Kündigung oder ein Eigentümerwechsel"):
        undo(cancelled)


def test_a_refusal_is_undone_on_its_page_until_a_revision_replaces_it(
    client_as, issue, clerk, unprinted
):
    client = client_as("Vertrieb")
    offer = decline_offer(offer=issue(saved()), on=DAY, loss_reason="price", reason="Irrtum")
    url = f"/angebote/{offer.pk}/zuruecknehmen/"
    assert client_as("Lesen").post(url).status_code == 403
    client.post(url, {"seen": client.get(url).context["seen"]})
    offer.refresh_from_db()
    assert (offer.status, offer.decided_on, offer.loss_reason) == ("issued", None, "")
    assert "Ablehnung zurückgenommen" in client.get(f"/quotes/offer/{offer.pk}/history/").text

    decline_offer(offer=offer, on=DAY)
    issue(revise_offer(offer=offer, by=clerk, today=DAY))
    assert "weder angenommen noch abgelehnt" in shown(client.get(url, follow=True))


def test_a_second_contract_on_the_site_needs_a_confirmation(client_as, accept, issue, unprinted):
    accept()
    client, offer = client_as("Vertrieb"), issue(saved(inputs={"module": "9", "wartung": "ja"}))
    url, answer = f"/angebote/{offer.pk}/annehmen/", {"on": "2.6.25", "starts_on": "1.7.25"}
    assert "nebeneinander laufen" in client.post(url, answer).text
    assert Contract.objects.count() == 1
    client.post(url, answer | {"allow_overlap": "on"})
    assert Contract.objects.count() == 2
