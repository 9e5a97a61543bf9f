"""What each coming adjustment needs, with a field for each value."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.forms import BoundField
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from pricing import catalogue
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.engine.indices import Need
from pricing.engine.periods import Frequency
from pricing.engine.unchanged import unchanged_values
from pricing.engine.windows import describe_periods
from pricing.indices import genesis
from pricing.indices.files import IndexReading
from pricing.indices.forms import ConfirmationForm, ValuesForm
from pricing.indices.values import ValueEntry
from pricing.indices.views.entering import MAY_ENTER, MAY_VIEW, save_typed
from pricing.models import IndexSeries, StagedImport
from pricing.rounds.agenda import DueRound, due_rounds


@dataclass(frozen=True, kw_only=True)
class EditionNeeds:
    """These are the values that one round needs of one edition."""

    series: IndexSeries
    base_year: int | None
    fields: list[tuple[ValueEntry, BoundField]]
    runs: list[list[tuple[ValueEntry, BoundField]]]
    missing: str
    provisional: str
    has_other_base: bool  # a missing value exists on another base
    unchanged_since: date | None  # of a value in force that the last round used too

    @property
    def is_open(self) -> bool:
        return bool(self.missing or self.provisional)


@dataclass(frozen=True, kw_only=True)
class RoundNeeds:
    """These are the values that one round needs, with the form that takes them."""

    due: DueRound
    form: ValuesForm
    editions: list[EditionNeeds]
    confirmation: ConfirmationForm | None

    @property
    def has_unchanged(self) -> bool:
        return any(edition.unchanged_since for edition in self.editions)


@requires(MAY_VIEW)
def due(request: StaffRequest) -> HttpResponse:
    """Show what each coming round needs, and save the values typed for one of them."""
    series = IndexSeries.objects.in_bulk(field_name="code")
    rounds = []
    for item in due_rounds(today=timezone.localdate()):
        is_sent = request.POST.get("round") == f"{item.version.pk}:{item.on}"
        entries = [
            _entry(item, need, series[need.series]) for need in sorted(item.needs, key=_order)
        ]
        form = ValuesForm(
            request.POST if is_sent else None,
            stored=filter(_has_field, entries),
            is_editable=request.user.has_perm(MAY_ENTER),
        )
        form.auto_id = f"v{item.version.pk}_%s"  # several rounds may need the same value
        is_saved, confirmation = save_typed(request, form)
        if is_saved:
            return redirect(f"{request.path}#version-{item.version.pk}")
        unchanged = unchanged_values(catalogue.price_book(item.version), item.indices, item.on)
        editions = [
            _edition_needs(item, list(group), form, {each.need for each in unchanged})
            for _, group in groupby(entries, lambda entry: (entry.series, entry.base_year))
        ]
        rounds.append(RoundNeeds(due=item, form=form, editions=editions, confirmation=confirmation))
    context = {
        "rounds": sorted(rounds, key=lambda item: not item.form.is_bound),
        "is_outdated": request.method == "POST" and not any(item.form.is_bound for item in rounds),
        "held": StagedImport.objects.filter(is_held=True).only("origin", "created_at"),
        "can_fetch": genesis.is_configured(),
    }
    return render_page(request, "pricing/indices/due.html", context, title="Indexwerte")


def _has_field(entry: ValueEntry) -> bool:
    """Daily values are too many to type here, and a whole month of them may be what is missing."""
    return entry.series.frequency != Frequency.DAILY


def _order(need: Need) -> tuple[object, ...]:
    return need.series, need.base_year or 0, need.period


def _entry(item: DueRound, need: Need, series: IndexSeries) -> ValueEntry:
    found = need.found_in(item.indices)
    reading = IndexReading(found.value, found.is_provisional) if found else None
    return ValueEntry(series, need.base_year, need.period, reading)


def _edition_needs(
    item: DueRound, entries: list[ValueEntry], form: ValuesForm, unchanged: set[Need]
) -> EditionNeeds:
    series = entries[0].series
    missing = [entry.period for entry in entries if entry.reading is None]
    provisional = [e.period for e in entries if e.reading and e.reading.is_provisional]
    typed = list(filter(_has_field, entries))
    editions = item.indices[series.code].editions.values()
    return EditionNeeds(
        series=series,
        base_year=entries[0].base_year,
        fields=[(entry, form.field_for(entry.need)) for entry in typed],
        runs=[[(e, form.field_for(e.need)) for e in run] for run in _runs(typed)],
        missing=describe_periods(missing),
        provisional=describe_periods(provisional),
        has_other_base=any(period in values for values in editions for period in missing),
        unchanged_since=next((e.period.start for e in entries if e.need in unchanged), None),
    )


def _runs(entries: list[ValueEntry]) -> list[list[ValueEntry]]:
    """Unbroken stretches, so that pasted values never leap a gap. Open ones hide the others."""
    runs: list[list[ValueEntry]] = []
    for entry in entries:
        is_dated = entry.period.frequency is Frequency.DATED
        if runs and (is_dated or runs[-1][-1].period.shifted(1) == entry.period):
            runs[-1].append(entry)
        else:
            runs.append([entry])
    return [
        run for run in runs if any(not e.reading or e.reading.is_provisional for e in run)
    ] or runs
