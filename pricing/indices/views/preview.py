"""The preview of uploaded, pasted and fetched values."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal
from pricing.engine.periods import Period
from pricing.indices.fetching import fetch_for_preview
from pricing.indices.files import FoundSeries
from pricing.indices.forms import ConfirmationForm
from pricing.indices.imports import entries_of, found_in, import_series
from pricing.indices.matching import (
    NO_BASE,
    Match,
    has_base_year,
    new_series_for,
    read_base_year,
    suggest_series,
)
from pricing.indices.values import Review, review_values
from pricing.indices.views.entering import MAY_ENTER
from pricing.models import IndexImport, IndexSeries
from pricing.models.indices import FREQUENCIES

NEW = "neu"
MOST_OFFERED = 15


@dataclass
class Choice:
    """One of the file's series, and what the user has said about it."""

    at: int
    found: FoundSeries
    chosen: str = ""  # the pk of our series, or NEW
    base: str = ""
    match: Match | None = None
    review: Review | None = None
    error: str = ""

    @property
    def description(self) -> str:
        found = self.found
        first, last = (Period.from_key(pick(found.values)) for pick in (min, max))
        span = f"{first} bis {last}" if first != last else str(first)
        parts = [found.base or found.unit, FREQUENCIES[found.frequency], span]
        return " · ".join(filter(None, [*parts, f"zuletzt {found.values[last.key]}"]))

    @property
    def asks_for_base(self) -> bool:
        is_stated = self.found.base_year or self.found.unit
        return bool(self.match and not is_stated and has_base_year(self.match.series))


@requires(MAY_ENTER)
def preview(request: StaffRequest, pk: int) -> HttpResponse:
    if not (staged := IndexImport.objects.filter(pk=pk).first()):
        if is_htmx(request):
            raise Refusal("Diese Werte sind schon übernommen oder verworfen.")
        messages.info(request, "Diese Werte sind schon übernommen oder verworfen.")
        return redirect("indices:due")
    if "discard" in request.POST:
        staged.delete()
        return redirect("indices:due")

    ours = list(IndexSeries.objects.prefetch_related("editions"))
    may_add = request.user.has_perm("pricing.add_indexseries")
    choices = _choices(staged, request.POST if request.method == "POST" else None)
    chosen = _matched(choices, ours, may_add=may_add)
    matches = [choice.match for choice in chosen if choice.match and not choice.error]
    is_sent, error, confirmation = "import" in request.POST, "", None
    try:
        confirmation = ConfirmationForm(
            request.POST, review_values(entries_of(matches)), is_sent=is_sent
        )
        if is_sent and len(matches) == len(chosen) and (said := confirmation.answers()) is not None:
            done = import_series(
                matches=matches, origin=staged.origin, by=request.user, staged=staged, **said
            )
            messages.success(request, f"Übernommen: {done.summary}.")
            return redirect(_series_url(matches[0]) if staged.series_id else "indices:due")
    except Refusal as refusal:
        error = str(refusal)

    words = [plain(word) for word in request.POST.get("q", "").split()[:10]]
    others = [c for c in choices if not c.match and all(w in plain(c.found.name) for w in words)]
    context = {
        "staged": staged,
        "count": len(choices),
        "is_searchable": len(choices) > MOST_OFFERED,
        "chosen": chosen,
        "offered": others[:MOST_OFFERED],
        "more": len(others[MOST_OFFERED:]),
        "ours": ours,
        "may_add": may_add,
        "base_years": [str(year) for year in range(timezone.localdate().year, 1984, -1)],
        "confirmation": confirmation,
        "error": error,
    }
    if is_htmx(request):
        return render(request, "pricing/indices/_preview.html", context)
    return render_page(request, "pricing/indices/preview.html", context, title="Vorschau")


@requires(MAY_ENTER)
@require_POST
def fetch(request: StaffRequest, pk: int) -> HttpResponse:
    series = get_object_or_404(IndexSeries, pk=pk)
    with refusal_as_message(request):
        return redirect(fetch_for_preview(series=series, today=timezone.localdate()))
    return redirect(series)


def _series_url(match: Match) -> str:
    return f"{match.series.get_absolute_url()}?basis={match.base_year or NO_BASE}"


def _choices(staged: IndexImport, data: QueryDict | None) -> list[Choice]:
    found = found_in(staged)
    if data is not None:
        return [
            Choice(at, item, data.get(f"series-{at}", ""), data.get(f"base-{at}", ""))
            for at, item in enumerate(found)
        ]
    suggested = suggest_series(found)
    if staged.series:
        suggested = {at: series for at, series in suggested.items() if series == staged.series}
        suggested = {0: staged.series} if len(found) == 1 else suggested
    return [
        Choice(at, item, str(suggested[at].pk) if at in suggested else "")
        for at, item in enumerate(found)
    ]


def _matched(choices: list[Choice], ours: list[IndexSeries], *, may_add: bool) -> list[Choice]:
    """The choices that name a series, each with its match, and its error if it has one."""
    by_pk, taken = {str(series.pk): series for series in ours}, {series.code for series in ours}
    for choice in choices:
        is_new = choice.chosen == NEW and may_add
        series = new_series_for(choice.found, taken=taken) if is_new else by_pk.get(choice.chosen)
        if series is None:
            continue
        choice.match = Match(choice.found, series)
        try:
            if choice.asks_for_base and choice.base:
                choice.match = Match(choice.found, series, read_base_year(choice.base))
            choice.review = review_values(choice.match.entries)
        except Refusal as refusal:
            choice.error = str(refusal)
    return [choice for choice in choices if choice.match]
