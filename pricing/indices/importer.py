"""Index values in the one preview, whether uploaded, pasted or fetched."""

from typing import Any

from django.contrib.auth.models import User
from django.http import QueryDict
from django.urls import reverse
from django.utils import timezone
from pydantic import TypeAdapter

from pricing.common.imports.importers import Importer, Json, Presentation, Saved
from pricing.common.imports.sources import Source
from pricing.common.progress import report_progress
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal
from pricing.indices.choices import given_choices, matched, suggested_choices
from pricing.indices.files import FoundSeries, find_series
from pricing.indices.files.roles import ROLES, role_named
from pricing.indices.forms import ConfirmationForm
from pricing.indices.genesis import download_series
from pricing.indices.imports import entries_of, import_series
from pricing.indices.matching import NO_BASE
from pricing.indices.values import review_values
from pricing.models import IndexSeries

MOST_OFFERED = 15
_FOUND = TypeAdapter(list[FoundSeries])


class IndexImporter(Importer):
    """This importer takes index values. Its option `series` is the pk of the one they are for."""

    kind = "indices"
    title = "Indexwerte importieren"
    templates = "pricing/indices/import"
    stylesheet = "pricing/indices/indices.css"
    upload_route = "admin:pricing_indexseries_import"
    preview_route, home_route = "indices:preview", "indices:due"

    @property
    def series(self) -> IndexSeries | None:
        return IndexSeries.objects.filter(pk=self.options.get("series", 0)).first()

    def target_groups(self) -> dict[str, dict[str, str]]:
        return {"Übernehmen als": ROLES}

    def target_named(self, name: str) -> str | None:
        return super().target_named(name) or role_named(name) or None

    def download(self) -> bytes:
        series = self.series if self.options.get("is_fetched") else None
        return download_series(series, today=timezone.localdate()) if series else super().download()

    def find(self, source: Source) -> list[FoundSeries]:
        sheets = source.sheets()
        return find_series(sheets, source.mapping, source.outline)

    def examine(self, source: Source) -> Json:
        return {"series": _FOUND.dump_python(self.find(source), mode="json")}

    def present(self, result: Json, data: QueryDict | None, *, user: User) -> Presentation:
        found, form = _FOUND.validate_python(result["series"]), data or QueryDict()
        ours, may_add = _our_series(), user.has_perm("pricing.add_indexseries")
        choices = given_choices(found, data) if data else suggested_choices(found, only=self.series)
        chosen = matched(choices, ours, may_add=may_add)
        matches = [choice.match for choice in chosen if choice.match and not choice.error]
        words = [plain(word) for word in form.get("q", "").split()[:10]]
        others = [choice for choice in choices if not choice.match and choice.has_words(words)]
        context: dict[str, Any] = {
            "count": len(choices),
            "is_searchable": len(choices) > MOST_OFFERED,
            "search": form.get("q", ""),
            "chosen": chosen,
            "offered": others[:MOST_OFFERED],
            "more": len(others[MOST_OFFERED:]),
            "ours": ours,
            "may_add": may_add,
            "base_years": [str(year) for year in range(timezone.localdate().year, 1984, -1)],
        }
        try:
            review = review_values(entries_of(matches))
        except Refusal as refusal:
            return Presentation(context | {"error": str(refusal)})
        confirmation = ConfirmationForm(form, review, is_sent="import" in form)
        context["confirmation"] = confirmation
        if len(matches) < len(chosen) or (said := confirmation.answers()) is None:
            return Presentation(context)
        picked = {f"series-{choice.at}": choice.chosen for choice in chosen}
        picked |= {f"base-{choice.at}": choice.base for choice in chosen}
        return Presentation(context, {"choices": picked, "said": said})

    def save(self, source: Source, result: Json, answers: Json, *, by: User | None) -> Saved:
        report_progress("Die Werte werden gespeichert")
        choices = given_choices(_FOUND.validate_python(result["series"]), answers["choices"])
        chosen = matched(choices, _our_series(), may_add=True)  # `present` has checked that
        matches = [choice.match for choice in chosen if choice.match]
        done = import_series(matches=matches, origin=source.origin, by=by, **answers["said"])
        first = matches[0]
        series_url = f"{first.series.get_absolute_url()}?basis={first.base_year or NO_BASE}"
        url = series_url if "series" in self.options else reverse(self.home_route)
        return Saved(f"Übernommen: {done.summary}.", url)


def _our_series() -> list[IndexSeries]:
    return list(IndexSeries.objects.prefetch_related("editions"))
