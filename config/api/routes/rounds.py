"""Price rounds. Calculating and approving them stays in the browser."""

import datetime
from typing import Any

from django.http import HttpRequest
from ninja import Query, Router
from pydantic import Field

from config.api.access import Token
from config.api.fields import Amount, Id, Reply, Text
from config.api.paging import Page, Paging
from config.api.routes.shared import answers, found, named
from config.api.routes.tariffs import Price, published_tariffs
from pricing import catalogue
from pricing.models import PriceRound
from pricing.rounds.replies import price_changes_json, round_json
from pricing.rounds.review import price_changes

router = Router(tags=["Rounds"], auth=Token("pricing.view_priceround"))


class Round(Reply):
    """A round. Only one whose status is `approved` is in force."""

    id: int
    tariff: str
    version: datetime.date
    date: datetime.date
    status: str = Field(description=", ".join(PriceRound.Status.values))
    provisional: bool
    recorded: bool = Field(description="Its prices were entered as charged, and not worked out.")
    approved_at: datetime.datetime | None


class AdjustedPrice(Price):
    """A price after a round, with the one before it."""

    old_net: Amount | None
    old_gross: Amount | None


class RoundWithPrices(Round):
    """A round with the general prices that it gives. A contract's own may differ."""

    prices: list[AdjustedPrice]


@router.get("/rounds", response=answers(Page[Round]))
def list_rounds(request: HttpRequest, paging: Query[Paging], tariff: Text | None = None) -> Any:
    """List the rounds of all tariffs, or of one."""
    rows = PriceRound.objects.select_related("version__tariff").defer("result")
    if tariff is not None:
        chosen = named(published_tariffs().filter(code=tariff), field="tariff")
        rows = rows.filter(version__tariff=chosen)
    rounds, next_page = paging.cut(request, rows)
    return {"items": [_head(price_round) for price_round in rounds], "next": next_page}


@router.get("/rounds/{id}", response=answers(RoundWithPrices))
def get_round(request: HttpRequest, id: Id) -> Any:
    """Give a round's old and new prices, as the command `adjust` does."""
    price_round = found(PriceRound.objects.filter(pk=id), field="id")
    changes = price_changes(catalogue.price_book(price_round.version), price_round.adjustment)
    return _head(price_round) | {"prices": price_changes_json(changes)}


def _head(price_round: PriceRound) -> dict[str, Any]:
    return round_json(price_round) | {
        "id": price_round.pk,
        "version": price_round.version.starts_on,
        "approved_at": price_round.approved_at,
    }
