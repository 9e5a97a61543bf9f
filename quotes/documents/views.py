"""The page of a stored document, its PDF, and the trials of letterhead and mail server."""

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.models import Supplier
from quotes.documents import mail
from quotes.documents.forms import MailForm, TrialMailForm
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.responses import pdf_response
from quotes.documents.standing import standing_of
from quotes.documents.store import read_pdf
from quotes.models import Delivery, Document

SPECIMEN_ADDRESS = ("Frau", "Erika Mustermann", "Musterweg 1", "12345 Musterstadt")


@requires("quotes.view_document")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document.objects.defer("data"), pk=pk)
    form = MailForm(request.POST or None, document=document)
    if form.is_bound and not request.user.has_perm("quotes.add_delivery"):
        raise PermissionDenied
    if form.is_valid():
        with refusal_as_error(form):
            report_delivery(request, mail.mail_document(document=document, **form.cleaned_data))
            return redirect("documents:detail", pk)
    context = {
        "document": document,
        "verdict": standing_of(document),
        "form": form,
        "can_mail": mail.mail_is_configured(),
    }
    return render_page(request, "quotes/documents/detail.html", context, title=document.title)


@requires("quotes.view_document")
def pdf(request: StaffRequest, pk: int, download: bool = False) -> HttpResponse:
    document = get_object_or_404(Document.objects.defer("data"), pk=pk)
    return pdf_response(read_pdf(document), title=document.title, download=download)


@requires("quotes.add_delivery")
@require_POST
def resend(request: StaffRequest, pk: int) -> HttpResponse:
    delivery = get_object_or_404(Delivery, pk=pk)
    with refusal_as_message(request):
        sent = mail.send_delivery(
            delivery=delivery,
            even_if_unknown="even_if_unknown" in request.POST,
            even_if_outdated="even_if_outdated" in request.POST,
        )
        report_delivery(request, sent)
    back = request.POST.get("next", "")
    if back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None):
        return redirect(back)
    return redirect("documents:detail", delivery.document_id)


@requires("pricing.view_supplier")
def letterhead(request: StaffRequest, pk: int) -> HttpResponse:
    supplier = get_object_or_404(Supplier, pk=pk)
    context = {
        "letterhead": Letterhead.of(supplier),
        "address": SPECIMEN_ADDRESS,
        "today": timezone.localdate(),
        "watermark": "MUSTER",
    }
    specimen = render_pdf("quotes/documents/specimen.html", context)
    return pdf_response(specimen, title=f"Briefbogen {supplier.name}")


@requires("pricing.change_supplier")
def mail_server(request: StaffRequest) -> HttpResponse:
    form = TrialMailForm(request.POST or None, initial={"recipient": request.user.email})
    if form.is_valid():
        with refusal_as_error(form):
            recipient = form.cleaned_data["recipient"]
            mail.mail_staff(
                recipients=[recipient],
                subject="Test-E-Mail von Tarifwerk",
                body="Der E-Mail-Versand von Tarifwerk funktioniert.",
            )
            messages.success(request, f"Der Mailserver hat die E-Mail an {recipient} angenommen.")
            return redirect("documents:mail_server")
    context = {
        "form": form,
        "host": settings.EMAIL_HOST,
        "port": settings.EMAIL_PORT,
        "account": settings.EMAIL_HOST_USER,
        "by_oauth": bool(settings.EMAIL_OAUTH["url"]),
        "is_encrypted": settings.EMAIL_USE_TLS or settings.EMAIL_USE_SSL,
        "sender": settings.DEFAULT_FROM_EMAIL,
        "per_minute": settings.EMAIL_PER_MINUTE,
    }
    return render_page(request, "quotes/documents/mail_server.html", context, title="Mailserver")


def report_delivery(request: StaffRequest, delivery: Delivery) -> None:
    """Say at the top of the next page how a mail went."""
    if delivery.not_before:
        messages.warning(request, f"{delivery.error} Tarifwerk versucht es später von selbst.")
    elif delivery.error:
        messages.error(request, delivery.error)
    else:
        messages.success(request, f"{delivery}: {delivery.get_status_display()}.")
