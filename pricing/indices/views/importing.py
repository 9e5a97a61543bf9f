"""The ways into the preview of index values: uploading and fetching."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from pricing.common.imports.importers import preview_url
from pricing.common.imports.views import preview_page, upload_page
from pricing.common.pages import StaffRequest, requires
from pricing.common.refusals import refusal_as_message
from pricing.indices.fetching import fetch_for_preview
from pricing.indices.importer import IndexImporter
from pricing.indices.views.entering import MAY_ENTER
from pricing.models import IndexSeries


@requires(MAY_ENTER)
def upload(request: StaffRequest) -> HttpResponse:
    """Ask for a file of index values."""
    return upload_page(request, IndexImporter())


@requires(MAY_ENTER)
def preview(request: StaffRequest, pk: int) -> HttpResponse:
    """Show what a file of index values would do."""
    return preview_page(request, IndexImporter, pk)


@requires(MAY_ENTER)
@require_POST
def fetch(request: StaffRequest, pk: int) -> HttpResponse:
    """Fetch a series from GENESIS into the preview."""
    series = get_object_or_404(IndexSeries, pk=pk)
    with refusal_as_message(request):
        return redirect(preview_url(fetch_for_preview(series=series)))
    return redirect(series)
