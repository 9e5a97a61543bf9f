"""Fetching a series from GENESIS: into the preview, or unattended."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction

from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.engine.errors import Refusal
from pricing.engine.indices import base_periods
from pricing.indices.files import FoundSeries, find_series
from pricing.indices.genesis import download_table
from pricing.indices.imports import entries_of, stage_import
from pricing.indices.matching import Match, suggest_series
from pricing.indices.values import Change, review_values, save_values
from pricing.models import IndexImport, IndexSeries

YEARS_BACK = 10


@dataclass(frozen=True)
class Outcome:
    added: int = 0
    held: int = 0
    obstacle: str = ""  # why nothing could be added without a person


def fetch_for_preview(*, series: IndexSeries, today: date) -> IndexImport:
    return stage_import(found=_fetch(series, today), origin=_origin(series), series=series)


def fetch_unattended(*, series: IndexSeries, today: date) -> Outcome:
    """Add new values. Changed ones and jumps wait in the preview for a person."""
    found = _fetch(series, today)
    with transaction.atomic():
        series.imports.filter(is_held=True).delete()
        try:
            outcome = _add_harmless(series, found)
        except Refusal as refusal:
            outcome = Outcome(obstacle=str(refusal))
        if outcome.held or outcome.obstacle:
            stage_import(found=found, origin=_origin(series), series=series, is_held=True)
    return outcome


def _add_harmless(series: IndexSeries, found: list[FoundSeries]) -> Outcome:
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
    return Outcome(added=len(entries), held=len(review.new) + len(review.changed) - len(entries))


def _before_first_jump(changes: list[Change]) -> list[Change]:
    """What follows a jump is as doubtful as the jump."""
    first = next((at for at, change in enumerate(changes) if change.warning), len(changes))
    return changes[:first]


def _origin(series: IndexSeries) -> str:
    return f"GENESIS-Tabelle {series.genesis_table}"


def _fetch(series: IndexSeries, today: date) -> list[FoundSeries]:
    if not series.genesis_table:
        raise Refusal(f"Für „{series}“ ist keine GENESIS-Tabelle angegeben.")
    # A change of base year needs the clauses' base periods, however old they are.
    stated = series.symbols.exclude(base_period="").values_list("base_period", flat=True)
    years = [today.year - YEARS_BACK, *(base_periods(text)[0].start.year for text in stated)]
    content = download_table(
        series.genesis_table,
        variable=series.genesis_variable,
        code=series.genesis_code,
        start_year=min(years),
    )
    return find_series(read_spreadsheet(content))
