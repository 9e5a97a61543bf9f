"""The letter that one contract is due for one day: seeing why, and sending or marking it."""

from datetime import date

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.contracts.told.comparing import Comparer, compare_now
from customers.contracts.told.findings import findings
from customers.models import Contract
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion
from quotes.models import Notice
from quotes.notices import runs
from quotes.notices.cautions import cautions_before
from quotes.notices.forms import CautionsForm
from quotes.notices.occasions import Occasion
from quotes.notices.views import mark_some


@requires("quotes.view_noticerun", "customers.view_contract")
def due_letter(request: StaffRequest, pk: int, on: date) -> HttpResponse:
    contract, comparer = get_object_or_404(Contract, pk=pk), Comparer()
    due = {letter.on: letter for _, letter in comparer.letters(Contract.objects.filter(pk=pk))}
    if (letter := due.get(on)) is None:
        messages.info(request, f"Zum {format_date(on)} ist diesem Kunden nichts mehr mitzuteilen.")
        return redirect(contract)
    listed = comparer.notice_for(contract, letter)
    occasion = Occasion.of_day(TariffVersion.objects.get(pk=listed.version_id), listed.occasion_on)
    earlier = min((day for day in due if day < on), default=None)
    cautions = cautions_before(occasion, untold_since=earlier)
    if request.method == "POST":
        with refusal_as_message(request):
            return _send(
                request, contract, on, occasion, CautionsForm(request.POST, cautions=cautions)
            )
    context = {
        "contract": contract,
        "letter": letter,
        "findings": findings(letter),
        "occasion": occasion,
        "form": CautionsForm(cautions=cautions),
    }
    title = f"{'Berichtigung' if letter.replaces else 'Mitteilung'} zum {format_date(on)}"
    return render_page(request, "quotes/notices/due_letter.html", context, title=title)


@requires("quotes.add_noticerun")
@require_POST
def correct(request: StaffRequest, pk: int) -> HttpResponse:
    """Follow a notice with the one that its day is due."""
    notice = get_object_or_404(Notice, pk=pk)
    response: HttpResponse = due_letter(request, notice.contract_id, notice.effective_on)
    return response


@requires("quotes.add_noticerun")
@require_POST
def mark(request: StaffRequest, pk: int, on: date) -> HttpResponse:
    """Record one day as told by other means, or with `earlier` all never told up to it."""
    contract = get_object_or_404(Contract, pk=pk)
    compare_now(contract)
    if "earlier" in request.POST:
        mark_some(request, contract.due_notices.filter(effective_on__lte=on, is_correction=False))
    else:
        mark_some(request, contract.due_notices.filter(effective_on=on))
    return redirect(contract)


def _send(
    request: StaffRequest, contract: Contract, on: date, occasion: Occasion, form: CautionsForm
) -> HttpResponse:
    if not request.user.has_perm("quotes.add_noticerun"):
        raise PermissionDenied
    if not form.is_valid():
        raise Refusal(str(form.non_field_errors()[0]))
    compare_now(contract)
    due = contract.due_notices.filter(effective_on=on)
    run = runs.enrol(occasion=occasion, due=due, today=timezone.localdate(), by=request.user)
    messages.success(request, "Der Brief wird erstellt.")
    return redirect(run)
