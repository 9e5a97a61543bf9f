"""The page on which a draft is checked, read back and published."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from pricing import catalogue
from pricing.common.pages import StaffRequest, is_htmx, requires
from pricing.common.refusals import refusal_as_error
from pricing.engine.errors import Refusal
from pricing.models import TariffVersion
from pricing.tariffs import operations
from pricing.tariffs.comparison import price_changes_since
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.forms.publishing import ClauseConfirmationForm, PublishForm
from pricing.tariffs.publishing import rounds_after_start
from pricing.tariffs.read_back import read_back
from pricing.tariffs.sheet import VersionSheet
from pricing.tariffs.succession import outdated_prices, predecessor
from pricing.tariffs.views.shared import find_version, form_page, posted, refuse_to_open


@requires("pricing.publish_tariffversion")
def publish(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    refuse_to_open(request, version)
    form = PublishForm(posted(request), initial={"starts_on": version.starts_on})
    context = {"version": version, "form": form, "seen": operations.version_fingerprint(version)}
    with rehearsal():
        moved = find_version(pk)
        if form.is_valid():
            with suppress(Refusal):
                operations.move_start(version=moved, starts_on=form.cleaned_data["starts_on"])
        preview = _preview(request, moved)
    if form.is_valid() and not is_htmx(request):
        with refusal_as_error(form):
            _publish(request, version, form, preview)
            messages.success(request, "Die Version ist veröffentlicht.")
            return redirect(version)
    was_tried = form.is_bound and not is_htmx(request)
    context |= preview | {"was_tried": was_tried}
    return form_page(request, "publish", context, title="Veröffentlichen")


def _preview(request: StaffRequest, draft: TariffVersion) -> dict[str, Any]:
    earlier, sheet = predecessor(draft), VersionSheet(draft, draft.starts_on)
    book, indices = catalogue.price_book(draft), catalogue.indices_for(sheet.tariff)
    return {
        "sheet": sheet,
        "components": sheet.components,
        "findings": sheet.findings,
        "earlier": earlier,
        "changes": price_changes_since(earlier, draft) if earlier else [],
        "outdated": outdated_prices(draft),
        "later_rounds": rounds_after_start(draft),
        "clause_forms": [
            ClauseConfirmationForm(
                posted(request), said=said, book=book, indices=indices, today=timezone.localdate()
            )
            for said in read_back(book.tariff, indices)
        ],
    }


def _publish(
    request: StaffRequest, version: TariffVersion, form: PublishForm, preview: dict[str, Any]
) -> None:
    data = form.cleaned_data
    clause_forms: list[ClauseConfirmationForm] = preview["clause_forms"]
    # The operation has more to say about a version that cannot be published at all.
    if not (version.is_published or any(finding.is_error for finding in preview["findings"])):
        if unconfirmed := [f"„{f.said.clause.label}“" for f in clause_forms if not f.is_valid()]:
            raise Refusal(f"Noch offen ist unten die Klausel {', '.join(unconfirmed)}.")
        if preview["later_rounds"] and not data["despite_later_rounds"]:
            raise Refusal(
                "Diese Version beginnt vor Anpassungen, die schon freigegeben sind. "
                "Bitte wählen Sie einen späteren Tag, oder bestätigen Sie das unten."
            )
    operations.publish_draft(
        version=find_version(version.pk),
        starts_on=data["starts_on"],
        by=request.user,
        despite_old_prices=data["despite_old_prices"],
        seen=data["seen"],
        controls=[f.published_price for f in clause_forms if f.is_valid() and f.published_price],
    )
