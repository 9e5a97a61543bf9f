"""A correction beside the round that it replaces: only what differs."""

from collections.abc import Iterator
from dataclasses import dataclass

from pricing.engine.adjustment import Adjustment
from pricing.engine.indices import Observation
from pricing.engine.numbers import format_amount

Figures = dict[tuple[object, ...], tuple[str, str]]  # a label and a figure, by what they stand for


@dataclass(frozen=True)
class Difference:
    """A difference is one figure in both rounds. It is empty on the side that lacks it."""

    label: str
    replaced: str
    corrected: str


@dataclass(frozen=True, kw_only=True)
class CorrectionReview:
    """This is what an approver needs to see that the right thing was corrected."""

    values: list[Difference]
    prices: list[Difference]


def review_of_correction(replaced: Adjustment, corrected: Adjustment) -> CorrectionReview:
    """Set the index values and the prices of two rounds of one day side by side."""
    return CorrectionReview(
        values=list(_differences(_values(replaced), _values(corrected))),
        prices=list(_differences(_prices(replaced), _prices(corrected))),
    )


def _differences(old: Figures, new: Figures) -> Iterator[Difference]:
    for key, (label, _) in (old | new).items():
        before, after = (side.get(key, ("", ""))[1] for side in (old, new))
        if before != after:
            yield Difference(label, before, after)


def _values(adjustment: Adjustment) -> Figures:
    figures: Figures = {}
    for clause in adjustment.clauses:
        for reading in clause.readings:
            name, unit = reading.series_name, reading.unit
            for item in reading.observations:
                figures[name, item.period] = (f"{name}, {item.period}", _observed(item, unit))
            if reading.base_value is not None:
                base = format_amount(reading.base_value, unit)
                figures[clause.code, reading.symbol] = (f"{name}, Basiswert", base)
    return figures


def _observed(item: Observation, unit: str) -> str:
    return format_amount(item.value, unit) + (" (vorläufig)" if item.is_provisional else "")


def _prices(adjustment: Adjustment) -> Figures:
    figures: Figures = {}
    for row in adjustment.rows:
        if row.old_price is not None:
            old = format_amount(row.old_price, row.unit)
            figures[row.key, "old"] = (f"{row.full_label}, Preis davor", old)
        new = format_amount(row.new_price, row.unit) + (" (Verzicht)" if row.waiver else "")
        figures[row.key, "new"] = (row.full_label, new)
    return figures
