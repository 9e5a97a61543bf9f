"""The index series that a tariff file brings along. Stored values are never overwritten."""

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number
from pricing.engine.periods import Frequency, Period
from pricing.models import IndexEdition, IndexSeries, IndexValue
from pricing.tariffs.files.format import EDITION, SERIES
from pricing.tariffs.files.records import create_record
from pricing.tariffs.files.values import (
    at,
    entries,
    expect,
    expect_keys,
    read_decimal,
    read_text,
)


def import_series(item: object) -> None:
    """Add a file's series and values where they are missing. A differing value is refused."""
    data = expect_keys(item, *SERIES.names, "editions", required=("code",))
    series = IndexSeries.objects.filter(code=read_text(data["code"])).first()
    if series is None:
        own = {key: value for key, value in data.items() if key != "editions"}
        series = create_record(IndexSeries(), SERIES, own)
    elif data.get("frequency", series.frequency) != series.frequency:
        raise Refusal(f"Die vorhandene Reihe „{series}“ hat einen anderen Turnus.")
    for place, edition in entries(data, "editions"):
        with at(place):
            _import_edition(series, edition)


def _import_edition(series: IndexSeries, item: object) -> None:
    data = expect_keys(item, "base_year", "provisional", "values")
    base_year = expect(data["base_year"], int) if "base_year" in data else None
    edition = series.editions.filter(base_year=base_year).first()
    if edition is None:
        own = {key: value for key, value in data.items() if key in EDITION.names}
        edition = create_record(IndexEdition(series=series), EDITION, own)
    stored = dict(edition.values.values_list("period", "value"))
    provisional = expect(data.get("provisional", []), list)
    for key, text in expect(data.get("values", {}), dict).items():
        with at(key[:20]):
            period, value = Period.from_key(key), read_decimal(text)
            if period.frequency is not Frequency(series.frequency).of_periods:
                raise Refusal(f"Die Reihe ist {series.get_frequency_display()}.")
            if key not in stored:
                IndexValue.objects.create(
                    edition=edition, period=key, value=value, is_provisional=key in provisional
                )
            elif stored[key] != value:
                raise Refusal(
                    f"Die Datei nennt {format_number(value)}, gespeichert ist "
                    f"{format_number(stored[key])}. Bitte eines von beiden berichtigen."
                )
