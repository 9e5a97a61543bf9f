"""What the pages of a tariff and of a version say about rises, and about older prices."""

from typing import Any

from django.db.models import Count, Q
from django.utils import timezone

from customers.models import ContractState, PriceRise
from customers.rises.operations import version_to_raise
from pricing.common.panels import panel
from pricing.models import Tariff
from pricing.tariffs.sheet import VersionSheet

SHOWN = 5


@panel("tariff.main", template="customers/rises/_of_tariff.html", order=-10)
def rises_of_tariff(tariff: Tariff) -> dict[str, Any]:
    rises = PriceRise.objects.filter(version__tariff=tariff).select_related("version__tariff")
    return {"tariff": tariff, "can_rise": bool(version_to_raise(tariff)), "rises": rises[:SHOWN]}


@panel(
    "tariff.main",
    template="customers/rises/_left_behind.html",
    permission="customers.view_contract",
    order=-20,
)
def contracts_on_older_versions(tariff: Tariff) -> dict[str, Any]:
    """A new version reaches no contract by itself, which is easily overlooked."""
    older = list(tariff.versions.published())[:-1]
    is_running = Q(contract__ends_on=None) | Q(contract__ends_on__gte=timezone.localdate())
    latest = ContractState.objects.filter(is_running, version__in=older, ends_on=None)
    counts = dict(latest.order_by().values_list("version").annotate(Count("pk")))
    return {"left_behind": [(each, counts[each.pk]) for each in older if each.pk in counts]}


@panel("version.actions", template="customers/rises/_of_version.html")
def rise_of_version(sheet: VersionSheet) -> dict[str, Any]:
    return {"rise": PriceRise.objects.filter(version=sheet.version).first()}
