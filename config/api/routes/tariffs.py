"""Published tariffs, their prices on a day, and a calculation."""

from datetime import date
from typing import Any

from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from ninja import Query, Router
from pydantic import Field

from config.api.access import Token
from config.api.errors import blaming
from config.api.fields import Amount, Body, Day, Inputs, Reply, Text, answer_json, typed_inputs
from config.api.paging import Page, Paging
from config.api.routes.durations import Duration
from config.api.routes.shared import answers, found
from pricing import catalogue
from pricing.engine.answers import LARGEST_ANSWER
from pricing.engine.book import PriceBook
from pricing.engine.calculation import calculate
from pricing.engine.tariff import Input, InputKind
from pricing.models import Tariff, TariffVersion
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.replies import calculation_json, prices_json

router = Router(tags=["Tariffs"], auth=Token("pricing.view_tariff", for_websites=True))


class TariffSummary(Reply):
    """A tariff, with the first days of its published versions."""

    code: str
    name: str
    kind: str
    supplier: str
    versions: list[date]
    duration: Duration


class Price(Reply):
    """One price, in the unit of its sheet."""

    code: str
    label: str
    unit: str
    net: Amount
    gross: Amount


class Question(Reply):
    """One input of a tariff, with all that a form needs to ask for it."""

    name: str
    label: str
    kind: str
    unit: str
    help: str
    required: bool = Field(description="Whether it must be given whenever it is asked.")
    ask_when: str = Field(description="A condition in the formula language; empty for always.")
    default: str | bool | None = Field(description="What counts if it is left out.")
    minimum: Amount | None = Field(description="Of a number, like `maximum` and `places`.")
    maximum: Amount | None
    places: int | None = Field(description="The most digits after the decimal point.")
    options: list[str] = Field(description="The values that a choice takes.")
    option_labels: dict[str, str] = Field(description="What to show for each of them.")


class TariffPrices(Reply):
    """The prices in force, and the inputs of a calculation. `warning` names an overdue round."""

    prices: list[Price]
    inputs: list[Question]
    warning: str


class CostLine(Reply):
    """One line of a calculation. It has no amount where its price is on request."""

    code: str
    label: str
    period: str
    amount: Amount | None
    vat_percent: Amount | None
    derivation: list[str]


class Sum(Reply):
    """A total with its VAT."""

    net: Amount
    vat: Amount
    gross: Amount


class Sums(Reply):
    """The totals of what is paid once, and of what is paid each year."""

    once: Sum
    yearly: Sum


class Cost(Reply):
    """Lines and totals. `basis` says whether the lines' amounts are net or gross."""

    basis: str
    lines: list[CostLine]
    on_request: list[str]
    totals: Sums
    warning: str


class CalculationRequest(Body):
    """The answers to a tariff's inputs, and the day of the prices, which is today if left out."""

    date: Day | None = None
    inputs: Inputs = {}


def published_tariffs() -> QuerySet[Tariff]:
    """Return the tariffs that the API knows. Drafts are the staff's own business."""
    return Tariff.objects.filter(pk__in=TariffVersion.objects.published().values("tariff"))


@router.get("/tariffs", response=answers(Page[TariffSummary]))
def list_tariffs(request: HttpRequest, paging: Query[Paging]) -> Any:
    """List the tariffs that have a published version."""
    versions = Prefetch("versions", TariffVersion.objects.published())
    rows = published_tariffs().select_related("supplier").prefetch_related(versions)
    tariffs, next_page = paging.cut(request, rows)
    items = [
        {
            "code": tariff.code,
            "name": tariff.name,
            "kind": tariff.kind,
            "supplier": tariff.supplier.name,
            "versions": [version.starts_on for version in tariff.versions.all()],
            "duration": tariff.duration,
        }
        for tariff in tariffs
    ]
    return {"items": items, "next": next_page}


@router.get("/tariffs/{code}/prices", response=answers(TariffPrices))
def tariff_prices(request: HttpRequest, code: Text, date: Day | None = None) -> Any:
    """Give every price in force on a day, as the command `prices` does."""
    day = date or timezone.localdate()
    book = _book_on(code, day)
    inputs = [_question(item) for item in book.tariff.inputs if not item.is_derived]
    prices = prices_json(book.level(day).price_list())
    return {"prices": prices, "inputs": inputs, "warning": overdue_warning(book, day)}


@router.post("/tariffs/{code}/calculation", response=answers(Cost))
def calculation(request: HttpRequest, code: Text, body: CalculationRequest) -> Any:
    """Work out the cost for one set of inputs, as the command `calculate` does. Stores nothing."""
    day = body.date or timezone.localdate()
    book = _book_on(code, day)
    cost = calculate(book.level(day), typed_inputs(book.tariff, body.inputs))
    return calculation_json(cost) | {"warning": overdue_warning(book, day)}


def _question(item: Input) -> dict[str, Any]:
    is_required = not item.default and item.kind is not InputKind.FLAG
    limits = {
        "minimum": item.minimum,
        "maximum": LARGEST_ANSWER if item.maximum is None else item.maximum,
        "places": item.places,
    }
    return {
        "name": item.name,
        "label": item.label,
        "kind": item.kind,
        "unit": item.unit,
        "help": item.help,
        "required": is_required,
        "ask_when": item.ask_when,
        "default": None if is_required else answer_json(item, item.default),
        **(limits if item.kind is InputKind.NUMBER else dict.fromkeys(limits)),
        "options": [option.value for option in item.options],
        "option_labels": {option.value: option.label for option in item.options},
    }


def _book_on(code: str, day: date) -> PriceBook:
    tariff = found(published_tariffs().filter(code=code), field="code")
    with blaming("date"):
        return catalogue.price_book(catalogue.version_on(tariff, day))
