"""Every error as one shape of JSON, which names the field and says in German what is wrong."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from ninja import Schema
from ninja.errors import HttpError, ValidationError

from pricing.engine.answers import InvalidAnswers
from pricing.engine.errors import Refusal

_MESSAGES = {
    "missing": "Diese Angabe fehlt.",
    "extra_forbidden": "Dieses Feld gibt es nicht.",
    "string_type": "Hier muss ein Text in Anführungszeichen stehen.",
    "string_too_short": "Diese Angabe darf nicht leer sein.",
    "string_too_long": "Höchstens {max_length} Zeichen.",
    "too_long": "Höchstens {max_length} Einträge.",
    "greater_than_equal": "Mindestens {ge}.",
    "less_than_equal": "Höchstens {le}.",
    "int_parsing": "Hier muss eine ganze Zahl stehen.",
    "bool_type": "Hier muss true oder false stehen.",
    "enum": "Möglich ist: {expected}.",
    "value_error": "{error}",
}
_UNFIT = "Diese Angabe hat nicht die Form, die das Schema nennt."


class Problem(Schema):
    """One thing that is wrong. `field` is null where no single field is to blame."""

    field: str | None
    message: str


class Problems(Schema):
    """The reply to every request that is not carried out."""

    errors: list[Problem]


class ApiError(Exception):
    """This error ends a request with messages, each under the name of its field or under None."""

    def __init__(
        self,
        messages: Mapping[Any, str],
        *,
        status: HTTPStatus = HTTPStatus.UNPROCESSABLE_ENTITY,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        self.messages, self.status, self.headers = messages, status, dict(headers or {})

    def response(self) -> HttpResponse:
        errors = [{"field": name, "message": text} for name, text in self.messages.items()]
        return JsonResponse({"errors": errors}, status=self.status, headers=self.headers)


@contextmanager
def blaming(field: str, *, status: HTTPStatus = HTTPStatus.UNPROCESSABLE_ENTITY) -> Iterator[None]:
    """Report a refusal within the block as this field's error."""
    try:
        yield
    except InvalidAnswers:
        raise
    except Refusal as refusal:
        raise ApiError({field: str(refusal)}, status=status) from refusal


def answer_error(request: HttpRequest, error: Any) -> HttpResponse:
    """Answer whatever a route, an operation or django-ninja has raised on purpose."""
    return _as_api_error(error).response()


def _as_api_error(error: Exception) -> ApiError:
    if isinstance(error, ApiError):
        return error
    if isinstance(error, InvalidAnswers):
        return ApiError({f"inputs.{name}": text for name, text in error.errors.items()})
    if isinstance(error, ValidationError):
        return ApiError({_field_of(each): _message_of(each) for each in error.errors})
    if isinstance(error, HttpError) and error.status_code == HTTPStatus.UNAUTHORIZED:
        return ApiError(
            {"Authorization": "Das Token fehlt, ist unbekannt, abgelaufen oder widerrufen."},
            status=HTTPStatus.UNAUTHORIZED,
            headers={"WWW-Authenticate": "Bearer"},
        )
    if isinstance(error, HttpError):
        return ApiError({None: "Der Inhalt ist kein gültiges JSON."}, status=HTTPStatus.BAD_REQUEST)
    return ApiError({None: str(error)})


def _field_of(error: dict[str, Any]) -> str | None:
    source, *path = error["loc"]
    if source == "body":
        path = path[1:]  # the name of the route's own argument
    return ".".join(map(str, path)).encode(errors="replace").decode() or None


def _message_of(error: dict[str, Any]) -> str:
    message = _MESSAGES.get(error["type"], _UNFIT).format_map(error.get("ctx", {}))
    return message.replace("' or '", "' oder '")
