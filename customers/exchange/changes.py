"""Changing a stored record as a list says, in words that the preview shows."""

from collections.abc import Mapping
from typing import Any

from django.db import models

from customers.exchange.lines import shown


def change_fields(record: models.Model, values: Mapping[str, object]) -> list[str]:
    """Set the fields of a record without saving it, and describe the changes."""
    changes = describe_changes(record, values)
    for name, value in values.items():
        setattr(record, name, value)
    return changes


def describe_changes(record: models.Model, values: Mapping[str, object]) -> list[str]:
    """Return `Ort: Alt → Neu` for each value that differs from the record's."""
    changes = []
    for name, new in values.items():
        if (old := getattr(record, name)) != new:
            field: Any = record._meta.get_field(name)
            changes.append(f"{field.verbose_name}: {_label(field, old)} → {_label(field, new)}")
    return changes


def _label(field: Any, value: object) -> str:
    return shown(dict(field.flatchoices).get(value, value)) if value else "–"
