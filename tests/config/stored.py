"""The least that fills a storage: a supplier, its logo, and documents."""

from io import BytesIO

from django.core.files.base import ContentFile
from PIL import Image

from pricing.models import Supplier
from quotes.documents.store import Printout, store_document
from quotes.models import Document

PDF = b"%PDF-1.7 Angebot"


def png(colour):
    Image.new("RGB", (8, 8), colour).save(file := BytesIO(), "PNG")
    return file.getvalue()


def add_supplier():
    address = {"street": "Weg 1", "postcode": "12345", "city": "Musterstadt"}
    return Supplier.objects.first() or Supplier.objects.create(name="Musterwerke", **address)


def add_logo():
    supplier = add_supplier()
    supplier.logo.save("logo.png", ContentFile(png("red")))
    return supplier.logo.name


def add_document(title="Angebot A-2025-0001"):
    return store_document(
        Printout(
            kind=Document.Kind.OFFER, title=title, pdf=PDF, data={}, supplier_id=add_supplier().pk
        )
    )
