"""A request that is repeated with the same `Idempotency-Key` takes effect once."""

import json
from collections.abc import Callable
from datetime import timedelta
from http import HTTPStatus
from typing import Annotated, TypeVar

from django.db import transaction
from django.utils.crypto import salted_hmac
from ninja import Header

from config.api.errors import ApiError
from config.api.models import HandledRequest
from pricing.common.pages import StaffRequest

Outcome = TypeVar("Outcome")

KEYS_KEPT = timedelta(days=30)
HEADER = "Idempotency-Key"
IdempotencyKey = Annotated[
    str,
    Header(
        alias=HEADER,
        max_length=200,
        pattern=r"^[ -~]*$",
        description="Any text of your own, such as a UUID, that a retry repeats.",
    ),
]


@transaction.atomic
def only_once(request: StaffRequest, key: str, work: Callable[[], Outcome]) -> Outcome:
    """Do the work, or return what it returned when this key first came.

    The key is saved with the work, so a refused request does not use it up, and a repeat that
    comes at the same moment waits for the first.
    """
    if not key:
        return work()
    in_order = json.dumps(json.loads(request.body or "null"), sort_keys=True).encode()
    fingerprint = _fingerprint(request, in_order)
    handled, is_first = HandledRequest.objects.get_or_create(
        user=request.user, key=key, defaults={"fingerprint": fingerprint}
    )
    if is_first:
        handled.outcome = work()
        handled.save()
    # Release 1.1 stored the fingerprint of the body as it came.
    elif handled.fingerprint not in (fingerprint, _fingerprint(request, request.body)):
        message = "Dieser Schlüssel wurde schon für eine andere Anfrage verwendet."
        raise ApiError({HEADER: message}, status=HTTPStatus.CONFLICT)
    return handled.outcome


def _fingerprint(request: StaffRequest, body: bytes) -> str:
    sent = f"{request.method} {request.path} ".encode() + body
    return salted_hmac("api-request", sent, algorithm="sha256").hexdigest()
