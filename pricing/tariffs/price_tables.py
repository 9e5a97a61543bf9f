"""The price tables of a version as one spreadsheet, out and in."""

from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError
from import_export.fields import Field
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from tablib import Dataset

from pricing import catalogue
from pricing.common.spreadsheets import columns
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import too_many
from pricing.engine.errors import Refusal, quoted
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing
from pricing.models import Component, PriceRow, TariffVersion
from pricing.models.parts import as_validation_error
from pricing.tariffs.bands import read_band
from pricing.tariffs.cells import lump_sum_unit, price_text, read_price
from pricing.tariffs.comparison import PriceDifference, opening_level, price_changes
from pricing.tariffs.drafts import editing
from pricing.tariffs.parts import replace_children
from pricing.tariffs.tables import bound_faults

MAX_FILE_ROWS = 2_000
FAULTS_SHOWN = 20
LUMP_SUM = "pauschal"
HEADINGS = {
    "code": ["Kürzel", "Code"],
    "component": ["Preisbestandteil"],
    "option": ["Auswahl"],
    "up_to": ["bis einschließlich", "bis", "Obergrenze"],
    "label": ["Bezeichnung der Zeile"],
    "price": ["Preis"],
    "unit": ["Einheit"],
    "stated": ["netto oder brutto"],
}
Cells = dict[str, str]


@dataclass(frozen=True)
class CellFault:
    """A fault names a cell by its line below the headings, from 1, and its key in `HEADINGS`."""

    line: int
    column: str
    message: str


def export_price_tables(version: TariffVersion) -> Dataset:
    """Return one line per price row, in the order of the price sheet."""
    rows = PriceRow.objects.filter(component__version=version).select_related("component")
    ordered = rows.order_by("component__position", "component_id", "position", "pk")
    dataset = PriceRowResource(version).export(list(ordered))
    dataset.title = "Preise"
    return dataset


def import_price_tables(*, version: TariffVersion, content: bytes) -> list[PriceDifference]:
    """Give each component that the file names the file's rows, and return what changed."""
    table = columns.find_table(read_spreadsheet(content), HEADINGS, required=["code", "price"])
    codes = {code.casefold() for code in version.components.values_list("code", flat=True)}
    # A lone cell that is no code is a remark.
    rows = [row for row in table.rows if row.cells[1:] or row.cell(0).casefold() in codes]
    if len(rows) > MAX_FILE_ROWS:
        raise too_many(MAX_FILE_ROWS, "Zeilen")
    if not rows:
        raise Refusal("Unter den Spaltenüberschriften steht keine Zeile.")
    dataset = Dataset(headers=list(table.columns))
    dataset.extend([table.text(row, key) for key in table.columns] for row in rows)
    with editing(version):
        before, resource = opening_level(version), PriceRowResource(version)
        if faults := resource.read(dataset):
            messages = [
                f"{table.place(rows[fault.line - 1], fault.column)}: {fault.message}"
                for fault in faults
            ]
            raise Refusal(_first_few(messages))
        for component, rows_by_line in resource.tables.items():
            replace_children(component.rows, list(rows_by_line.values()))
        return price_changes(before, opening_level(version))


def _first_few(messages: list[str]) -> str:
    shown, left_out = messages[:FAULTS_SHOWN], messages[FAULTS_SHOWN:]
    return "\n".join([*shown, f"… und {len(left_out)} weitere."] if left_out else shown)


