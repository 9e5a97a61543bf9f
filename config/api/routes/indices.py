"""Index series, and reading and entering their values."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest
from ninja import Query, Router
from pydantic import Field, StrictBool

from config.api.access import Token
from config.api.errors import ApiError, blaming
from config.api.fields import Amount, Body, GivenAmount, Reply, Text
from config.api.idempotency import IdempotencyKey, only_once
from config.api.paging import Page, Paging
from config.api.routes.shared import answers, found
from pricing.common.forms import PLAUSIBLE_YEARS
from pricing.common.pages import StaffRequest
from pricing.engine.periods import Period
from pricing.indices.files import IndexReading
from pricing.indices.values import ValueEntry, save_values, stored_readings
from pricing.models import IndexSeries

router = Router(tags=["Index series"], auth=Token("pricing.view_indexvalue"))

MAX_VALUES = 1000


class Series(Reply):
    """A series. `bases` name its editions, such as "2020=100"; null is one without a base."""

    code: str
    label: str
    frequency: str
    unit: str
    bases: list[str | None]


class Edition(Reply):
    """A series on one base, with its values by period: 2023, 2023-Q1, 2023-01 or 2023-07-01."""

    code: str
    label: str
    base: str | None
    unit: str
    values: dict[str, Amount]
    provisional: list[str]


class Editions(Reply):
    """All editions of one series."""

    series: list[Edition]


class NewValues(Body):
    """Values for one edition. A changed value needs a `reason`, and a jump `confirm_jumps`."""

    base: Text | None = Field(pattern=r"^(19|20)[0-9]{2}=100$")
    values: dict[Text, GivenAmount] = Field(max_length=MAX_VALUES)
    provisional: list[Text] = []
    reason: Text = ""
    confirm_jumps: StrictBool = False


class SavedValues(Reply):
    """How many values were new, changed and unchanged."""

    new: int
    changed: int
    unchanged: int


@router.get("/series", response=answers(Page[Series]))
def list_series(request: HttpRequest, paging: Query[Paging]) -> Any:
    """List the index series."""
    rows, next_page = paging.cut(request, IndexSeries.objects.prefetch_related("editions"))
    items = [
        _head(series) | {"frequency": series.frequency, "bases": list(_bases(series))}
        for series in rows
    ]
    return {"items": items, "next": next_page}


@router.get("/series/{code}/values", response=answers(Editions))
def series_values(request: HttpRequest, code: Text) -> Any:
    """Give a series' values, with the keys of the command `import_indices`."""
    series = found(IndexSeries.objects.filter(code=code), field="code")
    editions = []
    for base, year in _bases(series).items():
        readings = stored_readings(series, year).items()
        values = {period.key: reading.value for period, reading in readings}
        provisional = [period.key for period, reading in readings if reading.is_provisional]
        editions.append(
            _head(series) | {"base": base, "values": values, "provisional": provisional}
        )
    return {"series": editions}


@router.post(
    "/series/{code}/values", response=answers(SavedValues), auth=Token("pricing.change_indexvalue")
)
def enter_values(
    request: StaffRequest, code: Text, body: NewValues, key: IdempotencyKey = ""
) -> Any:
    """Save all values or none, with the checks of the page."""
    series = found(IndexSeries.objects.filter(code=code), field="code")
    entries = list(_entries(series, body))

    def save() -> dict[str, int]:
        with blaming("values"):
            review = save_values(
                entries=entries,
                by=request.user,
                reason=body.reason,
                jumps_confirmed=body.confirm_jumps,
                origin="Schnittstelle",
            )
        return {name: len(getattr(review, name)) for name in SavedValues.model_fields}

    return only_once(request, key, save)


def _head(series: IndexSeries) -> dict[str, Any]:
    return {"code": series.code, "label": series.name, "unit": series.unit}


def _bases(series: IndexSeries) -> dict[str | None, int | None]:
    years = (edition.base_year for edition in series.editions.all())
    return {f"{year}=100" if year else None: year for year in years}


def _entries(series: IndexSeries, body: NewValues) -> Iterator[ValueEntry]:
    known = _bases(series)
    # Values under a mistyped base would be saved, and no clause would ever find them.
    if known and body.base not in known:
        bases = ", ".join(base or "null" for base in known)
        message = f"Die Reihe hat die Basis {bases}. Eine neue legen Sie im Browser an."
        raise ApiError({"base": message})
    if set(body.provisional) - set(body.values):
        raise ApiError({"provisional": "Hier stehen Zeiträume, zu denen „values“ nichts nennt."})
    base_year = int(body.base[:4]) if body.base else None
    for name, value in body.values.items():
        with blaming(f"values.{name}"):
            period = Period.from_key(name)
        if period.start.year not in PLAUSIBLE_YEARS:
            raise ApiError({f"values.{name}": f"Das Jahr {period.start.year} kann nicht stimmen."})
        yield ValueEntry(series, base_year, period, IndexReading(value, name in body.provisional))
