"""A whole tariff as a tariff file."""

from dataclasses import replace
from datetime import date

import tomli_w
from django.db.models import Model, prefetch_related_objects

from pricing import catalogue
from pricing.engine.indices import Indices, Need
from pricing.engine.records import Record
from pricing.models import Component, IndexSeries, PriceRound, Tariff, TariffVersion, VatClass
from pricing.suppliers.usual_vat import USUAL_CLASSES
from pricing.tariffs.files.format import (
    FORMAT,
    SERIES,
    TARIFF,
    VAT_CLASS,
    VERSION,
    RecordFormat,
    RecordList,
)
from pricing.tariffs.files.values import Data, spelled


def export_tariff(tariff: Tariff) -> str:
    """Write every version, its approved rounds, its own VAT classes and the series it follows."""
    series: Indices = {}
    versions = []
    for version in tariff.versions.all():
        indices = catalogue.indices_for(catalogue.definition(version))
        series = {**series, **indices}
        approved = version.rounds.filter(status=PriceRound.Status.APPROVED)
        rounds = list(filter(None, (_round_data(each, indices) for each in approved)))
        versions.append(
            _filled({"published": version.is_published, **version_data(version), "rounds": rounds})
        )
    head = {"format": FORMAT, "code": tariff.code, "name": tariff.name, "kind": tariff.kind}
    head |= record_data(tariff, TARIFF)
    body = {
        "supplier": tariff.supplier.name,
        "versions": versions,
        "vat_classes": [record_data(item, VAT_CLASS) for item in _own_vat_classes(tariff)],
        "series": [
            _series_data(item)
            for item in IndexSeries.objects.filter(code__in=series).order_by("code")
        ],
    }
    return tomli_w.dumps(head | _filled(body), multiline_strings=True)


def version_data(version: TariffVersion) -> Data:
    """Return a version and its parts as the file spells them."""
    return record_data(version, VERSION)


def record_data(record: Model, record_format: RecordFormat) -> Data:
    """Return a record and all that belongs to it, without what stands at its default."""
    data = {}
    for key in record_format.keys:
        value = spelled(getattr(record, key.field_name))
        if value != spelled(record_format.field_of(key).get_default()):
            data[key.name] = value
    return data | _filled({each.name: _list_data(record, each) for each in record_format.lists})


def _list_data(owner: Model, record_list: RecordList) -> list[Data]:
    records = list(record_list.manager_of(owner).all())
    prefetch_related_objects(records, *(each.relation for each in record_list.format.lists))
    return [record_data(record, record_list.format) for record in records]


def _own_vat_classes(tariff: Tariff) -> list[VatClass]:
    """Those that the tariff uses and that another installation may lack."""
    used = Component.objects.filter(version__tariff=tariff).values("vat_class")
    return list(VatClass.objects.filter(pk__in=used).exclude(code__in=USUAL_CLASSES))


def _series_data(series: IndexSeries) -> Data:
    editions = []
    for edition in series.editions.order_by("pk").prefetch_related("values"):
        values = edition.values.all()
        data = {
            "base_year": edition.base_year,
            "provisional": [value.period for value in values if value.is_provisional],
            "values": {value.period: spelled(value.value) for value in values},
        }
        editions.append(_filled(data))
    return record_data(series, SERIES) | _filled({"editions": editions})


def _round_data(price_round: PriceRound, indices: Indices) -> Data:
    """No prices: they follow. Index values only where the series has moved on since."""
    adjustment = price_round.adjustment
    if record := adjustment.record:
        return _record_data(record, adjustment.effective_on) if record.charged else {}
    used = {
        Need(reading.series, reading.base_year, item.period): replace(item, weight=None)
        for clause in adjustment.clauses
        for reading in clause.readings
        for item in reading.observations
    }
    revised = [
        {"series": need.series, "period": need.period.key, "value": spelled(item.value)}
        | _filled({"base_year": need.base_year, "provisional": item.is_provisional})
        for need, item in used.items()
        if need.found_in(indices) != item
    ]
    waivers = [
        {"row": key, "price": spelled(waiver.price), "reason": waiver.reason}
        for key, waiver in adjustment.waivers.items()
    ]
    return _filled({"effective_on": adjustment.effective_on, "used": revised, "waivers": waivers})


def _record_data(record: Record, on: date) -> Data:
    charged = [{"row": each.key, "price": spelled(each.price)} for each in record.charged]
    values = [{"symbol": key, "value": spelled(value)} for key, value in record.values.items()]
    return _filled({"effective_on": on, "charged": charged, "values": values})


def _filled(data: Data) -> Data:
    return {key: value for key, value in data.items() if value}
