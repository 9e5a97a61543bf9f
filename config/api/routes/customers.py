"""Reading, creating and changing customers."""

from datetime import date
from http import HTTPStatus
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.forms import model_to_dict
from django.http import HttpRequest
from ninja import Query, Router, Status
from pydantic import Field, StrictBool

from config.api.access import Token
from config.api.errors import ApiError, blaming
from config.api.fields import Body, Reply, Text
from config.api.idempotency import HEADER, IdempotencyKey, only_once
from config.api.paging import Page, Paging
from config.api.routes.own_fields import OwnFields, fill
from config.api.routes.shared import answers, found
from customers import models
from customers.forms import CustomerForm
from customers.operations import save_customer
from pricing.common.pages import StaffRequest

router = Router(tags=["Customers"], auth=Token("customers.view_customer"))


class Customer(Reply):
    """A customer. `name` covers both holders. A blocked customer gets no new business."""

    number: str
    name: str
    salutation: str
    title: str
    first_name: str
    last_name: str
    company: str
    street: str
    address_extra: str
    postcode: str
    city: str
    country: str
    email: str
    phone: str
    delivery: str
    blocked_on: date | None
    own_fields: dict[str, str]


class CustomerDetails(Body):
    """A customer has a last name or a company, and a street, a postcode and a city."""

    salutation: Text = Field("", description="frau, herr, familie, eheleute or empty")
    title: Text = ""
    first_name: Text = ""
    last_name: Text = ""
    company: Text = ""
    street: Text = ""
    address_extra: Text = ""
    postcode: Text = ""
    city: Text = ""
    country: Text = Field("", description="Only abroad.")
    email: Text = ""
    phone: Text = ""
    delivery: Text = Field("", description="post or email")
    own_fields: OwnFields = {}


class NewCustomer(CustomerDetails):
    """One who seems to exist already is refused, unless `is_distinct` is true."""

    number: Text = Field("", description="The next free one if left out.")
    is_distinct: StrictBool = False


class Address(Body):
    """The address of a site. It is added to the customer's sites if it is new."""

    street: Text = Field(min_length=1, max_length=120)
    postcode: Text = Field(min_length=1, max_length=10)
    city: Text = Field(min_length=1, max_length=80)


@router.get("/customers", response=answers(Page[Customer]))
def list_customers(request: HttpRequest, paging: Query[Paging]) -> Any:
    """List the customers."""
    return paging.of(request, models.Customer.objects.all())


@router.post(
    "/customers",
    response=answers(Customer, HTTPStatus.CREATED),
    auth=Token("customers.add_customer", for_websites=True),
)
def create_customer(request: StaffRequest, body: NewCustomer, key: IdempotencyKey = "") -> Any:
    """Create a customer, with the checks of the page.

    A website learns nothing of other customers: it names no `number`, and a likely duplicate is
    created for staff to merge.
    """
    if not request.user.has_perm("customers.add_customer"):
        return Status(201, _hand_in(request, body, key))
    fill(customer := models.Customer(), body.own_fields)
    form = CustomerForm(body.model_dump(), instance=customer)
    pk = only_once(request, key, lambda: _save(form).pk)
    return Status(201, found(models.Customer.objects.filter(pk=pk), field="Idempotency-Key"))


@router.get("/customers/{path:number}", response=answers(Customer))
def get_customer(request: HttpRequest, number: Text) -> Any:
    """Give one customer."""
    return found(models.Customer.objects.filter(number=number), field="number")


@router.patch(
    "/customers/{path:number}", response=answers(Customer), auth=Token("customers.change_customer")
)
def change_customer(request: HttpRequest, number: Text, body: CustomerDetails) -> Any:
    """Change the fields that are given, and keep the others."""
    with transaction.atomic():
        locked = models.Customer.objects.select_for_update()
        customer = found(locked.filter(number=number), field="number")
        with blaming("number"):
            customer.check_not_blocked()
        fill(customer, body.own_fields)
        stored = model_to_dict(customer, CustomerForm.Meta.fields)
        return _save(CustomerForm(stored | body.model_dump(exclude_unset=True), instance=customer))


def handed_in_by(user: User) -> QuerySet[Any]:
    """Return the history's first entry of each customer whom this user has created."""
    entries: QuerySet[Any] = models.Customer.history.filter(history_type="+", history_user=user)
    return entries


def _hand_in(request: StaffRequest, body: NewCustomer, key: str) -> Any:
    """A repeat gets the details as they were sent, and none that staff have added since."""
    if body.number:
        message = "Eine Website vergibt keine Kundennummern."
        raise ApiError({"number": message}, status=HTTPStatus.FORBIDDEN)
    if body.own_fields:
        message = "Eine Website füllt keine eigenen Felder."
        raise ApiError({"own_fields": message}, status=HTTPStatus.FORBIDDEN)
    form = CustomerForm(body.model_dump() | {"is_distinct": True})
    pk = only_once(request, key, lambda: _save(form).pk)
    if (entry := handed_in_by(request.user).filter(id=pk).first()) is None:
        raise ApiError({HEADER: "Kunde nicht gefunden."}, status=HTTPStatus.NOT_FOUND)
    return entry.instance


def _save(form: CustomerForm) -> models.Customer:
    if form.is_valid():
        return save_customer(customer=form.instance)
    messages = {name: str(errors[0]) for name, errors in form.errors.items()}
    if "is_distinct" in messages and form.duplicates:
        messages["is_distinct"] += f" Siehe {', '.join(each.number for each in form.duplicates)}."
    raise ApiError({None if name == "__all__" else name: text for name, text in messages.items()})
