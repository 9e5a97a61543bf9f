"""What makes the rows of a table sound, wherever they were typed."""

from collections.abc import Iterator, Sequence

from pricing.engine.numbers import format_number
from pricing.models.components import TableRow


def bound_faults(rows: Sequence[TableRow]) -> Iterator[tuple[int, str]]:
    """Yield the position and message of each upper bound that is out of order."""
    for position, row in enumerate(rows):
        lower = rows[position - 1].up_to if position else None
        if row.up_to is None:
            if position < len(rows) - 1:
                yield position, "Nur die letzte Zeile darf nach oben offen sein."
        elif row.up_to < 0:
            yield position, "Die Obergrenze darf nicht negativ sein."
        elif lower is not None and row.up_to <= lower:
            yield position, f"Die Obergrenze muss über {format_number(lower)} liegen."
