"""A series' own page."""

from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from pricing.common.history import HistoryEntry, history_entries
from pricing.common.imports.importers import preview_url
from pricing.common.imports.operations import stage_import
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.engine.periods import Frequency, Period
from pricing.indices import genesis
from pricing.indices.chart import draw_chart
from pricing.indices.files.times import YEARS
from pricing.indices.forms import DatedValuesForm, PasteForm, ValuesForm
from pricing.indices.importer import IndexImporter
from pricing.indices.matching import NO_BASE
from pricing.indices.uses import uses_of
from pricing.indices.values import ValueEntry, stored_readings
from pricing.indices.views.entering import MAY_ENTER, MAY_VIEW, save_typed
from pricing.models import IndexSeries, IndexValue, StagedImport, Takeover

YEARS_SHOWN = 5
CHANGES_SHOWN, NEW_VALUES_SHOWN = 20, 6
COLUMNS = {
    Frequency.MONTHLY: "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez".split(),  # noqa: SIM905
    Frequency.QUARTERLY: [f"{quarter}. Quartal" for quarter in range(1, 5)],
}


@dataclass(frozen=True)
class Grid:
    """The grid holds the periods that get a field, and the years to which the page links."""

    periods: list[Period]
    earlier: int | None = None
    later: int | None = None


@requires(MAY_VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    """Show a series with its chart, values and clauses, and save the values typed into it."""
    series = get_object_or_404(IndexSeries, pk=pk)
    frequency, today = Frequency(series.frequency), timezone.localdate()
    may_enter = request.user.has_perm(MAY_ENTER)
    paste = PasteForm(request.POST if may_enter and "table" in request.POST else None)
    if paste.is_valid():
        with refusal_as_error(paste, "table"):
            return redirect(preview_url(_stage_pasted(series, paste.cleaned_data["table"])))

    editions = _editions(series, request.GET.get("basis", ""))
    base_year = editions[0] if editions else None
    uses = uses_of(series, today=today)
    own_uses = [use for use in uses if use.base_year == base_year]
    marked = min(own_uses, key=lambda use: abs((use.next_on or date.min) - today), default=None)
    window = marked.window if marked else []
    stored = stored_readings(series, base_year)
    grid = _grid(frequency, [*stored], window, today=today, asked=_year(request.GET.get("ab", "")))
    entries = [ValueEntry(series, base_year, period, stored.get(period)) for period in grid.periods]

    data = request.POST if request.method == "POST" and not paste.is_bound else None
    form = ValuesForm(data, stored=entries, is_editable=may_enter)
    if frequency.of_periods is Frequency.DATED:
        like = ValueEntry(series, base_year, Period(today, Frequency.DATED), None)
        form = DatedValuesForm(data, stored=entries, is_editable=may_enter, like=like)
    is_saved, confirmation = save_typed(request, form)
    if is_saved:
        return redirect(request.get_full_path())

    fields = [(entry, form.field_for(entry.need)) for entry in entries]
    is_daily = frequency is Frequency.DAILY
    shown = stored if is_daily else {each.period: each.reading for each in entries if each.reading}
    base_value = marked.base_value if marked else None
    context = {
        "series": series,
        "editions": sorted(editions, key=lambda year: -(year or 0)),
        "base_year": base_year,
        "form": form,
        "confirmation": confirmation,
        "paste": paste,
        "fields": fields,
        "columns": COLUMNS.get(frequency),
        "rows": [(year, [*row]) for year, row in groupby(fields, lambda f: f[0].period.start.year)],
        "grid": grid,
        "marked": marked,
        "window": window,
        "chart": draw_chart(shown, base_value=base_value, window=window, is_daily=is_daily),
        "uses": uses,
        "takeovers": Takeover.objects.filter(
            Q(series=series) | Q(symbol__series=series)
        ).select_related("symbol__clause__version__tariff"),
        "entries": _history(series),
        "can_fetch": genesis.is_configured(),
    }
    return render_page(request, "pricing/indices/series.html", context, title=series.name)


def _history(series: IndexSeries) -> list[HistoryEntry]:
    """The latest changes with the figures first entered for them, and the latest new values.

    One import adds hundreds, which must not push the changes out.
    """
    history = IndexValue.history.filter(edition__series=series)
    changes = list(
        history.exclude(history_type="+").values_list("history_id", "id")[:CHANGES_SHOWN]
    )
    added = history.filter(history_type="+")
    shown = [
        *(pk for pk, _ in changes),
        *added.filter(id__in=[value for _, value in changes]).values_list("history_id", flat=True),
        *added.values_list("history_id", flat=True)[:NEW_VALUES_SHOWN],
    ]
    return history_entries(history.filter(history_id__in=shown))


def _stage_pasted(series: IndexSeries, table: str) -> StagedImport:
    importer = IndexImporter({"series": series.pk})
    return stage_import(importer=importer, content=table.encode(), origin="eingefügte Tabelle")


def _year(text: str) -> int | None:
    return int(text) if text in map(str, YEARS) else None


def _editions(series: IndexSeries, asked: str) -> list[int | None]:
    """Base years, the one to show first: that asked for, or else the newest that has values."""
    counted = series.editions.annotate(count=Count("values"))
    ranked = sorted(counted, key=lambda e: (bool(e.count), e.base_year or 0), reverse=True)
    years = [edition.base_year for edition in ranked] or ([None] if series.unit else [])
    is_asked = asked == NO_BASE or (_year(asked) and not series.unit)
    return list(dict.fromkeys([_year(asked), *years])) if is_asked else years


def _years(stored: list[Period], window: list[Period], today: date, asked: int | None) -> range:
    """The last years with values, the window, and room to go on."""
    known = [period.start.year for period in stored] or [today.year - 2, today.year]
    needed = [period.start.year for period in window]
    first = min([max(min(known), max(known) - YEARS_SHOWN + 1), *needed, asked or YEARS[-1]])
    return range(first, max([*known, *needed, min(max(known), today.year) + 1]) + 1)


def _grid(
    frequency: Frequency,
    stored: list[Period],
    window: list[Period],
    *,
    today: date,
    asked: int | None,
) -> Grid:
    if frequency is Frequency.DATED:
        return Grid(sorted({*stored, *window}))
    if frequency is Frequency.DAILY:
        return _days_of_one_year(stored, asked=asked)
    years = _years(stored, window, today, asked)
    first = Period(date(years[0], 1, 1), frequency)
    last = Period.containing(date(years[-1], 12, 1), frequency)
    return Grid(first.through(last), earlier=max(years[0] - 10, YEARS[0]))


def _days_of_one_year(stored: list[Period], *, asked: int | None) -> Grid:
    years = {day.start.year for day in stored}
    shown = asked or max(years, default=0)
    return Grid(
        sorted(day for day in stored if day.start.year == shown),
        earlier=max((year for year in years if year < shown), default=None),
        later=min((year for year in years if year > shown), default=None),
    )
