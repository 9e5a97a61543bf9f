"""What the routes have in common."""

from http import HTTPStatus
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from config.api.errors import ApiError, Problems

Row = TypeVar("Row", bound=Model)

_ERRORS = frozenset({400, 401, 403, 404, 409, 411, 413, 415, 422, 429, 503, 507})


def answers(reply: Any, status: int = HTTPStatus.OK) -> dict[Any, Any]:
    """Return a route's `response`: its reply, and the errors that every route can give."""
    return {int(status): reply, _ERRORS: Problems}


def found(rows: QuerySet[Row], *, field: str) -> Row:
    """Return the row that the path names, or answer 404."""
    return _first(rows, field, HTTPStatus.NOT_FOUND)


def named(rows: QuerySet[Row], *, field: str) -> Row:
    """Return the row that a field of the body or the query names, or answer 422."""
    return _first(rows, field, HTTPStatus.UNPROCESSABLE_ENTITY)


def _first(rows: QuerySet[Row], field: str, status: HTTPStatus) -> Row:
    if (row := rows.first()) is None:
        raise ApiError({field: f"{rows.model._meta.verbose_name} nicht gefunden."}, status=status)
    return row
