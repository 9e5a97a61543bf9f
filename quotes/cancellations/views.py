"""The page on which a confirmation is read before it is issued."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from customers.models import Termination
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message
from quotes.cancellations.letters import (
    compose_confirmation,
    issue_confirmation,
    print_confirmation,
)
from quotes.documents.responses import pdf_response


@requires("customers.change_contract", "quotes.view_document")
def issue(request: StaffRequest, pk: int) -> HttpResponse:
    termination = get_object_or_404(Termination, pk=pk)
    if request.method == "POST":
        with refusal_as_message(request):
            today = timezone.localdate()
            document = issue_confirmation(termination=termination, by=request.user, today=today)
            messages.success(request, "Die Bestätigung ist ausgestellt.")
            return redirect("documents:detail", document.pk)
        return redirect(termination.contract)
    context = {"termination": termination, "contract": termination.contract}
    return render_page(request, "quotes/cancellations/issue.html", context, title="Bestätigung")


@requires("customers.change_contract")
def preview(request: StaffRequest, pk: int) -> HttpResponse:
    termination = get_object_or_404(Termination, pk=pk)
    clerk = request.user.get_full_name()
    letter = compose_confirmation(termination, today=timezone.localdate(), clerk=clerk)
    return pdf_response(print_confirmation(termination, letter, draft=True), title=letter.title)
