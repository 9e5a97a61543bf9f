"""Index values in GENESIS downloads and in staff's own spreadsheets."""

from pricing.common.spreadsheets.sheets import Sheet
from pricing.engine.errors import Refusal
from pricing.indices.files.cells import Reading
from pricing.indices.files.cross_table import read_cross_tables
from pricing.indices.files.flat_file import is_flat_file, read_flat_file
from pricing.indices.files.found import Findings, FoundSeries

__all__ = ["FoundSeries", "Reading", "find_series"]


def find_series(sheets: list[Sheet]) -> list[FoundSeries]:
    """Every series that has a value. Rates of change are left out."""
    findings = Findings()
    for sheet in sheets:
        (read_flat_file if is_flat_file(sheet) else read_cross_tables)(sheet, findings)
    if found := findings.series():
        return found
    raise Refusal(
        "Die Tabelle enthält keine Indexwerte. Erwartet werden Zeiträume (etwa 03/2023, "
        "Mrz 23, Q1/2023 oder 2023) und daneben oder darunter Zahlen. "
        "Veränderungsraten zählen nicht."
    )
