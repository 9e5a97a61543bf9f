"""How a `Refusal` reaches the user."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from pricing.common.pages import is_htmx, render_page
from pricing.engine.errors import Refusal


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """End the block at a refusal, and show it at the top of the next page."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, str(refusal))


@contextmanager
def refusal_as_error(form: BaseForm, field: str | None = None) -> Iterator[None]:
    """End the block at a refusal, and show it beside `field`, or else above the form."""
    try:
        yield
    except Refusal as refusal:
        form.add_error(field, str(refusal))


class RefusalMiddleware(MiddlewareMixin):
    """A refusal that no view caught becomes a page of its own."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, Refusal):
            return None
        status = HTTPStatus.UNPROCESSABLE_ENTITY
        if is_htmx(request):
            return HttpResponse(str(error), "text/plain; charset=utf-8", status)
        return render_page(
            request,
            "shell/refusal.html",
            {"refusal": error},
            title="Das geht so nicht",
            status=status,
        )
