import pytest
from django.db import connection
from django.template import engines
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from quotes.documents.store import store_document, store_documents
from quotes.models import Delivery
from tests.customers.builders import create_customer
from tests.quotes.documents.pdfs import pdf_text

LIST = "admin:quotes_document_changelist"
MAIL = {"recipient": "erika@example.org", "subject": "Ihr Angebot", "body": "Guten Tag"}


@pytest.fixture
def customer(db):
    return create_customer(last_name="Müller", street="Weg 2", postcode="12345", city="Musterstadt")


def test_staff_download_the_stored_bytes(client_as, document):
    response = client_as("Lesen").get(reverse("documents:download", args=[document.pk]))
    assert response.content == b"%PDF-1.7 Angebot"
    assert response["Content-Disposition"] == 'attachment; filename="Angebot_A-2025-0001.pdf"'


@pytest.mark.parametrize("view", ["detail", "open", "download", "letterhead", "resend"])
def test_documents_need_permission(client, client_as, document, view):
    url = reverse(f"documents:{view}", args=[document.pk])
    assert client.get(url).status_code == 302
    assert client_as().get(url).status_code == 403


def test_a_missing_file_is_explained(client_as, document, files):
    files()[0].unlink()
    assert "aus einer Sicherung" in client_as("Lesen").get(document.get_absolute_url()).text


def test_the_letterhead_can_be_previewed(client_as, supplier):
    response = client_as("Lesen").get(reverse("documents:letterhead", args=[supplier.pk]))
    assert "Wärme & Söhne, Musterstadt · Am Heizwerk 1" in pdf_text(response.content)


def test_the_list_finds_documents_by_customer_or_title(client_as, printout, customer):
    store_documents([printout(title="Erstes", customer_id=customer.pk), printout(title="Zweites")])

    def found(text):
        listing = client_as("Lesen").get(reverse(LIST), {"q": text}).context["cl"]
        return [document.title for document in listing.result_list]

    assert found("mueller") == ["Erstes"]
    assert found("zweites") == ["Zweites"]


def test_a_longer_list_takes_no_more_queries(client_as, printout, customer):
    client, counts = client_as("Lesen"), []
    for more in (1, 10):
        store_documents(printout(customer_id=customer.pk) for _ in range(more))
        with CaptureQueriesContext(connection) as queries:
            client.get(reverse(LIST))
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_a_customers_page_lists_only_their_documents(rf, user_with, printout, customer):
    store_document(printout(title="<Ihres>", customer_id=customer.pk))
    store_document(printout(title="Fremdes"))
    request = rf.get("/")
    request.user = user_with("Lesen")

    tag = engines["django"].from_string('{% panels "customer.records" customer %}')
    html = tag.render({"customer": customer}, request)
    assert "&lt;Ihres&gt;" in html
    assert "Fremdes" not in html


def test_a_clerk_sees_a_failed_mail_and_retries_it(client_as, document, mailbox):
    clerk, page = client_as("Vertrieb"), reverse("documents:detail", args=[document.pk])
    mailbox.refuse.add("erika@example.org")
    assert "550 No such user" in clerk.post(page, MAIL, follow=True).text

    mailbox.refuse.clear()
    retry = reverse("documents:resend", args=[Delivery.objects.get().pk])
    assert "erika@example.org: gesendet" in clerk.post(retry, follow=True).text
    assert mailbox.recipients == ["erika@example.org"]


def test_a_reader_cannot_send(client_as, document, mailbox):
    response = client_as("Lesen").post(reverse("documents:detail", args=[document.pk]), MAIL)
    assert response.status_code == 403
