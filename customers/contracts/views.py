"""The pages of a contract."""

from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.contracts import operations
from customers.contracts.forms import (
    AmendmentForm,
    ChangeForm,
    ContractEditor,
    NewContractForm,
    StateForm,
    as_typed,
)
from customers.contracts.overlap_forms import overlap_as_question
from customers.contracts.presentation import contract_page
from customers.contracts.timelines import with_records
from customers.models import Contract, ContractState, Customer
from customers.picking import picked_customer, picker
from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.numbers import format_date
from pricing.suppliers.firm import firm_of


@requires("customers.view_contract")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    contracts = Contract.objects.select_related("customer", "site")
    related = with_records(contracts).prefetch_related("states__version__tariff")
    contract = get_object_or_404(related, pk=pk)
    context = contract_page(contract, today=timezone.localdate(), whole="alle" in request.GET)
    return render_page(
        request, "customers/contracts/detail.html", context, title=f"Vertrag {contract}"
    )


@requires("customers.add_contract")
def choose_customer(request: StaffRequest) -> HttpResponse:
    if customer := picked_customer(request):
        return redirect("contracts:add_for", customer.pk)
    context = picker(request)
    return render_page(request, "customers/contracts/choose.html", context, title="Neuer Vertrag")


@requires("customers.add_contract")
def add(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    customer.check_not_blocked()
    editor = _editor(request, partial(NewContractForm, customer=customer), None)
    if editor.is_valid():
        with refusal_as_error(editor.head), overlap_as_question(editor.head):
            contract = operations.create_contract(customer=customer, **editor.arguments())
            messages.success(request, f"Der Vertrag {contract} ist angelegt.")
            return redirect(contract)
    return _editor_page(request, editor, {"customer": customer}, title="Neuer Vertrag")


@requires("customers.change_contract")
def change(request: StaffRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    latest = contract.latest_state
    editor = _editor(request, partial(ChangeForm, contract=contract), latest)
    context: dict[str, Any] = {
        "customer": contract.customer,
        "contract": contract,
        "latest": latest,
    }
    if editor.is_valid():
        with refusal_as_error(editor.head), overlap_as_question(editor.head):
            wanted = operations.Change(**editor.arguments())
            planned = operations.plan_change(contract=contract, change=wanted)
            # A move is saved only once its effect has been seen.
            if (
                not planned.is_move
                or request.POST.get("compared") == planned.comparison.fingerprint
            ):
                operations.change_contract(contract=contract, change=wanted)
                messages.success(request, f"Die Änderung gilt ab {format_date(wanted.starts_on)}.")
                return redirect(contract)
            context["comparison"] = planned.comparison
    return _editor_page(request, editor, context, title="Ändern oder Tarif wechseln")


@requires("customers.change_contract")
@require_POST
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    state = get_object_or_404(ContractState, pk=pk)
    with refusal_as_message(request):
        operations.withdraw_change(state=state)
        messages.success(request, "Die Änderung ist zurückgenommen.")
    return redirect(state.contract)


@requires("customers.change_contract")
def amend(request: StaffRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    form = AmendmentForm(request.POST or None, instance=Contract.objects.get(pk=pk))
    if form.is_valid():
        with refusal_as_error(form), overlap_as_question(form):
            operations.amend_contract(contract=contract, **form.arguments())
            messages.success(request, "Der Vertrag ist gespeichert.")
            return redirect(contract)
    context = {"form": form, "contract": contract}
    title = f"Laufzeit und {firm_of(request).site}"
    return render_page(request, "customers/contracts/amend.html", context, title=title)


@requires("customers.delete_contract")
@require_POST
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    with refusal_as_message(request):
        operations.delete_contract(contract=contract)
        messages.success(request, f"Der Vertrag {contract} wurde gelöscht.")
        return redirect(contract.customer)
    return redirect(contract)


def _editor(
    request: StaffRequest, head: Callable[..., StateForm], latest: ContractState | None
) -> ContractEditor:
    """htmx only asks which fields to show, so what it sends is not checked."""
    data = request.POST if request.POST and not is_htmx(request) else None
    typed: dict[str, Any] = request.POST.dict()
    if latest and not typed:
        typed = as_typed(latest, instalment=latest.contract.latest_instalment)
    return ContractEditor(head(data, initial=typed), latest=latest, data=data, typed=typed)


def _editor_page(
    request: StaffRequest, editor: ContractEditor, context: dict[str, Any], *, title: str
) -> HttpResponse:
    context = context | {"editor": editor}
    if not is_htmx(request):
        return render_page(request, "customers/contracts/edit.html", context, title=title)
    if editor.shape == request.POST.get("shape"):
        return HttpResponse(status=HTTPStatus.NO_CONTENT)
    return render(request, "customers/contracts/_terms.html", context)
