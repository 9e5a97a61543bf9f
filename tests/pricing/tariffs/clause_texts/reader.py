"""The clause reader with the series that every installation has, and without a database."""

import tomllib
from pathlib import Path

from pricing.indices import usual_series
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses.as_data import clause_data
from pricing.tariffs.pasting.clauses.reading import read_pasted_clauses

SHIPPED = [
    IndexSeries(code=code, **{key: value for key, value in data.items() if key != "values"})
    for code, data in tomllib.loads(
        Path(usual_series.__file__).with_suffix(".toml").read_text("utf-8")
    ).items()
]


def read(text, known=SHIPPED):
    return read_pasted_clauses(text, known)


def proposed(text, known=SHIPPED):
    """The first clause as `read_clause` gives it for 2026, with its symbols by name."""
    data = clause_data(read(text, known).clauses[0], year=2026)
    return data | {"symbols": {symbol["name"]: symbol for symbol in data["symbols"]}}
