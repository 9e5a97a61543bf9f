"""Lets the class-based views of Django and allauth render in the product's look."""

from typing import Any

from django.contrib import admin
from django.http import HttpResponse


class InShell:
    """This mixin gives a view's template the title and the context that the shell needs."""

    request: Any
    title: Any

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        context = admin.site.each_context(self.request) | context | {"title": self.title}
        return super().render_to_response(context, **options)  # type: ignore[misc]
