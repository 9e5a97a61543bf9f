"""Who changed what and when, from the records of django-simple-history."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Field, QuerySet

from pricing.common.filters import NOTHING, day, moment, number, user_name

MAX_ENTRIES = 200
_ACTIONS = {"+": "angelegt", "~": "geändert", "-": "gelöscht"}


@dataclass(frozen=True)
class FieldChange:
    """A field change holds a field's old and new value as staff read them."""

    label: str
    old: str
    new: str


@dataclass(frozen=True)
class HistoryEntry:
    """An entry says who created, changed or deleted one record, and when."""

    at: datetime
    user: str
    subject: str
    action: str
    reason: str
    changes: list[FieldChange]


def history_entries(*histories: QuerySet[Any]) -> list[HistoryEntry]:
    """Return the latest entries of `Model.history` querysets, for `shell/history_table.html`."""
    records = [
        record
        for history in histories
        for record in history.select_related("history_user")[:MAX_ENTRIES]
    ]
    records.sort(key=lambda record: record.history_date, reverse=True)
    entries = map(_entry, records[:MAX_ENTRIES])
    return [entry for entry in entries if entry.changes or entry.action != _ACTIONS["~"]]


def _entry(record: Any) -> HistoryEntry:
    return HistoryEntry(
        at=record.history_date,
        user=user_name(record.history_user) or "System",
        subject=_subject(record),
        action=_ACTIONS[record.history_type],
        reason=record.history_change_reason or "",
        changes=list(_changes(record)),
    )


def _subject(record: Any) -> str:
    kind = record.instance_type._meta.verbose_name
    try:
        return f"{kind} {record.instance}"
    except ObjectDoesNotExist:  # its name needs something that was deleted since
        return str(kind)


def _changes(record: Any) -> Iterable[FieldChange]:
    """A model names in `history_figure` the field to show when a record comes or goes."""
    if record.history_type != "~" and (name := getattr(record.instance_type, "history_figure", "")):
        field = record.instance_type._meta.get_field(name)
        ends = [NOTHING, _recorded_text(field, record)]
        yield FieldChange(field.verbose_name, *(ends if record.history_type == "+" else ends[::-1]))
    if record.history_type != "~" or (previous := record.prev_record) is None:
        return
    for field in record.tracked_fields:
        old, new = (_recorded_text(field, state) for state in (previous, record))
        if old != new and field.editable:
            yield FieldChange(str(field.verbose_name), old, new)


def _recorded_text(field: Field[Any, Any], record: Any) -> str:
    """A model words a field's JSON itself, in a property `<field>_text`."""
    if hasattr(record.instance_type, f"{field.name}_text"):
        return getattr(record.instance, f"{field.name}_text") or NOTHING
    return field_text(field, getattr(record, field.attname))


def field_text(field: Field[Any, Any], value: Any) -> str:
    """Word a field's value for staff: a choice by its label, a related record by its name."""
    if value is None or value == "":
        return NOTHING
    if field.is_relation:
        related: Any = field.related_model
        return str(related._base_manager.filter(pk=value).first() or "gelöschter Eintrag")
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    return _plain(value)


def _plain(value: object) -> str:
    match value:
        case bool():
            return "ja" if value else "nein"
        case datetime():
            return moment(value)
        case date():
            return day(value)
        case Decimal():
            return number(value)
        case dict():
            return "; ".join(f"{key}: {_plain(item)}" for key, item in value.items()) or NOTHING
        case list():
            return ", ".join(map(_plain, value)) or NOTHING
    return str(value)
