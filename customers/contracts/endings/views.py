"""The pages on which a contract ends, and the list of near deadlines."""

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from customers.contracts.endings.deadlines import LEAD_TIME, near_deadlines
from customers.contracts.endings.forms import CancellationForm, OwnerForm, WithdrawalForm
from customers.contracts.endings.owners import change_owner
from customers.contracts.endings.terminating import (
    BeforeTheStart,
    TooEarly,
    cancel_contract,
    earliest_end,
    withdraw_termination,
)
from customers.contracts.overlap_forms import overlap_as_question
from customers.models import Contract, Termination
from customers.picking import picked_customer, picker
from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.engine.numbers import format_date

TEMPLATES = "customers/contracts/endings"
DEADLINES_PER_PAGE = 100


@requires("customers.view_contract")
def deadlines(request: StaffRequest) -> HttpResponse:
    pages = Paginator(near_deadlines(today=timezone.localdate()), DEADLINES_PER_PAGE)
    context = {"deadlines": pages.get_page(request.GET.get("seite")), "days": LEAD_TIME.days}
    return render_page(request, f"{TEMPLATES}/deadlines.html", context, title="Fristen")


@requires("customers.change_contract")
def cancel(request: StaffRequest, pk: int) -> HttpResponse:
    """htmx only asks for the earliest end, whenever the day of the notice changes."""
    contract = get_object_or_404(Contract, pk=pk)
    initial = {"received_on": request.GET.get("received_on", timezone.localdate())}
    form = CancellationForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusal_as_error(form):
            try:
                termination = cancel_contract(contract=contract, **form.cleaned_data)
            except TooEarly as too_early:
                form.add_error("allow_early", str(too_early))
            except BeforeTheStart as before:
                form.add_error("allow_before_start", str(before))
            else:
                messages.success(
                    request, f"Der Vertrag endet am {format_date(termination.ends_on)}."
                )
                return redirect(contract)
    context = {"form": form, "contract": contract} | _earliest_end(contract, form)
    if is_htmx(request):
        return render(request, f"{TEMPLATES}/_earliest_end.html", context)
    return render_page(request, f"{TEMPLATES}/cancel.html", context, title="Kündigung")


@requires("customers.change_contract", "customers.add_contract")
def new_owner(request: StaffRequest, pk: int) -> HttpResponse:
    """The page first asks who the new owner is, and then for the day and the terms."""
    contract, title = get_object_or_404(Contract, pk=pk), "Eigentümerwechsel"
    if (owner := picked_customer(request)) is None:
        context = {"contract": contract} | picker(request, without=contract.customer)
        return render_page(request, f"{TEMPLATES}/choose_owner.html", context, title=title)
    form = OwnerForm(request.POST or None, contract=contract)
    if form.is_valid():
        with refusal_as_error(form), overlap_as_question(form):
            successor = change_owner(
                contract=contract, new_owner=owner, today=timezone.localdate(), **form.arguments()
            )
            messages.success(request, f"Der Vertrag {successor} folgt auf {contract}.")
            return redirect(successor)
    context = {"form": form, "contract": contract, "owner": owner}
    return render_page(request, f"{TEMPLATES}/new_owner.html", context, title=title)


@requires("customers.change_contract", "customers.delete_contract")
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    termination = get_object_or_404(Termination, pk=pk)
    form = WithdrawalForm(request.POST or None)
    if form.is_valid():
        with refusal_as_error(form), overlap_as_question(form):
            withdraw_termination(
                termination=termination, today=timezone.localdate(), **form.cleaned_data
            )
            messages.success(request, f"Zurückgenommen: {termination}.")
            return redirect(termination.contract)
    context = {"form": form, "termination": termination, "contract": termination.contract}
    return render_page(
        request, f"{TEMPLATES}/withdraw.html", context, title="Vertragsende zurücknehmen"
    )


def _earliest_end(contract: Contract, form: CancellationForm) -> dict[str, object]:
    try:
        notice_on = form.fields["received_on"].clean(form["received_on"].value())
    except ValidationError:
        return {}
    return {"notice_on": notice_on, "earliest": earliest_end(contract, notice_on=notice_on)}
