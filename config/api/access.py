"""Who may call a route, how often, and with how much."""

from http import HTTPStatus

from django.http import HttpRequest
from django.utils import timezone
from ninja.security import HttpBearer

from config.api.errors import ApiError
from config.api.models import ApiToken
from config.api.tokens import use_token
from config.roles import SERVE_WEBSITE
from pricing.common.rates import seconds_to_wait

REQUESTS_PER_MINUTE = 600
MAX_BODY_BYTES = 1_000_000


class Token(HttpBearer):
    """`auth=Token("customers.view_customer")` admits tokens whose users hold that permission.

    A route `for_websites` admits their role too, and must then betray nothing about any customer.
    """

    def __init__(self, permission: str, *, for_websites: bool = False) -> None:
        super().__init__()
        self.permission = permission
        self.any_of = [permission, SERVE_WEBSITE] if for_websites else [permission]

    def authenticate(self, request: HttpRequest, token: str) -> ApiToken | None:
        found = use_token(token, today=timezone.localdate())
        if found is None:
            return None
        _check_rate(found)
        self._check_rights(found)
        _check_size(request)
        request.user = found.user  # whom the history names
        return found

    def _check_rights(self, token: ApiToken) -> None:
        if token.is_read_only and ".view_" not in self.permission:
            message = "Dieses Token darf nur lesen."
        elif not any(map(token.user.has_perm, self.any_of)):
            message = f"Dem Benutzer „{token.user}“ fehlt das Recht dazu."
        else:
            return
        raise ApiError({"Authorization": message}, status=HTTPStatus.FORBIDDEN)


def _check_rate(token: ApiToken) -> None:
    wait = seconds_to_wait(token.digest, per_minute=REQUESTS_PER_MINUTE, now=timezone.now())
    if wait:
        raise ApiError(
            {None: f"Ein Token darf höchstens {REQUESTS_PER_MINUTE} Anfragen je Minute stellen."},
            status=HTTPStatus.TOO_MANY_REQUESTS,
            headers={"Retry-After": str(wait)},
        )


def _check_size(request: HttpRequest) -> None:
    length = request.headers.get("Content-Length", "")
    if length.isdecimal() and int(length) > MAX_BODY_BYTES:
        raise ApiError(
            {None: "Eine Anfrage darf höchstens 1 MB groß sein."},
            status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        )
