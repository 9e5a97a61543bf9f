from dataclasses import replace
from datetime import date
from decimal import Decimal
from io import BytesIO
from itertools import count

import pikepdf
import pytest
from django.contrib.admin.models import CHANGE, LogEntry
from django.core.files.base import ContentFile
from django.utils import timezone

from customers.contacts.operations import save_contact
from customers.contracts.endings.owners import change_owner
from customers.contracts.endings.terminating import cancel_contract
from customers.contracts.operations import delete_contract
from customers.models import Contact
from customers.notes.operations import add_note
from customers.operations import mark_as_different, save_customer, site_at
from quotes.cancellations.letters import issue_confirmation
from quotes.documents.mail import prepare_delivery
from quotes.notices.occasions import Occasion
from quotes.offers.attachments.uploads import receive_upload
from quotes.offers.drafts import Draft, create_draft, discard_draft, revise_offer
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.customers.builders import create_customer
from tests.customers.netz import load_netz
from tests.quotes.notices import helpers

DAY = date(2022, 3, 1)


@pytest.fixture
def version(db):
    return load_netz()[0]


@pytest.fixture
def customer_with_everything(version, user_with):
    """A customer with a row in every holding. All that is theirs has `mark` in it."""
    clerk, numbers = user_with("Vertrieb"), count(1)

    def build(mark, *, notified=True):
        customer = create_customer(
            number=f"D-{next(numbers)}",
            first_name=f"{mark}vorname",
            last_name=f"{mark}geburtsname",
            second_last_name=f"{mark}partner",
            street=f"{mark}weg 1",
            postcode="12345",
            city="Ort",
            email=f"{mark}@example.org",
            notes=f"{mark} zahlt bar",
        )
        customer.last_name = f"{mark}name"
        save_customer(customer=customer)
        LogEntry.objects.log_actions(clerk.pk, [customer], CHANGE)
        save_contact(contact=Contact(customer=customer, company=f"{mark} KG"), receives_all=True)
        mark_as_different(customer=customer, other=helpers.customer(last_name="Namensvetter"))
        contract = _taken_over(version, customer, mark)
        contract.chosen_instalments.create(starts_on=date(2030, 1, 1), amount=Decimal(250))
        mistake = helpers.contract_on(version, customer, number=f"{mark}-irrtum")
        delete_contract(contract=mistake)
        file = ContentFile(f"Scan {mark}".encode(), name=f"{mark}.pdf")
        add_note(subject=contract, by=clerk, text=f"{mark} rief an", file=file)
        _offers(version, customer, clerk, mark)
        if notified:
            helpers.finished_run(Occasion.of_round(version.rounds.order_by("effective_on")[0]))
        ending = cancel_contract(
            contract=contract,
            received_on=DAY,
            ends_on=date(2024, 6, 30),
            allow_before_start=True,
            reason=f"{mark} zieht um",
        )
        letter = issue_confirmation(termination=ending, by=clerk, today=DAY)
        prepare_delivery(document=letter, recipient=customer.email, subject=mark, body=mark).save()
        customer.refresh_from_db()
        return customer

    return build


def _taken_over(version, customer, mark):
    seller = helpers.customer(last_name="Vorbesitzer")
    sold = helpers.contract_on(version, seller, site=site_at(customer=seller, street="Hof 9"))
    contract = change_owner(
        contract=sold, new_owner=customer, on=date(2022, 6, 1), today=DAY, instalment=Decimal(200)
    )
    contract.site.label = f"{mark}haus"
    contract.site.save()
    return contract


def _offers(version, customer, clerk, mark):
    draft = Draft(
        customer=customer,
        tariff=version.tariff,
        priced_on=DAY,
        terms=Terms(inputs={"mwh": "20"}),
        subject=f"Für {mark}",
    )
    discard_draft(offer=create_draft(draft=draft, by=clerk))
    plan, _unsaved = (
        receive_upload(pdf=_pdf_saying(mark), title=f"Plan {mark}", now=timezone.now())
        for _ in range(2)
    )
    draft = replace(draft, uploads=(plan,))
    offer = issue_offer(offer=create_draft(draft=draft, by=clerk), by=clerk, today=DAY)
    revise_offer(offer=offer, by=clerk, today=DAY)


def _pdf_saying(text):
    pdf, content = pikepdf.new(), BytesIO()
    page = pdf.add_blank_page()
    font = {"/Type": pikepdf.Name.Font, "/BaseFont": pikepdf.Name.Helvetica}
    page.Resources = pikepdf.Dictionary({"/Font": {"/F": font | {"/Subtype": pikepdf.Name.Type1}}})
    page.Contents = pdf.make_stream(f"BT /F 12 Tf ({text}) Tj ET".encode())
    pdf.save(content)
    return content.getvalue()
