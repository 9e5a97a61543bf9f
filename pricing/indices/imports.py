"""From a file's series to stored values, by way of the preview."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone
from pydantic import TypeAdapter

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.indices.files import FoundSeries
from pricing.indices.matching import Match, remember
from pricing.indices.values import Entry, Review, save_values
from pricing.models import IndexImport, IndexSeries

MAX_VALUES = 50_000
KEPT_FOR = timedelta(days=2)
_FOUND = TypeAdapter(list[FoundSeries])


@transaction.atomic
def stage_import(
    *,
    found: list[FoundSeries],
    origin: str,
    series: IndexSeries | None = None,
    is_held: bool = False,
) -> IndexImport:
    """Keep what was found for the preview, and clear away previews that were abandoned."""
    IndexImport.objects.filter(is_held=False, created_at__lt=timezone.now() - KEPT_FOR).delete()
    return IndexImport.objects.create(
        found=_FOUND.dump_python(found, mode="json"),
        origin=origin[:300],
        series=series,
        is_held=is_held,
    )


def found_in(staged: IndexImport) -> list[FoundSeries]:
    return _FOUND.validate_python(staged.found)


def entries_of(matches: list[Match]) -> list[Entry]:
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
    staged: IndexImport | None = None,
) -> Review:
    """Save the values of all `matches` or of none, and remember the matches for the next file."""
    if not matches:
        raise Refusal("Bitte mindestens eine Reihe zuordnen.")
    if staged and not IndexImport.objects.filter(pk=staged.pk).delete()[0]:
        raise Refusal("Diese Werte sind schon übernommen oder verworfen.")
    entries = entries_of(matches)
    for match in matches:
        if match.series.pk is None:
            match.series.save()
    remember(matches)
    return save_values(
        entries=entries, by=by, reason=reason, jumps_confirmed=jumps_confirmed, origin=origin
    )
