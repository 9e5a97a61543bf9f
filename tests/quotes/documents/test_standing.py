"""A document knows whether it still holds, and is not mailed unasked once it does not."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from customers.contracts.endings.terminating import cancel_contract, withdraw_termination
from pricing.engine.errors import Refusal
from pricing.models import IndexValue
from pricing.rounds.operations import approve_round, calculate_round
from quotes.cancellations.letters import issue_confirmation
from quotes.documents.mail import mail_document
from quotes.documents.standing import standings
from quotes.models import Document, Offer
from quotes.notices.occasions import Occasion
from quotes.offers.decisions import accept_offer, decline_offer
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from quotes.offers.undoing import decision_fingerprint, undo_decision
from quotes.sheets.printouts import file_round
from tests.customers.netz import contract_on, load_netz
from tests.quotes.notices.helpers import customer, finished_run, started_run, work_off

Y2024 = date(2024, 1, 1)


class Office:
    def __init__(self, clerk):
        self.clerk, self.version, self.today = clerk, load_netz()[0], timezone.localdate()

    def offer(self):
        terms = Terms(inputs={"mwh": "20"})
        draft = Draft(
            customer=customer(), tariff=self.version.tariff, priced_on=self.today, terms=terms
        )
        return issue_offer(
            offer=create_draft(draft=draft, by=self.clerk), by=self.clerk, today=self.today
        )

    def correct_the_round(self):
        IndexValue.objects.filter(period="2024").update(value=140)
        draft = calculate_round(version=self.version, on=Y2024, by=None, reason="Vertippt.")
        return Occasion.of_round(approve_round(price_round=draft, by=self.clerk))

    def notice(self):
        contract_on(self.version, date(2023, 3, 1))
        return finished_run(Occasion.of_day(self.version, Y2024)).notices.get()

    def expired_offer(self):
        offer = self.offer()
        Offer.objects.update(valid_until=self.today - timedelta(days=1))
        return offer.document

    def declined_offer(self):
        return decline_offer(offer=self.offer(), on=self.today).document

    def withdrawn_order(self):
        accepted = accept_offer(offer=self.offer(), on=self.today)
        confirmation = accepted.confirmation
        undo_decision(offer=accepted, seen=decision_fingerprint(accepted))
        return confirmation

    def withdrawn_cancellation(self):
        end = cancel_contract(contract=contract_on(self.version), received_on=Y2024, ends_on=Y2024)
        confirmation = issue_confirmation(termination=end, by=self.clerk, today=self.today)
        withdraw_termination(termination=end, today=self.today)
        return confirmation

    def replaced_notice(self):
        notice = self.notice()
        finished_run(self.correct_the_round())
        return notice.document

    def void_notice(self):
        notice = self.notice()
        cancel_contract(contract=notice.contract, received_on=Y2024, ends_on=date(2023, 12, 31))
        return notice.document

    def replaced_sheet(self):
        file_round(price_round=self.version.rounds.last(), by=self.clerk)
        self.correct_the_round()
        return Document.objects.first()


@pytest.fixture
def office(user_with, unprinted):
    return Office(user_with("Admin"))


def mail(document, **options):
    return mail_document(
        document=document, recipient="a@example.org", subject="B", body="C", **options
    )


@pytest.mark.parametrize(
    ("make", "label", "reason"),
    [
        (Office.expired_offer, "abgelaufen", "galt nur bis zum"),
        (Office.declined_offer, "gegenstandslos", "abgelehnt"),
        (Office.withdrawn_order, "zurückgenommen", "Die Annahme"),
        (Office.withdrawn_cancellation, "zurückgenommen", "Dieses Vertragsende"),
        (Office.replaced_notice, "ersetzt", "ist durch die vom"),
        (Office.void_notice, "gegenstandslos", "läuft am 01.01.2024 nicht"),
        (Office.replaced_sheet, "ersetzt", "durch eine Korrektur"),
    ],
)
def test_pages_show_it_and_mailing_asks(office, client_as, mailbox, make, label, reason):
    document, client = make(office), client_as("Lesen")

    lists = [
        "/quotes/document/",
        *([document.customer.get_absolute_url()] if document.customer else []),
    ]
    for url in [*lists, f"/dokumente/{document.pk}/"]:
        assert f">{label}</span>" in client.get(url).text, url
    with pytest.raises(Refusal, match=reason):
        mail(document)
    assert mail(document, even_if_outdated=True).status == "sent"


def test_an_open_offer_and_a_notice_that_holds_are_valid(office):
    documents = [office.offer().document, office.notice().document]

    assert [verdict.standing for verdict in standings(documents).values()] == ["valid", "valid"]


def test_a_notice_that_awaits_its_correction_is_not_mailed_unasked(office, mailbox):
    notice = office.notice()
    office.correct_the_round()

    with pytest.raises(Refusal, match="eine Berichtigung ist fällig"):
        mail(notice.document)


def test_a_run_does_not_mail_a_notice_that_has_become_void(office, mailbox):
    customer(email="a@example.org", delivery="email")
    contract = contract_on(office.version, date(2023, 3, 1))
    run = started_run(Occasion.of_day(office.version, Y2024))
    work_off(most=1)
    cancel_contract(contract=contract, received_on=Y2024, ends_on=date(2023, 12, 31))

    work_off()

    assert mailbox.messages == []
    assert "gilt nicht mehr" in run.notices.get().delivery.error
