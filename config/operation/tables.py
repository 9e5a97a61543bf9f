"""Whole tables as lines of JSON, in a form that SQLite and PostgreSQL both read back."""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from django.apps.registry import Apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Field, Model

BATCH = 2000
FLEETING = ("django_session", "config_submission")
Table = type[Model]


def tables_of(apps: Apps) -> dict[str, Table]:
    """Return all tables by name, but those that hold nothing worth keeping."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and not model._meta.proxy and model._meta.db_table not in FLEETING
    }


@contextmanager
def snapshot() -> Iterator[None]:
    """Let all reads within the block see one moment, and hold up no writer."""
    is_sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        # Not `atomic`, which on SQLite takes the write lock.
        cursor.execute("BEGIN DEFERRED" if is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump_rows(table: Table) -> Iterator[str]:
    """Yield each row of a table as a line of JSON."""
    rows = table._base_manager.order_by("pk").values(*(field.attname for field in _fields(table)))
    for row in rows.iterator(BATCH):
        yield json.dumps(row, default=_as_text, ensure_ascii=False) + "\n"


@transaction.atomic
def replace_rows(contents: dict[Table, Iterable[bytes]]) -> None:
    """Write with plain SQL, so that no default, time stamp or signal alters a row."""
    names = [table._meta.db_table for table in contents]
    connection.ops.execute_sql_flush(connection.ops.sql_flush(no_style(), names))
    with connection.cursor() as cursor:
        for table, lines in contents.items():
            fields = _fields(table)
            rows = (_as_parameters(json.loads(line), fields) for line in lines)
            while batch := list(islice(rows, BATCH)):
                cursor.executemany(_insert(table, fields), batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(contents)):
            cursor.execute(statement)


def _fields(table: Table) -> list[Field[Any, Any]]:
    return [field for field in table._meta.local_concrete_fields if not field.generated]


def _as_text(value: object) -> str:
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _as_parameters(row: dict[str, Any], fields: list[Field[Any, Any]]) -> list[Any]:
    return [
        field.get_db_prep_save(field.to_python(row[field.attname]), connection) for field in fields
    ]


def _insert(table: Table, fields: list[Field[Any, Any]]) -> str:
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    return f"INSERT INTO {quote(table._meta.db_table)} ({columns}) VALUES ({marks})"
