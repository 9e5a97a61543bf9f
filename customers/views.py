"""The pages of a customer and their sites."""

from collections.abc import Callable
from functools import wraps

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from customers.forms import CustomerWithNotesForm, NamesakeForm, SiteWithLettersForm
from customers.models import Customer, RetiredNumber, Site
from customers.operations import (
    delete_customer,
    delete_site,
    mark_as_different,
    save_customer,
    save_site,
)
from customers.search import likely_duplicates
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.suppliers.firm import firm_of

CustomerView = Callable[[StaffRequest, int], HttpResponse]


def follows_merges(view: CustomerView) -> CustomerView:
    """Let a page of a merged duplicate lead to the customer who has taken its place."""

    @wraps(view)
    def following(request: StaffRequest, pk: int) -> HttpResponse:
        try:
            return view(request, pk)
        except Http404:
            former = RetiredNumber.objects.filter(former_id=pk, merged_into__isnull=False).first()
            if not (former and former.merged_into):
                raise
        news = f"Der Kunde {former.number} ist in diesem Kunden aufgegangen."
        if request.method == "POST":
            messages.error(request, f"{news} Es wurde nichts gespeichert.")
        else:
            messages.info(request, news)
        return redirect(former.merged_into)

    return following


@requires("customers.view_customer")
@follows_merges
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    context = {
        "customer": customer,
        "addressee": customer.addressee_for(),
        "sites": customer.sites.select_related("recipient"),
        "duplicates": likely_duplicates(customer),
    }
    return render_page(request, "customers/detail.html", context, title=customer.name)


@requires("customers.add_customer")
def add(request: StaffRequest) -> HttpResponse:
    return _customer_form(request, Customer(), title="Neuer Kunde")


@requires("customers.change_customer")
@follows_merges
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    return _customer_form(request, get_object_or_404(Customer, pk=pk), title="Kunde bearbeiten")


@requires("customers.delete_customer")
@require_POST
@follows_merges
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    with refusal_as_message(request):
        delete_customer(customer=customer)
        messages.success(request, f"{customer} wurde gelöscht.")
        return redirect("admin:customers_customer_changelist")
    return redirect(customer)


@requires("customers.change_customer")
@require_POST
@follows_merges
def add_namesake(request: StaffRequest, pk: int) -> HttpResponse:
    customer, form = get_object_or_404(Customer, pk=pk), NamesakeForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Den anderen Kunden gibt es nicht mehr.")
        return redirect(customer)
    other = form.cleaned_data["other"]
    mark_as_different(customer=customer, other=other)
    messages.success(request, f"{other} ({other.number}) gilt nicht mehr als mögliche Dublette.")
    return redirect(customer)


@requires("customers.add_site")
@follows_merges
def add_site(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    customer.check_not_blocked()
    site = Site(customer=customer, postcode=customer.postcode, city=customer.city)
    return _site_form(request, site, title=f"{firm_of(request).site} anlegen")


@requires("customers.change_site")
def edit_site(request: StaffRequest, pk: int) -> HttpResponse:
    return _site_form(
        request, get_object_or_404(Site, pk=pk), title=f"{firm_of(request).site} bearbeiten"
    )


@requires("customers.delete_site")
@require_POST
def remove_site(request: StaffRequest, pk: int) -> HttpResponse:
    site = get_object_or_404(Site, pk=pk)
    with refusal_as_message(request):
        delete_site(site=site)
        messages.success(request, f"{firm_of(request).site} gelöscht.")
    return redirect(site.customer)


def _customer_form(request: StaffRequest, customer: Customer, *, title: str) -> HttpResponse:
    form = CustomerWithNotesForm(request.POST or None, instance=customer)
    if form.is_valid():
        with refusal_as_error(form):
            save_customer(customer=customer)
            messages.success(request, f"{customer} ist gespeichert.")
            return redirect(_back_to_picker(request, customer) or customer)
    context = {"form": form, "customer": customer}
    return render_page(request, "customers/edit.html", context, title=title)


def _back_to_picker(request: StaffRequest, customer: Customer) -> str:
    """A page that asks for a customer sends the user here with `?weiter=`, to get a new one."""
    path = request.GET.get("weiter", "")
    is_ours = path.startswith("/") and url_has_allowed_host_and_scheme(path, allowed_hosts=None)
    return f"{path}?kunde={customer.pk}" if is_ours else ""


def _site_form(request: StaffRequest, site: Site, *, title: str) -> HttpResponse:
    form = SiteWithLettersForm(request.POST or None, instance=site)
    if form.is_valid():
        save_site(site=site)
        messages.success(request, f"{firm_of(request).site} gespeichert.")
        return redirect(site.customer)
    return render_page(request, "customers/site.html", {"form": form, "site": site}, title=title)
