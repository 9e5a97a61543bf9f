"""What all ModelAdmins and inlines are built on."""

from typing import Any, ClassVar

from django import forms
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from unfold import admin as unfold

from pricing.common.forms import DateField
from pricing.common.history import history_entries
from pricing.common.pages import render_page

_FIELDS = {
    models.DateField: {"form_class": DateField, "widget": forms.DateInput},
    models.URLField: {"assume_scheme": "https"},
}


class ModelAdmin(unfold.ModelAdmin):
    """This admin adds German dates, a hint for empty lists and a readable history page."""

    formfield_overrides: ClassVar[Any] = _FIELDS
    list_per_page = 50
    show_full_result_count = False
    warn_unsaved_form = True
    empty_value_display = "–"
    empty_hint = ""  # what to do next, shown while the list is empty

    def get_histories(self, obj: Any) -> list[models.QuerySet[Any]]:
        """The records on the history page. Extend it with those of an object's parts."""
        return [obj.history.all()] if hasattr(obj, "history") else []

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        """Unlike django-simple-history's own page, this offers no way back to an old state."""
        obj = self.get_object(request, unquote(object_id))
        if not self.has_view_permission(request, obj):
            raise PermissionDenied
        if obj is None:
            raise Http404
        if not (histories := self.get_histories(obj)):
            return super().history_view(request, object_id, extra_context)
        context = {"subject": obj, "meta": self.opts, "entries": history_entries(*histories)}
        return render_page(request, "shell/history.html", context, title="Verlauf")


class TabularInline(unfold.TabularInline):
    """This inline takes German dates, and labels each field for screen readers."""

    formfield_overrides = _FIELDS
    extra = 0

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **options)
        if field:
            field.widget.attrs["aria-label"] = field.label  # a column heading is no label
        return field


class StackedInline(unfold.StackedInline):
    """This inline takes German dates."""

    formfield_overrides = _FIELDS
    extra = 0


def badge(text: str, tone: str = "") -> SafeString:
    """Show a status in a list column. The tones are `info`, `success`, `warning` and `danger`."""
    return format_html('<span class="badge {}">{}</span>', tone, text)


def figure(text: str) -> SafeString:
    """Show a figure in a list column, aligned right."""
    return format_html('<span class="figure">{}</span>', text)
