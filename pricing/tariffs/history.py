"""Everything that was recorded about a version and its parts, deleted ones too."""

from typing import Any

from pricing import models
from pricing.common.filters import user_name
from pricing.common.history import HistoryEntry, history_entries

# Each kind of part after its owner, with the field that points to it.
_OWNED: list[tuple[Any, str, Any]] = [
    (models.Input, "version", models.TariffVersion),
    (models.Option, "input", models.Input),
    (models.Rule, "input", models.Input),
    (models.Component, "version", models.TariffVersion),
    (models.PriceRow, "component", models.Component),
    (models.Control, "row", models.PriceRow),
    (models.Factor, "component", models.Component),
    (models.FactorRow, "factor", models.Factor),
    (models.Clause, "version", models.TariffVersion),
    (models.Symbol, "clause", models.Clause),
    (models.Takeover, "symbol", models.Symbol),
]


def history_of(version: models.TariffVersion) -> list[HistoryEntry]:
    """Return who changed what in a version and its parts, the latest first."""
    histories = {models.TariffVersion: version.history.all()}
    for model, field, owner in _OWNED:
        owners = histories[owner].values("id")
        histories[model] = model.history.filter(**{f"{field}_id__in": owners})
    entries = history_entries(*histories.values())
    if version.published_at:
        user = user_name(version.published_by) or "System"
        entries.append(
            HistoryEntry(version.published_at, user, "Version", "veröffentlicht", "", [])
        )
    return sorted(entries, key=lambda entry: entry.at, reverse=True)