class PriceRowResource(Resource):
    """This resource collects rows by component, since only whole tables can be checked."""

    class Meta:
        import_id_fields = ()
        instance_loader_class = BaseInstanceLoader
        skip_diff = True
        use_transactions = False

    def __init__(self, version: TariffVersion) -> None:
        super().__init__()
        self.fields = {key: Field(column_name=names[0]) for key, names in HEADINGS.items()}
        self.definition = catalogue.definition(version)
        self.components = {
            c.code.casefold(): c for c in version.components.prefetch_related("rows")
        }
        self.tables: dict[Component, dict[int, PriceRow]] = {}

    def export_resource(self, instance: PriceRow, *_: Any, **options: Any) -> list[object]:
        row, component = instance, instance.component
        source = self.definition.input(component.by)
        return [
            component.code,
            component.label,
            source.option_label(row.option) if source else row.option,
            row.up_to,
            row.label,
            price_text(row.pricing, None) if row.price is None else row.price,
            self._unit(row),
            component.get_stated_display(),
        ]

    def read(self, dataset: Dataset) -> list[CellFault]:
        """Fill `tables` from the dataset, and return its faults."""
        self.marks = {
            key: columns.column_mark(dataset[key]) if key in dataset.headers else None
            for key in ("up_to", "price")
        }
        result = self.import_data(dataset)
        for failure in [*result.base_errors, *(row.errors[0] for row in result.error_rows)]:
            raise failure.error
        faults = [
            CellFault(invalid.number, key, messages[0])
            for invalid in result.invalid_rows
            for key, messages in invalid.error_dict.items()
        ]
        return faults or [
            CellFault(list(rows)[position], "up_to", message)
            for component, rows in self.tables.items()
            if component.table in (Table.BAND, Table.GRADUATED)
            for position, message in bound_faults(list(rows.values()))
        ]

    def get_or_init_instance(self, instance_loader: Any, row: Cells) -> tuple[PriceRow, bool]:
        component = self._component(row)
        option, up_to = self._option(component, row.get("option", "")), None
        if component.table in (Table.BAND, Table.GRADUATED):
            if "up_to" not in row:
                raise _fault("code", f"Für {quoted(component)} fehlt die Spalte „bis“.")
            with as_validation_error("up_to"):
                band = read_band(row["up_to"], mark=self.marks["up_to"])
                up_to = band.upper_in(self._bound_unit(component))
        elif row.get("up_to"):
            raise _fault("up_to", f"{quoted(component)} hat keine Staffel und keine Zonen.")
        place = (option, up_to)
        if any((r.option, r.up_to) == place for r in self.tables.get(component, {}).values()):
            raise _fault("code", f"Diese Zeile von {quoted(component)} steht schon weiter oben.")
        stored = next((r for r in component.rows.all() if (r.option, r.up_to) == place), None)
        return stored or PriceRow(component=component, option=option, up_to=up_to), stored is None

    def import_instance(self, instance: PriceRow, row: Cells, **options: Any) -> None:
        self._read_unit(instance, row.get("unit", ""))
        places = 2 if instance.price is None else places_of(instance.price)
        with as_validation_error("price"):
            instance.pricing, price = read_price(
                row["price"],
                mark=self.marks["price"],
                unit=self._unit(instance).removesuffix(f" {LUMP_SUM}"),
            )
        # Excel drops trailing zeros, and a price's places decide how its gross is rounded.
        instance.price = (
            None if price is None else round_half_up(price, max(places, places_of(price)))
        )
        instance.label = row.get("label", instance.label)
        instance.clean_fields(exclude=["component"])

    def save_instance(
        self, instance: PriceRow, is_create: bool, row: Cells, *, row_number: int, **options: Any
    ) -> None:
        self.tables.setdefault(instance.component, {})[row_number] = instance

    def save_m2m(self, *arguments: Any, **options: Any) -> None:
        pass

    def _component(self, row: Cells) -> Component:
        if not row["code"]:
            raise _fault("code", "Das Kürzel fehlt.")
        if (component := self.components.get(row["code"].casefold())) is None:
            raise _fault(
                "code",
                f"Das Kürzel {quoted(row['code'])} gibt es in dieser Version nicht. "
                "Neue Preisbestandteile legen Sie zuerst im Entwurf an.",
            )
        stated = component.get_stated_display()
        if row.get("stated") and _spelling(row["stated"]) != _spelling(stated):
            raise _stated_otherwise("stated", component, stated, row["stated"])
        return component

    def _unit(self, row: PriceRow) -> str:
        unit, billing = row.component.unit, Billing(row.component.billing)
        return f"{lump_sum_unit(unit, billing)} {LUMP_SUM}" if row.lump_sum else unit

    def _bound_unit(self, component: Component) -> str:
        counted = self.definition.input(component.by or component.quantity)
        return counted.unit if counted else ""

    def _read_unit(self, row: PriceRow, cell: str) -> None:
        """The unit tells a lump sum from a price per unit. Without one, the row stays as it is."""
        if not cell:
            return
        row.lump_sum = cell.casefold().endswith(LUMP_SUM)
        if _spelling(cell) != _spelling(self._unit(row)):
            raise _stated_otherwise("unit", row.component, self._unit(row), cell)

    def _option(self, component: Component, cell: str) -> str:
        source = self.definition.input(component.by)
        if component.table != Table.CHOICE or source is None:
            return ""
        for option in source.options:
            if columns.plain(cell) in (columns.plain(option.label), columns.plain(option.value)):
                return option.value
        known = ", ".join(option.label for option in source.options)
        cause = f"{quoted(cell)} steht nicht zur Wahl." if cell else "Die Auswahl fehlt."
        raise _fault("option", f"{cause} Möglich ist: {known}.")


def _spelling(unit: str) -> str:
    return columns.plain(unit.replace("€", "EUR"))


def _stated_otherwise(key: str, component: Component, own: str, given: str) -> ValidationError:
    return _fault(
        key,
        f"{quoted(component)} ist in {quoted(own)} angegeben, nicht in {quoted(given)}. "
        "Das ändern Sie im Entwurf.",
    )


def _fault(key: str, message: str) -> ValidationError:
    return ValidationError({key: message})
