"""Reading and creating contracts. What they cost is in `contract_prices.py`."""

from datetime import date
from http import HTTPStatus
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Query, Router, Status
from pydantic import Field, StrictBool

from config.api.access import Token
from config.api.errors import ApiError, blaming
from config.api.fields import Body, Day, GivenAmount, Inputs, Reply, Text, inputs_json, typed_inputs
from config.api.idempotency import IdempotencyKey, only_once
from config.api.paging import Page, Paging
from config.api.routes.customers import Address
from config.api.routes.durations import Duration, GivenDuration
from config.api.routes.own_fields import OwnFields, fill
from config.api.routes.shared import answers, found, named
from config.api.routes.tariffs import published_tariffs
from customers import models
from customers.contracts import operations
from customers.contracts.overlaps import Overlap
from customers.contracts.states import (
    check_discount,
    check_end,
    check_own_terms,
    checked_instalment,
)
from customers.contracts.timelines import Timelines
from customers.models.numbers import NUMBER_LENGTH
from customers.operations import site_at
from pricing import catalogue
from pricing.common.pages import StaffRequest
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.extras import Discount

router = Router(tags=["Contracts"], auth=Token("customers.view_contract"))


class Site(Reply):
    """The building that is supplied or serviced."""

    label: str
    street: str
    postcode: str
    city: str
    own_fields: dict[str, str]


class State(Reply):
    """What a contract says from one day until the next state."""

    starts_on: date
    tariff: str
    version: date
    inputs: dict[str, bool | str]


class Contract(Reply):
    """A contract. `ends_on` is its last day."""

    number: str
    customer: str
    site: Site
    starts_on: date
    ends_on: date | None
    duration: Duration
    states: list[State]
    own_fields: dict[str, str]


class ContractFields(Body):
    """The own fields of a contract, and those of its site."""

    own_fields: OwnFields = {}
    site_own_fields: OwnFields = {}


class NewContract(ContractFields):
    """A contract under the version that holds on its first day."""

    customer: Text
    tariff: Text
    starts_on: Day
    inputs: Inputs = {}
    number: Text = Field("", max_length=NUMBER_LENGTH, description="The next free one if left out.")
    site: Address | None = Field(None, description="The customer's address if left out.")
    ends_on: Day | None = None
    duration: GivenDuration | None = Field(None, description="The tariff's if left out.")
    instalment: GivenAmount | None = Field(None, description="Gross, for each payment.")
    agreed_prices: dict[Text, GivenAmount] = Field(
        {}, description="By price code; net or gross, as the tariff states that price."
    )
    discount_percent: GivenAmount | None = None
    allow_overlap: StrictBool = False


def filtered_contracts(
    *, tariff: str | None = None, customer: str | None = None, number: str | None = None
) -> QuerySet[models.Contract]:
    """Return the contracts that fit each filter given. One fits a tariff that it was ever on."""
    rows = models.Contract.objects.all()
    if number is not None:
        rows = rows.filter(pk=named(rows.filter(number=number), field="contract").pk)
    if tariff is not None:
        chosen = named(published_tariffs().filter(code=tariff), field="tariff")
        states = models.ContractState.objects.filter(version__tariff=chosen)
        rows = rows.filter(pk__in=states.values("contract"))
    if customer is not None:
        holder = named(models.Customer.objects.filter(number=customer), field="customer")
        rows = rows.filter(customer=holder)
    return rows


@router.get("/contracts", response=answers(Page[Contract]))
def list_contracts(
    request: HttpRequest,
    paging: Query[Paging],
    tariff: Text | None = None,
    customer: Text | None = None,
) -> Any:
    """List the contracts, or those of a tariff or a customer."""
    rows = _with_relations(filtered_contracts(tariff=tariff, customer=customer))
    contracts, next_page = paging.cut(request, rows)
    timelines = Timelines()
    return {"items": [_as_json(contract, timelines) for contract in contracts], "next": next_page}


@router.post(
    "/contracts",
    response=answers(Contract, HTTPStatus.CREATED),
    auth=Token("customers.add_contract"),
)
def create_contract(request: StaffRequest, body: NewContract, key: IdempotencyKey = "") -> Any:
    """Create a contract, with the checks of the page."""
    pk = only_once(request, key, lambda: _create(body).pk)
    contract = found(models.Contract.objects.filter(pk=pk), field="Idempotency-Key")
    return Status(201, _as_json(contract, Timelines()))


