"""Fetching a series from GENESIS: into the preview, or unattended."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from pricing.common.imports.operations import discard_imports, stage_import
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal
from pricing.indices.files import FoundSeries, find_series
from pricing.indices.genesis import NoAccess, check_fetchable, download_series
from pricing.indices.importer import IndexImporter
from pricing.indices.imports import entries_of
from pricing.indices.matching import Match, suggest_series
from pricing.indices.values import ValueChange, review_values, save_values
from pricing.models import IndexSeries, StagedImport


@dataclass(frozen=True)
class FetchOutcome:
    """This counts the values that an unattended fetch has added, and those that wait."""

    added: int = 0
    held: int = 0
    obstacle: str = ""  # why nothing could be added without a person


@dataclass(frozen=True)
class FetchReport:
    """A fetch report holds each fetched series' outcome by its code, and why others failed."""

    outcomes: dict[str, FetchOutcome]
    failures: list[str]


def fetch_for_preview(*, series: IndexSeries) -> StagedImport:
    """Have a worker fetch into the preview, or return the fetch that is under way.

    A page that gave up waiting would leave its request running at GENESIS.
    """
    check_fetchable(series)
    importer = _importer(series)
    under_way = StagedImport.objects.filter(
        options=importer.options, state=StagedImport.State.READING, file=""
    )
    return under_way.first() or stage_import(
        importer=importer, content=None, origin=_origin(series)
    )


def fetch_all_unattended(*, today: date, chosen: Iterable[IndexSeries] = ()) -> FetchReport:
    """Fetch the chosen series, or else all that name a GENESIS table."""
    report = FetchReport(outcomes={}, failures=[])
    for series in list(chosen) or IndexSeries.objects.exclude(genesis_table=""):
        try:
            report.outcomes[series.code] = fetch_unattended(series=series, today=today)
        except Refusal as refusal:
            report.failures.append(f"{series}: {refusal}")
            if isinstance(refusal, NoAccess):
                break
    return report


def fetch_unattended(*, series: IndexSeries, today: date) -> FetchOutcome:
    """Add new values. Changed ones and jumps wait in the preview for a person."""
    content = download_series(series, today=today)
    found = find_series(read_spreadsheet(content))
    with transaction.atomic():
        discard_imports(StagedImport.objects.filter(is_held=True, options__series=series.pk))
        try:
            outcome = _add_harmless(series, found)
        except Refusal as refusal:
            outcome = FetchOutcome(obstacle=str(refusal))
        if outcome.held or outcome.obstacle:
            origin = f"{_origin(series)} für {series}"
            stage_import(importer=_importer(series), content=content, origin=origin, is_held=True)
    return outcome


def _add_harmless(series: IndexSeries, found: list[FoundSeries]) -> FetchOutcome:
    suggested = suggest_series(found)
    matches = [Match(found[at], series) for at in suggested if suggested[at] == series]
    if not matches:
        raise Refusal("Die Reihe muss einmal in der Vorschau zugeordnet werden.")
    review = review_values(entries_of(matches))
    harmless = _before_first_jump(review.new)
    # They were judged together with the changed values, and those stay out for now.
    harmless = _before_first_jump(review_values(change.entry for change in harmless).new)
    entries = [change.entry for change in harmless]
    save_values(entries=entries, by=None, origin=_origin(series))
    return FetchOutcome(
        added=len(entries), held=len(review.new) + len(review.changed) - len(entries)
    )


def _before_first_jump(changes: list[ValueChange]) -> list[ValueChange]:
    """What follows a jump is as doubtful as the jump."""
    first = next((at for at, change in enumerate(changes) if change.warning), len(changes))
    return changes[:first]


def _origin(series: IndexSeries) -> str:
    return f"GENESIS-Tabelle {series.genesis_table}"


def _importer(series: IndexSeries) -> IndexImporter:
    return IndexImporter({"series": series.pk, "is_fetched": True})
