"""Telling which tariffs' prices may have changed, whatever has changed them."""

from collections import defaultdict
from functools import cache
from importlib.metadata import version as installed_version

from django.db.models import Count, Max, Q, QuerySet

from customers.models import ComparedTariff, ContractState, InheritedState
from pricing.common.staleness import fingerprint
from pricing.models import IndexValue, PriceRound, Symbol, Takeover, TariffVersion, VatClass

TARIFF = "clause__version__tariff"


def changed_tariffs() -> dict[int, str]:
    """Return the new stamp of each tariff whose contracts have not been queued for it, by key."""
    queued = dict(ComparedTariff.objects.values_list("tariff", "stamp"))
    return {pk: stamp for pk, stamp in _stamps().items() if queued.get(pk) != stamp}


def contract_keys_on(tariffs: list[int]) -> list[QuerySet[ContractState | InheritedState, int]]:
    """Return the queries for the contracts whose prices rest, or once rested, on these tariffs."""
    versions = TariffVersion.objects.filter(tariff__in=tariffs)
    tables = (ContractState.objects, InheritedState.objects)
    states = (table.filter(version__in=versions).order_by() for table in tables)
    return [each.values_list("contract", flat=True) for each in states]


def _stamps() -> dict[int, str]:
    """A stamp covers all that a contract's prices follow from, but for the contract itself."""
    published = TariffVersion.objects.published()
    approved = PriceRound.objects.filter(status=PriceRound.Status.APPROVED).order_by()
    takeovers = Takeover.objects.filter(symbol__clause__version__in=published).order_by("pk")
    facts: dict[int, list[object]] = defaultdict(list)
    for tariff, *fact in (
        *published.order_by("pk").values_list("tariff", "pk", "published_at"),
        *approved.values_list("version__tariff").annotate(Count("pk"), Max("approved_at")),
        *takeovers.values_list(f"symbol__{TARIFF}", "pk", "starts_on", "old_value", "new_value"),
        *_values_read_outside_rounds(published),
    ):
        facts[tariff].append(fact)
    vat = VatClass.objects.order_by("pk", "rates__starts_on")
    rates = list(vat.values_list("code", "is_taxable", "rates__starts_on", "rates__percent"))
    return {tariff: fingerprint(_release(), rates, found) for tariff, found in facts.items()}


def _values_read_outside_rounds(versions: QuerySet[TariffVersion]) -> list[tuple[int, str]]:
    """A round keeps its own values, but a base value may be read from its series."""
    reads_its_base = Q(base_value=None) | Q(clause__base_at_contract_start=True)
    symbols = Symbol.objects.filter(reads_its_base, clause__version__in=versions)
    rows = symbols.values_list(TARIFF, "series", "takeovers__series")
    read = sorted({(tariff, key) for tariff, *keys in rows for key in keys if key})
    stored = IndexValue.objects.filter(edition__series__in={key for _, key in read})
    values: dict[int, list[object]] = defaultdict(list)
    for series, *value in stored.order_by("pk").values_list("edition__series", "period", "value"):
        values[series].append(value)
    stamps = {series: fingerprint(found) for series, found in values.items()}
    return [(tariff, stamps.get(series, "")) for tariff, series in read]


@cache
def _release() -> str:
    """A new release may correct a rule."""
    return installed_version("tarifwerk")
