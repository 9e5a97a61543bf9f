"""The page for trouble that is no fault of the user's."""

import sys
from http import HTTPStatus

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from config.operation.disk import DISK_FULL, is_disk_full
from pricing.common.pages import is_htmx


def server_error(request: HttpRequest) -> HttpResponse:
    """Answer an error that nothing else has, be it in a view or in a middleware."""
    if is_disk_full(sys.exception()):
        return trouble_page(
            request,
            heading="Das ließ sich nicht speichern",
            advice=f"{DISK_FULL} Bitte sagen Sie Ihrer Administration Bescheid.",
            status=HTTPStatus.INSUFFICIENT_STORAGE,
        )
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        return trouble_page(
            request,
            heading="Die Datenbank antwortet nicht",
            advice="Bitte versuchen Sie es gleich noch einmal. Bleibt es dabei, sagen Sie bitte "
            "Ihrer Administration Bescheid.",
            status=HTTPStatus.SERVICE_UNAVAILABLE,
        )
    return defaults.server_error(request)


def trouble_page(request: HttpRequest, *, heading: str, advice: str, status: int) -> HttpResponse:
    """Render a message without the database. To htmx it goes as text, which the shell shows."""
    if is_htmx(request):
        return HttpResponse(f"{heading}. {advice}", "text/plain; charset=utf-8", status)
    page = render_to_string("config/trouble.html", {"heading": heading, "advice": advice})
    return HttpResponse(page, status=status)
