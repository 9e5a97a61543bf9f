"""A small tariff on one invented series, whose figures can be checked by hand."""

from datetime import date
from decimal import Decimal

from pricing.engine.periods import Period
from pricing.indices.files import IndexReading
from pricing.indices.values import ValueEntry, save_values, stored_readings
from pricing.models import IndexSeries, TariffVersion
from pricing.rounds.operations import adopt_round
from pricing.tariffs.files.importing import import_tariff
from tests.examples import load_example
from tests.replay import replay

OLD_BASE = {"2020-11": "104.8", "2020-12": "105.2", "2021-11": "110.0", "2021-12": "110.5"}
NEW_BASE = {"2020-11": "99.8", "2020-12": "100.2", "2021-11": "105.0", "2021-12": "105.4"}
TARIFF = """
format = 1
code = "probe"
name = "Probewärme"
kind = "heat"

[[versions]]
starts_on = 2021-01-01
published = true

[[versions.components]]
code = "grundpreis"
label = "Grundpreis"
billing = "yearly"
unit = "€/Jahr"
vat_class = "waerme"
clause = "gp"
rows = [{{ price = "100,00" }}]

[[versions.clauses]]
code = "gp"
label = "Grundpreis"
formula = "P = P0 × (0,4 + 0,6 × V/V0)"
price_symbol = "P0"
months = [1]
is_chained = {is_chained}

[[versions.clauses.symbols]]
name = "V"
series = "verbraucherpreisindex"
window = "mean"
window_length = 2
base_value = "105,0"
base_period = "2020-11..2020-12"
base_year = 2015
"""


def series(code="verbraucherpreisindex"):
    return IndexSeries.objects.get(code=code)


def entries(values, base_year=2015, code="verbraucherpreisindex"):
    """From `{"2023-01": "105.7 p"}`; None takes a value away."""
    return [
        ValueEntry(
            series(code),
            base_year,
            Period.from_key(key),
            text and IndexReading(Decimal(text.removesuffix(" p")), text.endswith("p")),
        )
        for key, text in values.items()
    ]


def store(values, base_year=2015, code="verbraucherpreisindex", **options):
    return save_values(entries=entries(values, base_year, code), by=None, **options)


def stored(base_year=2015, code="verbraucherpreisindex"):
    return {p.key: str(reading) for p, reading in stored_readings(series(code), base_year).items()}


def small_tariff(*, is_chained=False):
    """Its round of 2022 is approved at 103,00; that of 2023 lacks November and December."""
    replay(_load_small_tariff, is_chained)
    return TariffVersion.objects.get(tariff__code="probe")


def _load_small_tariff(is_chained):
    store(OLD_BASE)
    text = TARIFF.format(is_chained=str(is_chained).lower())
    supplier = load_example("solar").tariff.supplier
    import_tariff(text.encode(), supplier=supplier, publish=True, by=None)
    version = supplier.tariffs.get(code="probe").versions.get()
    adopt_round(version=version, on=date(2022, 1, 1), waivers={}, used={}, by=None)
