"""From a tariff file's tables to checked, stored records."""

from collections.abc import Mapping
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Field, Model

from pricing.engine.errors import Refusal, quoted
from pricing.models import Clause, Tariff, TariffVersion
from pricing.models.parts import Part
from pricing.tariffs.files.format import VERSION, RecordFormat
from pricing.tariffs.files.values import Data, at, entries, expect_keys, read_field, read_text

Record = TypeVar("Record", bound=Model)


def create_version(tariff: Tariff, data: Data) -> TariffVersion:
    """Store a new draft from what `version_data` gives. Call it inside a transaction."""
    return create_record(TariffVersion(tariff=tariff), VERSION, data)


def create_record(record: Record, record_format: RecordFormat, data: object) -> Record:
    """Fill a new record from a table of the file, and store it with all that belongs to it."""
    data = expect_keys(data, *record_format.names)
    for key in record_format.keys:
        if key.name in data:
            with at(key.name):
                value = _read(record, record_format.field_of(key), data[key.name])
                setattr(record, key.field_name, value)
    _save_checked(record, {key.field_name: key.name for key in record_format.keys})
    for each in record_format.lists:
        link_to_owner = {each.manager_of(record).field.name: record}
        for position, (place, item) in enumerate(entries(data, each.name)):
            with at(place):
                child = each.format.model(**link_to_owner)
                if isinstance(child, Part):
                    child.position = position
                create_record(child, each.format, item)
    return record


def _save_checked(record: Model, key_names: Mapping[str, str]) -> None:
    """Store a record, or refuse with its first fault, placed at the key of the faulty field."""
    set_later = [field.name for field in record._meta.fields if field.null and not field.editable]
    try:
        record.full_clean(exclude=set_later)
    except ValidationError as error:
        field_name, messages = next(iter(error.message_dict.items()))
        if field_name == NON_FIELD_ERRORS:
            raise Refusal(messages[0]) from None
        with at(key_names.get(field_name, field_name)):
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