@router.get("/contracts/{path:number}", response=answers(Contract))
def get_contract(request: HttpRequest, number: Text) -> Any:
    """Give one contract."""
    contract = found(models.Contract.objects.filter(number=number), field="number")
    return _as_json(contract, Timelines())


@router.patch(
    "/contracts/{path:number}", response=answers(Contract), auth=Token("customers.change_contract")
)
def change_contract(request: HttpRequest, number: Text, body: ContractFields) -> Any:
    """Change the own fields that are given, and keep the others."""
    with transaction.atomic():
        locked = models.Contract.objects.select_for_update()
        contract = found(locked.filter(number=number), field="number")
        with blaming("number"):
            contract.customer.check_not_blocked()
        _save_own_fields(contract, body)
    return _as_json(contract, Timelines())


def _save_own_fields(contract: models.Contract, body: ContractFields) -> None:
    contract.site = models.Site.objects.select_for_update().get(pk=contract.site_id)
    fill(contract, body.own_fields)
    fill(contract.site, body.site_own_fields, at="site_own_fields")
    if body.own_fields or body.site_own_fields:
        operations.save_own_fields(contract=contract)


def _with_relations(contracts: QuerySet[models.Contract]) -> QuerySet[models.Contract]:
    return contracts.select_related("customer", "site").prefetch_related("states")


def _as_json(contract: models.Contract, timelines: Timelines) -> dict[str, Any]:
    states = []
    for state in contract.states.all():
        tariff = timelines.version(state.version_id).tariff
        states.append(
            {
                "starts_on": state.starts_on,
                "tariff": tariff.code,
                "version": tariff.starts_on,
                "inputs": inputs_json(tariff, state.inputs),
            }
        )
    return {
        "number": contract.number,
        "customer": contract.customer.number,
        "site": contract.site,
        "starts_on": contract.starts_on,
        "ends_on": contract.ends_on,
        "duration": contract.duration,
        "states": states,
        "own_fields": contract.own_fields,
    }


@transaction.atomic
def _create(body: NewContract) -> models.Contract:
    customer = named(models.Customer.objects.filter(number=body.customer), field="customer")
    tariff = named(published_tariffs().filter(code=body.tariff), field="tariff")
    with blaming("customer"):
        customer.check_not_blocked()
    with blaming("starts_on"):
        version = catalogue.version_on(tariff, body.starts_on)
    priced = catalogue.priced_version(version)
    _check_fields(body, customer, priced)
    try:
        contract = operations.create_contract(
            customer=customer,
            version=version,
            starts_on=body.starts_on,
            inputs=typed_inputs(priced.book.tariff, body.inputs),
            site=site_at(customer=customer, **body.site.model_dump()) if body.site else None,
            ends_on=body.ends_on,
            number=body.number,
            instalment=body.instalment,
            own=_own_terms(body),
            duration=body.duration.checked() if body.duration else None,
            allow_overlap=body.allow_overlap,
        )
    except Overlap as overlap:
        raise ApiError({"allow_overlap": str(overlap)}) from overlap
    _save_own_fields(contract, body)
    return contract


def _check_fields(body: NewContract, customer: models.Customer, priced: PricedVersion) -> None:
    """The operation would refuse most of this too, but could not say which field is to blame."""
    if customer.has_post_box and not body.site:
        raise ApiError({"site": "Ein Postfach ist keine Lieferstelle."})
    if models.Contract.objects.filter(number=body.number).exists():
        raise ApiError({"number": "Diese Vertragsnummer ist schon vergeben."})
    with blaming("ends_on"):
        check_end(body.ends_on, not_before=body.starts_on)
    if body.instalment is not None:
        with blaming("instalment"):
            checked_instalment(body.instalment)
    with blaming("discount_percent"):
        for discount in _own_terms(body).discounts:
            check_discount(discount)
    with blaming("agreed_prices"):
        check_own_terms(_own_terms(body), priced, starts_on=body.starts_on)


def _own_terms(body: NewContract) -> OwnTerms:
    agreed = {key: AgreedPrice(price, body.starts_on) for key, price in body.agreed_prices.items()}
    discounts = () if body.discount_percent is None else (Discount(size=body.discount_percent),)
    return OwnTerms(agreed_prices=agreed, discounts=discounts)
