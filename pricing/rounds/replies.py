"""A round as the command `adjust` and the API give it. The keys are public."""

from collections.abc import Iterable
from typing import Any

from pricing.models import PriceRound
from pricing.rounds.review import PriceChange


def round_json(price_round: PriceRound) -> dict[str, Any]:
    """Return what a round is for, and where it stands."""
    return {
        "tariff": price_round.version.tariff.code,
        "date": price_round.effective_on,
        "status": price_round.status,
        "provisional": price_round.is_provisional,
        "recorded": price_round.is_recorded,
    }


def price_changes_json(changes: Iterable[PriceChange]) -> list[dict[str, Any]]:
    """Return each adjusted row with its old and its new price."""
    return [
        {
            "code": change.row.key,
            "label": change.row.full_label,
            "unit": change.row.unit,
            "old_net": change.old and change.old.net,
            "old_gross": change.old and change.old.gross,
            "net": change.new.net,
            "gross": change.new.gross,
        }
        for change in changes
    ]
