"""The pages that export, merge and erase customers, and the list of those who are due."""

from functools import partial

from django.contrib import messages
from django.db.models import F
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.models import Customer
from customers.picking import picked_customer, picker
from customers.search import likely_duplicates
from customers.views import follows_merges
from pricing.common.downloads import file_response
from pricing.common.filters import NOTHING
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.common.staleness import fingerprint
from quotes.dossiers.erasure import erase_customer, unblock_customer
from quotes.dossiers.export import export_archive
from quotes.dossiers.holdings import HOLDINGS, Dossier, customer_by, deletions
from quotes.dossiers.merging import details_of, merge_customers
from quotes.dossiers.retention import due_customers, holds_on, until_when

LISTED = 100
COMPARED = [
    each for each in HOLDINGS if each.key in {"sites", "contracts", "offers", "documents", "notes"}
]


@requires(
    *("customers.view_customer", "customers.view_contract", "customers.view_note"),
    *("quotes.view_offer", "quotes.view_document", "quotes.view_delivery"),
)
@follows_merges
def export(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    archive = export_archive(customer=customer)
    return file_response(archive, title=f"Auskunft {customer.number}", extension="zip")


@requires("customers.change_customer", "customers.delete_customer")
@follows_merges
def merge(request: StaffRequest, pk: int) -> HttpResponse:
    """The page first asks for the duplicate, and then shows the two side by side."""
    kept, title = get_object_or_404(Customer, pk=pk), "Zusammenführen"
    if (duplicate := picked_customer(request)) is None:
        context = {"customer": kept} | picker(request, without=kept)
        if not context["text"]:
            context["customers"] = likely_duplicates(kept)
        return render_page(request, "quotes/dossiers/choose.html", context, title=title)
    if request.method == "POST":
        with refusal_as_message(request):
            merge_customers(kept=kept, duplicate=duplicate, by=request.user)
            messages.success(request, f"{duplicate.number} ist in diesem Kunden aufgegangen.")
        return redirect(kept)
    context = {
        "customer": kept,
        "duplicate": duplicate,
        "rows": _side_by_side(kept, duplicate),
        "are_different": kept.namesakes.filter(other=duplicate).exists(),
    }
    return render_page(request, "quotes/dossiers/merge.html", context, title=title)


@requires("customers.erase_customer")
@follows_merges
def erase(request: StaffRequest, pk: int) -> HttpResponse:
    if (customer := customer_by(id=pk)) is None:
        raise Http404
    today = timezone.localdate()
    if request.method == "POST":
        with refusal_as_message(request):
            seen, warn = request.POST.get("seen", ""), partial(messages.warning, request)
            if erase_customer(customer=customer, today=today, seen=seen, warn=warn):
                return redirect(customer)
            messages.success(request, f"Die Daten des Kunden {customer.number} sind gelöscht.")
            return redirect("dossiers:due")
    holds = holds_on(customer, today=today)
    context = {
        "customer": customer,
        "is_stored": Customer.objects.filter(pk=pk).exists(),
        "holds": holds,
        "until": until_when(holds) if holds else "",
        "seen": fingerprint(*holds),
        "counts": Dossier(customer).counts(),
    }
    return render_page(request, "quotes/dossiers/erase.html", context, title="Daten löschen")


@requires("customers.erase_customer")
@require_POST
def unblock(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    unblock_customer(customer=customer)
    messages.success(request, "Die Sperre ist aufgehoben.")
    return redirect(customer)


@requires("customers.erase_customer")
def due(request: StaffRequest) -> HttpResponse:
    today = timezone.localdate()
    erasable = due_customers(today=today)
    waiting = Customer.objects.exclude(blocked_on=None).exclude(pk__in=erasable.values("pk"))
    context = {
        "limit": LISTED,
        "due": erasable.order_by(F("blocked_on").asc(nulls_last=True), "sort_name")[:LISTED],
        "deleted": [entry.instance for entry in deletions()[:LISTED]],
        "blocked": [
            (customer, until_when(holds_on(customer, today=today)))
            for customer in waiting.order_by("blocked_on")[:LISTED]
        ],
    }
    return render_page(request, "quotes/dossiers/due.html", context, title="Löschfristen")


def _side_by_side(*customers: Customer) -> list[tuple[str, ...]]:
    """The details that either has, and how many records of the kinds that a clerk knows."""
    columns = [
        details_of(customer)
        | {each.label: str(Dossier(customer).rows(each).count() or NOTHING) for each in COMPARED}
        for customer in customers
    ]
    rows = ((label, *(column[label] for column in columns)) for label in columns[0])
    return [row for row in rows if set(row[1:]) != {NOTHING}]
