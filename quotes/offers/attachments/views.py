"""Attachments as the browser shows them, before an offer has frozen them."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from pricing.common.pages import StaffRequest, requires
from quotes.documents.responses import pdf_response
from quotes.models import OfferUpload, StandingAttachment
from quotes.offers.attachments.enclosing import read_file


@requires("quotes.view_standingattachment")
def standing(request: StaffRequest, pk: int) -> HttpResponse:
    """Show the PDF of a standing attachment."""
    attachment = get_object_or_404(StandingAttachment, pk=pk, is_price_sheet=False)
    return pdf_response(read_file(attachment.file, attachment.title), title=attachment.title)


@requires("quotes.view_offer")
def upload(request: StaffRequest, key: UUID) -> HttpResponse:
    """Show a PDF that was uploaded for one offer."""
    found = get_object_or_404(OfferUpload, key=key)
    return pdf_response(read_file(found.file, found.title), title=found.title)
