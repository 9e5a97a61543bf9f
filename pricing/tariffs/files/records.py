"""From a tariff file's tables to checked, stored records."""

from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Field, Model

from pricing.engine.errors import Refusal, quoted
from pricing.models import Clause, Tariff, TariffVersion
from pricing.tariffs.files.format import (
    VERSION,
    Data,
    Layout,
    at,
    entries,
    expect_keys,
    read_field,
    read_text,
)

Record = TypeVar("Record", bound=Model)


def create_version(tariff: Tariff, data: Data) -> TariffVersion:
    """A new draft from what `version_data` gives. Call it inside a transaction."""
    return create_record(TariffVersion(tariff=tariff), VERSION, data)


def create_record(record: Record, layout: Layout, data: object) -> Record:
    fields = layout.fields
    data = expect_keys(data, *fields, *layout.children)
    for name in (name for name in fields if name in data):
        with at(name):
            setattr(record, name, _read(record, fields[name], data[name]))
    save_checked(record)
    for name, child in layout.children.items():
        for position, (place, item) in enumerate(entries(data, name)):
            with at(place):
                create_record(child.model(**{child.parent: record}, position=position), child, item)
    return record


def save_checked(record: Model) -> None:
    try:
        record.full_clean(
            exclude=[f.name for f in record._meta.fields if f.null and not f.editable]
        )
    except ValidationError as error:
        name, messages = next(iter(error.message_dict.items()))
        if name == NON_FIELD_ERRORS:
            raise Refusal(messages[0]) from None
        with at(name):
            raise Refusal(messages[0]) from None
    record.save()


def _read(record: Any, field: "Field[Any, Any]", value: object) -> object:
    if not isinstance(related := field.related_model, type):
        return read_field(field, value)
    known = record.version.clauses.all() if related is Clause else related._default_manager.all()
    if found := known.filter(code=read_text(value)).first():
        return found
    codes = ", ".join(known.values_list("code", flat=True)[:20]) or "keine"
    raise Refusal(f"{related._meta.verbose_name} {quoted(value)} gibt es nicht. Bekannt: {codes}.")
