"""The way to the workbench, from a version's page."""

from typing import Any

from pricing.common.panels import panel
from pricing.tariffs.sheet import VersionSheet


@panel("version.actions", template="quotes/workbench/_of_version.html", order=-1)
def workbench_of_version(sheet: VersionSheet) -> dict[str, Any]:
    """Offer the workbench where a version has a clause."""
    return {"sheet": sheet}
