"""Reading offers and creating drafts. Issuing them stays in the browser."""

from http import HTTPStatus
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from ninja import Query, Router, Status
from pydantic import Field

from config.api.access import Token
from config.api.errors import blaming
from config.api.fields import Amount, Body, Day, Id, Inputs, Reply, Text, typed_inputs
from config.api.idempotency import IdempotencyKey, only_once
from config.api.paging import Page, Paging
from config.api.routes.customers import Address, handed_in_by
from config.api.routes.shared import answers, found, named
from config.api.routes.tariffs import Sums, published_tariffs
from customers.models import Customer, Site
from pricing import catalogue
from pricing.common.pages import StaffRequest
from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.tariff import Tariff
from quotes import models
from quotes.models.offers import Status as OfferStatus
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.statement import Statement
from quotes.offers.terms import Terms
from quotes.offers.variants import saved_statement, stored_variants

router = Router(tags=["Offers"], auth=Token("quotes.view_offer"))


class Offer(Reply):
    """An offer. Its totals are those of the variant that was taken, or else of the first."""

    id: int
    number: str
    status: str = Field(description=", ".join(OfferStatus.values))
    customer: str
    tariff: str
    date: Day
    issued_on: Day | None
    valid_until: Day | None
    once_gross: Amount | None
    yearly_gross: Amount | None
    document: int | None
    contract: str | None


class OfferLine(Reply):
    """One position. It has no amount while its price is on request."""

    code: str
    label: str
    period: str
    amount: Amount | None
    vat_percent: Amount | None


class OfferCost(Reply):
    """The positions and totals without options, as they were saved."""

    basis: str
    lines: list[OfferLine]
    on_request: list[str]
    totals: Sums


class Variant(Reply):
    """One variant. It has no cost while a draft lacks answers."""

    name: str
    tariff: str
    cost: OfferCost | None


class OfferWithVariants(Offer):
    """An offer with each of its variants."""

    variants: list[Variant]


class NewDraft(Body):
    """A draft for staff to finish. Inputs may be missing, but those that are given must fit."""

    customer: Text
    tariff: Text
    date: Day | None = Field(None, description="The day of the prices; today if left out.")
    inputs: Inputs = {}
    site: Address | None = None
    subject: Text = Field("", max_length=160)


@router.get("/offers", response=answers(Page[Offer]))
def list_offers(request: HttpRequest, paging: Query[Paging], customer: Text | None = None) -> Any:
    """List the offers and drafts, or those of one customer."""
    rows = _offers()
    if customer is not None:
        chosen = named(Customer.objects.filter(number=customer), field="customer")
        rows = rows.filter(customer=chosen)
    offers, next_page = paging.cut(request, rows)
    return {"items": [_head(offer) for offer in offers], "next": next_page}


@router.post(
    "/offers",
    response=answers(OfferWithVariants, HTTPStatus.CREATED),
    auth=Token("quotes.add_offer", for_websites=True),
)
def create_offer(request: StaffRequest, body: NewDraft, key: IdempotencyKey = "") -> Any:
    """Create a draft offer. A website may do so only for the customers that it has created."""
    user, customers = request.user, Customer.objects.all()
    if not user.has_perm("quotes.add_offer"):
        customers = customers.filter(pk__in=handed_in_by(user).values("id"))
    pk = only_once(request, key, lambda: create_draft(draft=_draft(body, customers), by=user).pk)
    return Status(201, _with_variants(found(_offers().filter(pk=pk), field="Idempotency-Key")))


@router.get("/offers/{id}", response=answers(OfferWithVariants))
def get_offer(request: HttpRequest, id: Id) -> Any:
    """Give one offer with its positions."""
    return _with_variants(found(_offers().filter(pk=id), field="id"))


def _offers() -> QuerySet[models.Offer]:
    return models.Offer.objects.for_lists().select_related("contract")


def _head(offer: models.Offer) -> dict[str, Any]:
    return {
        "id": offer.pk,
        "number": offer.full_number,
        "status": offer.status_on(timezone.localdate()),
        "customer": offer.customer.number,
        "tariff": offer.tariff.code,
        "date": offer.priced_on,
        "issued_on": offer.issued_on,
        "valid_until": offer.valid_until,
        "once_gross": getattr(offer.once_gross, "amount", None),
        "yearly_gross": getattr(offer.yearly_gross, "amount", None),
        "document": offer.document_id,
        "contract": offer.contract and offer.contract.number,
    }


def _with_variants(offer: models.Offer) -> dict[str, Any]:
    variants = [
        {
            "name": each.name,
            "tariff": each.version.tariff.code,
            "cost": _cost(saved_statement(each)),
        }
        for each in stored_variants(offer)
    ]
    return _head(offer) | {"variants": variants}


def _cost(statement: Statement | None) -> dict[str, Any] | None:
    if statement is None:
        return None
    lines = [
        {
            "code": item.key,
            "label": item.full_label,
            "period": "yearly" if item.is_recurring else "once",
            "amount": item.amount,
            "vat_percent": item.vat_percent,
        }
        for item in statement.items
    ]
    return {
        "basis": statement.basis,
        "lines": lines,
        "on_request": [item.component for item in statement.unpriced if item in statement.items],
        "totals": {"once": statement.once.totals, "yearly": statement.yearly.totals},
    }


def _draft(body: NewDraft, customers: QuerySet[Customer]) -> Draft:
    customer = named(customers.filter(number=body.customer), field="customer")
    tariff = named(published_tariffs().filter(code=body.tariff), field="tariff")
    day = body.date or timezone.localdate()
    with blaming("customer"):
        customer.check_not_blocked()
    with blaming("date"):
        definition = catalogue.definition(catalogue.version_on(tariff, day))
    return Draft(
        customer=customer,
        tariff=tariff,
        priced_on=day,
        terms=Terms(inputs=_checked_inputs(definition, body)),
        site=Site(**body.site.model_dump()) if body.site else None,
        subject=body.subject,
    )


def _checked_inputs(tariff: Tariff, body: NewDraft) -> dict[str, str]:
    texts = typed_inputs(tariff, body.inputs)
    read = read_answers(tariff, texts)
    if errors := {name: text for name, text in read.errors.items() if name in texts}:
        raise InvalidAnswers(errors, tariff)
    return texts | read.texts
