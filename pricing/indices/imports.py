"""From a file's series to stored values."""

from django.contrib.auth.models import User
from django.db import transaction

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.indices.matching import Match, remember
from pricing.indices.values import ValueEntry, ValueReview, save_values

MAX_VALUES = 50_000


def entries_of(matches: list[Match]) -> list[ValueEntry]:
    """Return the values of all matches, unless they are too many for one import."""
    if sum(len(match.found.values) for match in matches) > MAX_VALUES:
        raise Refusal(
            f"Auf einmal lassen sich {format_number(MAX_VALUES)} Werte übernehmen. "
            "Bitte weniger Reihen wählen."
        )
    return [entry for match in matches for entry in match.entries]


@transaction.atomic
def import_series(
    *,
    matches: list[Match],
    origin: str,
    by: User | None,
    reason: str = "",
    jumps_confirmed: bool = False,
    seen: str | None = None,
) -> ValueReview:
    """Save the values of all `matches` or of none, and remember the matches for the next file."""
    if not matches:
        raise Refusal("Bitte mindestens eine Reihe zuordnen.")
    entries = entries_of(matches)
    for match in matches:
        if match.series.pk is None:
            match.series.save()
    remember(matches)
    return save_values(
        entries=entries,
        by=by,
        reason=reason,
        jumps_confirmed=jumps_confirmed,
        origin=origin,
        seen=seen,
    )
