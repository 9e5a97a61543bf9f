"""Importing a tariff takes up to a second, so each test process does it once and keeps the rows."""

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from pricing import catalogue
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff

_outcomes = {}
_seeds = {}


def replay(load, *arguments):
    """Leave the tables of `pricing` as `load(*arguments)` does. It must write to no others.

    It really runs whenever the arguments or the rows that it starts from are new.
    """
    before = _rows()
    key = (load, arguments, repr(before))
    if key in _outcomes:
        _put(_outcomes[key])
    else:
        load(*arguments)
        _outcomes[key] = {model: rows for model, rows in _rows().items() if rows != before[model]}
    catalogue.forget_loaded()  # a test may still alter what is published, as no user can


def remember_seeds():
    _seeds.update({model: rows for model, rows in _rows().items() if rows})


def restore_seeds():
    """A flush seeds the tables anew under other ids, which `replay` would take for new rows."""
    _put(_seeds)


def published_tariff(text, *, supplier="Werke"):
    """The tariff of a file, published by a supplier of that name."""
    replay(_publish, text, supplier)
    return Supplier.objects.get(name=supplier).tariffs.latest("pk")


def _publish(text, name):
    address = {"street": "Weg 1", "postcode": "12345", "city": "Ort"}
    supplier, _ = Supplier.objects.get_or_create(name=name, defaults=address)
    import_tariff(text.encode(), supplier=supplier, publish=True)


def _rows():
    with connection.cursor() as cursor:
        return {
            model: cursor.execute(f"SELECT * FROM {model._meta.db_table} ORDER BY 1").fetchall()
            for model in apps.get_app_config("pricing").get_models(include_auto_created=True)
        }


@transaction.atomic
def _put(tables):
    with connection.cursor() as cursor:
        for model, rows in tables.items():
            table, blanks = model._meta.db_table, ", ".join(["%s"] * len(rows[0]))
            cursor.execute(f"DELETE FROM {table}")
            cursor.executemany(f"INSERT INTO {table} VALUES ({blanks})", rows)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)
