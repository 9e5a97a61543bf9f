"""The fields that an administrator has added to customers, sites and contracts."""

from collections.abc import Mapping
from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Query, Router
from pydantic import Field

from config.api.access import Token
from config.api.errors import ApiError
from config.api.fields import Reply, Text
from config.api.paging import Page, Paging
from config.api.routes.shared import answers
from customers import models
from customers.models.own_fields import VALUE_LENGTH, WithOwnFields

router = Router(tags=["Customers"], auth=Token("customers.view_ownfield"))

OwnFields = Annotated[
    dict[Text, Text],
    Field(description="Texts by the keys of `/own-fields`. An empty one clears its field."),
]


class OwnField(Reply):
    """An own field of each `customer`, `site` or `contract`. Its `key` never changes."""

    key: str
    label: str
    subject: str


@router.get("/own-fields", response=answers(Page[OwnField]))
def list_own_fields(request: HttpRequest, paging: Query[Paging]) -> Any:
    """List the own fields."""
    return paging.of(request, models.OwnField.objects.all())


def fill(record: WithOwnFields, texts: Mapping[str, str], *, at: str = "own_fields") -> None:
    """Set a record's own fields, or answer 422. `at` is their place in the body."""
    known = {field.key for field in record.defined_fields()} if texts else set()
    for key, text in texts.items():
        if key not in known:
            raise ApiError({f"{at}.{key}": "Dieses eigene Feld gibt es hier nicht."})
        if len(text) > VALUE_LENGTH:
            raise ApiError({f"{at}.{key}": f"Höchstens {VALUE_LENGTH} Zeichen."})
    record.fill_own_fields(texts)
