"""How a view checks permission and renders inside the shell."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.middleware.csrf import get_token
from django.shortcuts import render

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


class StaffRequest(HttpRequest):
    """A view behind `requires` receives this request, whose user is signed in."""

    user: User


def requires(*permissions: str) -> Callable[[View], View]:
    """Let in signed-in staff who hold all of `permissions`."""

    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.has_perms(permissions):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        protected = admin.site.admin_view(guarded)
        protected.required_permissions = permissions  # type: ignore[attr-defined]
        return cast(View, protected)

    return guard


def render_page(
    request: HttpRequest,
    template: str,
    context: Mapping[str, Any] | None = None,
    *,
    title: str,
    status: int = 200,
) -> HttpResponse:
    """Render a template that extends `shell/page.html`."""
    get_token(request)  # sets the cookie from which htmx takes its CSRF token
    shell = admin.site.each_context(request)
    return render(request, template, {**shell, "title": title, **(context or {})}, status=status)


def is_htmx(request: HttpRequest) -> bool:
    """Tell whether the request asks for a part of a page."""
    return "HX-Request" in request.headers
