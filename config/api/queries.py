"""A query key that a route does not know is refused, since ignoring a filter gives wrong data."""

import json
import re
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from ninja import NinjaAPI

from config.api.errors import ApiError
from config.api.transport import PREFIX, is_json

View = Callable[..., HttpResponse]

# These were released while such keys were ignored, so they only warn. No route is ever added.
LENIENT = frozenset(
    {
        *("GET /tariffs", "GET /tariffs/{code}/prices", "POST /tariffs/{code}/calculation"),
        *("GET /series", "GET /series/{code}/values", "POST /series/{code}/values"),
        *("GET /rounds", "GET /rounds/{id}"),
        *("GET /customers", "POST /customers"),
        *("GET /customers/{number}", "PATCH /customers/{number}"),
        *("GET /contracts", "POST /contracts", "GET /contracts/{number}"),
        *("GET /contract-prices", "GET /contract-changes"),
        *("GET /offers", "POST /offers", "GET /offers/{id}"),
        *("GET /documents", "GET /documents/{id}/pdf"),
    }
)


def check_query_keys(api: NinjaAPI) -> None:
    """Hold each request to any route of the API against the keys that its schema names."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **path: Any) -> HttpResponse:
            route = _route_of(request)
            unknown = _unknown_keys(request, _keys_by_route(api)[route]) if request.GET else {}
            if unknown and route not in LENIENT:
                return ApiError(unknown).response()
            response = view(request, **path)
            if unknown and is_json(response):
                warnings = [{"field": key, "message": text} for key, text in unknown.items()]
                response.content = json.dumps(json.loads(response.content) | {"warnings": warnings})
            return response

        return guarded

    api.add_decorator(guard, mode="view")


def _route_of(request: HttpRequest) -> str:
    """`GET /customers/{number}` for the pattern `api/v1/customers/<path:number>`."""
    assert request.resolver_match
    path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", request.resolver_match.route)
    return f"{request.method} /{path.removeprefix(PREFIX)}"


@cache
def _keys_by_route(api: NinjaAPI) -> dict[str, list[str]]:
    return {
        f"{method.upper()} {path}": [
            each["name"] for each in operation["parameters"] if each["in"] == "query"
        ]
        for path, operations in api.get_openapi_schema(path_prefix="/")["paths"].items()
        for method, operation in operations.items()
    }


def _unknown_keys(request: HttpRequest, known: list[str]) -> dict[str, str]:
    advice = f"Es gibt: {', '.join(sorted(known))}." if known else "Sie hat keine."
    message = f"Diesen Parameter kennt die Adresse nicht. {advice}"
    return {key: message for key in request.GET if key not in known}
