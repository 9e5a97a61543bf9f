"""Users' files hold these keys. Add to them if need be, but never change or drop one."""

import pytest

from pricing.engine.errors import Refusal
from pricing.models import IndexSeries
from pricing.tariffs.files.exporting import record_data
from pricing.tariffs.files.format import EDITION, SERIES, TARIFF, VERSION, Key, RecordFormat
from pricing.tariffs.files.records import create_record
from pricing.tariffs.files.values import spelled

# After "=" stands what a file means by leaving the key out, unless that is nothing.
KEYS = {
    "": "code name kind=heat term_months renewal_months notice_months notice_weeks notice_days "
    "notice_to instalments_per_year=12 instalment_step=0,01 instalment_from=change",
    "series": "code name frequency unit source link genesis_table genesis_variable genesis_code",
    "series.editions": "base_year",
    "versions": "starts_on totals_from=net gross_follows_vat gross_rounding=half_up continues "
    "source notes",
    "versions.inputs": "name label kind=number unit help places=2 minimum=0 maximum default "
    "example ask_when formula role",
    "versions.inputs.options": "value label",
    "versions.inputs.rules": "condition message",
    "versions.clauses": "code label formula price_symbol previous_price_symbol months "
    "follows_series first_on mean_places ratio_places term_places factor_places interim_places "
    "round_to=0,01 is_chained threshold_percent threshold_on=price applies_to_sum "
    "base_at_contract_start note",
    "versions.clauses.symbols": "name label element=cost series window=valid window_length=12 "
    "window_lag window_month=1 window_years_back window_weights base_value base_period base_year "
    "constant formula counts counts_from",
    "versions.clauses.symbols.takeovers": "starts_on series base_year old_value new_value "
    "explanation",
    "versions.components": "code label group billing=once unit=€ vat_class stated=net condition "
    "quantity amount table=flat by clause ends_on shows_monthly sum_row note",
    "versions.components.rows": "up_to option label price pricing=fixed lump_sum",
    "versions.components.rows.controls": "on net gross monthly",
    "versions.components.factors": "label table=flat by",
    "versions.components.factors.rows": "up_to option value",
}


def formats_within(path, record_format):
    found = {path: record_format}
    for each in record_format.lists:
        found |= formats_within(f"{path}.{each.name}", each.format)
    return found


def described(record_format, key):
    default = spelled(record_format.field_of(key).get_default())
    return f"{key.name}={default}" if default else key.name


def test_the_keys_and_their_defaults_are_those_of_format_1():
    formats = {"": TARIFF, "series": SERIES, "series.editions": EDITION}
    formats |= formats_within("versions", VERSION)
    assert {
        path: " ".join(described(record_format, key) for key in record_format.keys)
        for path, record_format in formats.items()
    } == KEYS


def test_every_field_that_staff_can_edit_has_a_key():
    """Or else an export, and the copy of a version, would lose it."""
    owners = {"tariff", "version", "input", "clause", "symbol", "component", "row", "factor"}
    for record_format in [SERIES, *formats_within("versions", VERSION).values()]:
        fields = record_format.model._meta.fields
        editable = {field.name for field in fields if field.editable and not field.primary_key}
        assert editable - {key.field_name for key in record_format.keys} <= owners


def test_a_key_outlives_the_renaming_of_its_field(db):
    keys = (Key("code"), Key("title", stored_as="name"), Key("frequency"))
    renamed = RecordFormat(model=IndexSeries, keys=keys)
    data = {"code": "probe", "title": "Probe", "frequency": "monthly"}
    series = create_record(IndexSeries(), renamed, data)
    assert series.name == "Probe"
    assert record_data(series, renamed) == data
    with pytest.raises(Refusal, match=r"^title: "):
        create_record(IndexSeries(), renamed, data | {"code": "leer", "title": ""})
