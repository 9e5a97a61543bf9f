"""Puts the routes together into one API, with its schema and its docs."""

from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI, Swagger
from ninja.errors import HttpError, ValidationError

from config.api.errors import ApiError, answer_error
from config.api.queries import check_query_keys
from config.api.routes import (
    contract_prices,
    contracts,
    customers,
    documents,
    indices,
    offers,
    own_fields,
    rounds,
    tariffs,
)
from pricing.engine.errors import Refusal

api = NinjaAPI(
    title="Tarifwerk",
    version="1",
    description="Amounts are strings with a decimal point. Later releases may add keys. A query "
    "key that a route does not know is an error, or is named in the reply's `warnings`.",
    urls_namespace="api",
    docs=Swagger({"validatorUrl": None}),  # which would send the schema to a third party
)
check_query_keys(api)
for subject in (
    *(tariffs, indices, rounds, customers, own_fields),
    *(contracts, contract_prices, offers, documents),
):
    api.add_router("", subject.router)
for error in (ApiError, Refusal, ValidationError, HttpError):
    api.add_exception_handler(error, answer_error)


@csrf_exempt
def unknown_route(request: HttpRequest, **_: str) -> HttpResponse:
    """Answer in JSON, where the admin would send a program to the login page."""
    message = "Diese Adresse gibt es nicht. Alle stehen unter /api/v1/docs."
    return ApiError({None: message}, status=HTTPStatus.NOT_FOUND).response()
