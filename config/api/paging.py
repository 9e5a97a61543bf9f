"""Lists come in pages, in the order in which their rows were created."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from pydantic import BaseModel, Field

from config.api.fields import Id

Item = TypeVar("Item")
Row = TypeVar("Row", bound=Model)

MAX_LIMIT = 500


class Paging(BaseModel):
    """A page begins after a row rather than at a count, so that new rows shift nothing."""

    limit: int = Field(100, ge=1, le=MAX_LIMIT)
    after: Id = Field(0, description="Taken from `next`.")

    def cut(self, request: HttpRequest, rows: QuerySet[Row]) -> tuple[Sequence[Row], str | None]:
        """Return this page's rows, and the address of the next page if there is one."""
        found = list(rows.filter(pk__gt=self.after).order_by("pk")[: self.limit + 1])
        page = found[: self.limit]
        if len(found) == len(page):
            return page, None
        query = request.GET.copy()
        query["after"] = str(page[-1].pk)
        return page, f"{request.path}?{query.urlencode()}"

    def of(self, request: HttpRequest, rows: QuerySet[Any]) -> dict[str, Any]:
        """Return the reply for a page whose items are the rows themselves."""
        items, next_page = self.cut(request, rows)
        return {"items": items, "next": next_page}


class Page(BaseModel, Generic[Item]):
    """One page of a list. `next` is the path of the following page, or null on the last."""

    items: list[Item]
    next: str | None
