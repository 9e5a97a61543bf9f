import pytest

from pricing.models import Supplier
from quotes.documents.store import Printout, store_document
from quotes.models import Document


@pytest.fixture
def files(settings):
    """Lists what is in the storage."""
    return lambda: [path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file()]


@pytest.fixture
def supplier(db):
    return Supplier.objects.create(
        name="Wärme & Söhne, Musterstadt",
        street="Am Heizwerk 1",
        postcode="12345",
        city="Musterstadt",
        email="waerme@example.org",
        iban="DE02120300000000202051",
    )


@pytest.fixture
def printout(supplier):
    def make(**changes):
        usual = {
            "kind": Document.Kind.OFFER,
            "title": "Angebot A-2025-0001",
            "pdf": b"%PDF-1.7 Angebot",
            "data": {},
            "supplier_id": supplier.pk,
        }
        return Printout(**usual | changes)

    return make


@pytest.fixture
def document(printout):
    return store_document(printout())
