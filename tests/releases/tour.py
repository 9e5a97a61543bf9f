"""Opens each stored record's page, as an administrator, in the installation at hand."""

from django.contrib.auth.models import User
from django.test import Client

from customers.models import Contract, Customer
from pricing.models import PriceRound, TariffVersion
from quotes.models import Document, NoticeRun, Offer
from tests.quotes.documents.pdfs import pdf_text


def print_all():
    client = Client(SERVER_NAME="localhost")
    client.force_login(
        User.objects.get(is_superuser=True), "django.contrib.auth.backends.ModelBackend"
    )
    for model in (TariffVersion, PriceRound, Customer, Contract, Offer, NoticeRun, Document):
        for record in model.objects.all():
            response = client.get(record.get_absolute_url(), follow=True)
            assert response.status_code == 200, record
            print(pdf_text(response.getvalue()) if model is Document else response.text)
