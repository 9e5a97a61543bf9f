"""The pages of price rises. A request from htmx rehearses the proposal as a preview."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.contracts.handover.panels import billing_card
from customers.models import PriceRise
from customers.rises import operations
from customers.rises.forms import RiseForm
from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.models import Tariff
from pricing.tariffs.comparison import price_changes_since
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.operations import version_fingerprint

SHOWN = 10
LISTED = 50


@requires("pricing.view_tariffversion")
def overview(request: StaffRequest) -> HttpResponse:
    context = {
        "tariffs": list(filter(operations.version_to_raise, Tariff.objects.all())),
        "rises": PriceRise.objects.select_related("version__tariff")[:LISTED],
    }
    return render_page(request, "customers/rises/overview.html", context, title="Preiserhöhungen")


@requires("pricing.add_tariffversion")
def add(request: StaffRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    if (source := operations.version_to_raise(tariff)) is None:
        raise Refusal("So erhöhen lassen sich nur veröffentlichte Tarife ohne Klausel.")
    new_year = date(max(timezone.localdate(), source.starts_on).year + 1, 1, 1)
    rise = PriceRise(source=source, made_by=request.user)
    form = RiseForm(request.POST or None, instance=rise, initial={"on": new_year})
    form.fields["reason"].required = not is_htmx(request)  # the preview can do without
    context: dict[str, Any] = {"form": form, "tariff": tariff}
    if form.is_valid():
        asked = {name: form.cleaned_data[name] for name in ("on", "components", "step")}
        with refusal_as_error(form), rehearsal(when=is_htmx(request)):
            operations.propose_rise(rise=rise, **asked)
            if not is_htmx(request):
                return redirect(rise)
            context |= _prices(rise) | {"count": operations.waiting_contracts(rise).count()}
    if is_htmx(request):
        return render(request, "customers/rises/_preview.html", context)
    return render_page(request, "customers/rises/add.html", context, title="Preise erhöhen")


@requires("pricing.view_tariffversion", "customers.view_contract")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    rise = get_object_or_404(PriceRise.objects.select_related("version__tariff"), pk=pk)
    move, version = operations.planned_move(rise), rise.version
    context = _prices(rise) | {
        "rise": rise,
        "move": move,
        "shown": move.by_effect[:SHOWN],
        "refused": move.refused[:LISTED],
        "unchanged": len(move.successions) - move.changed,
    }
    if rise.is_approved:
        context |= billing_card(version, version.starts_on)
    else:
        context["obstacle"] = operations.approval_obstacle(rise, by=request.user)
        context["seen"] = version_fingerprint(version)
    return render_page(request, "customers/rises/detail.html", context, title=str(rise))


@requires("pricing.publish_tariffversion")
@require_POST
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    rise = get_object_or_404(PriceRise, pk=pk)
    with refusal_as_message(request):
        seen = request.POST.get("seen", "")
        move = operations.approve_rise(rise=rise, by=request.user, seen=seen)
        moved = format_number(len(move.successions))
        messages.success(request, f"Die Preise sind freigegeben. Umgestellte Verträge: {moved}")
    return redirect(rise)


@requires("pricing.delete_tariffversion")
@require_POST
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    rise = get_object_or_404(PriceRise, pk=pk)
    with refusal_as_message(request):
        operations.discard_rise(rise=rise)
        messages.success(request, "Die Preiserhöhung ist verworfen.")
        return redirect("rises:overview")
    return redirect(rise)


def _prices(rise: PriceRise) -> dict[str, Any]:
    version = rise.version
    return {
        "changes": price_changes_since(rise.source, version),
        "with_formula": list(version.components.exclude(amount="")),
        "is_past": version.starts_on < timezone.localdate() and not rise.is_approved,
    }
