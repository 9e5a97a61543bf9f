"""Issued documents and their PDFs."""

from datetime import datetime
from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import Query, Router

from config.api.access import Token
from config.api.fields import Id, Reply, Text
from config.api.paging import Page, Paging
from config.api.routes.shared import answers, found, named
from customers.models import Customer
from quotes import models
from quotes.documents.responses import pdf_response
from quotes.documents.standing import Standing, standings
from quotes.documents.store import read_pdf

router = Router(tags=["Documents"], auth=Token("quotes.view_document"))

_PDF = {"responses": {200: {"description": "The PDF", "content": {"application/pdf": {}}}}}


class Document(Reply):
    """An issued document. Its PDF never changes, but its `standing` may."""

    id: int
    kind: models.Document.Kind
    title: str
    customer: str | None
    issued_at: datetime
    size: int
    sha256: str
    standing: Standing

    @staticmethod
    def resolve_customer(document: models.Document) -> str | None:
        return document.customer.number if document.customer else None


@router.get("/documents", response=answers(Page[Document]))
def list_documents(
    request: HttpRequest,
    paging: Query[Paging],
    kind: models.Document.Kind | None = None,
    customer: Text | None = None,
) -> Any:
    """List the documents, or those of one kind or customer. Erased ones are left out."""
    rows = models.Document.objects.filter(erased_at=None).select_related("customer").defer("data")
    if kind:
        rows = rows.filter(kind=kind)
    if customer is not None:
        chosen = named(Customer.objects.filter(number=customer), field="customer")
        rows = rows.filter(customer=chosen)
    page = paging.of(request, rows)
    verdicts = standings(page["items"])
    for document in page["items"]:
        document.standing = verdicts[document.pk].standing
    return page


@router.get("/documents/{id}/pdf", response=answers(None), openapi_extra=_PDF)
def document_pdf(request: HttpRequest, id: Id) -> HttpResponse:
    """Give a document's PDF as it was issued."""
    document = found(models.Document.objects.filter(pk=id, erased_at=None), field="id")
    return pdf_response(read_pdf(document), title=document.title, download=True)
