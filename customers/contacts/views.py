"""The pages of a contact."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from customers.contacts.forms import ContactForm
from customers.contacts.operations import delete_contact, save_contact
from customers.models import Contact, Customer
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error


@requires("customers.change_customer")
def add(request: StaffRequest, pk: int) -> HttpResponse:
    contact = Contact(customer=get_object_or_404(Customer, pk=pk))
    return _contact_page(request, contact, title="Neue Ansprechperson")


@requires("customers.change_customer")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    contact = get_object_or_404(Contact, pk=pk)
    return _contact_page(request, contact, title="Ansprechperson bearbeiten")


@requires("customers.change_customer")
@require_POST
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    contact = get_object_or_404(Contact, pk=pk)
    delete_contact(contact=contact)
    messages.success(request, "Die Ansprechperson wurde gelöscht.")
    return redirect(contact.customer)


def _contact_page(request: StaffRequest, contact: Contact, *, title: str) -> HttpResponse:
    form = ContactForm(request.POST or None, instance=contact)
    if form.is_valid():
        with refusal_as_error(form):
            given = form.cleaned_data
            save_contact(contact=contact, receives_all=given["receives_all"], sites=given["sites"])
            messages.success(request, "Die Ansprechperson ist gespeichert.")
            return redirect(contact.customer)
    context = {"form": form, "contact": contact}
    return render_page(request, "customers/contacts/edit.html", context, title=title)
