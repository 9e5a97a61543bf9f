"""The columns of a contract list that depend on the tariff: inputs and own bases."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import partial

from django.core.exceptions import ValidationError

from customers.contracts.bases import Base, possible_bases
from customers.contracts.states import decimals
from customers.exchange.columns import Column, read_figure
from customers.exchange.lists import Cells, faults_in
from customers.models import ContractState
from pricing import catalogue
from pricing.common.spreadsheets.columns import Table, column_mark, plain
from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_number, parse_number
from pricing.engine.tariff import Input, InputKind, Role, Tariff
from pricing.models import TariffVersion

_USUAL_HEADINGS = {
    Role.CAPACITY: ("Leistung", "Anschlussleistung", "Anschlusswert", "Vertragsleistung"),
    Role.CONSUMPTION: ("Verbrauch", "Jahresverbrauch", "Wärmeverbrauch", "Wärmemenge"),
}


class VersionColumns:
    """Finds an input under its name or its label, with or without the unit."""

    def __init__(self, version: TariffVersion) -> None:
        self.version, self.tariff = version, catalogue.definition(version)
        self.inputs = {item.name: item for item in _asked(self.tariff)}
        self.bases = possible_bases(self.tariff)
        self.keys: dict[str, str] = {}  # the table's key, by input name or base heading
        self.marks: dict[str, DecimalMark | None] = {}
        self.clashes: dict[str, str] = {}

    def claim(self, table: Table, free: list[int]) -> None:
        """Add to the table those of its `free` columns that this version knows."""
        self.marks["instalment"] = column_mark(table.column("instalment"))
        names = {plain(name): name for name in [*self.inputs, *(b.heading for b in self.bases)]}
        self._claim(table, free, names)
        unnamed = [item for item in self.inputs.values() if item.name not in self.keys]
        labels = {plain(heading): item.name for item in unnamed for heading in _headings(item)}
        self._claim(table, free, {h: name for h, name in labels.items() if h not in names})

    def _claim(self, table: Table, free: list[int], meanings: Mapping[str, str]) -> None:
        for column in free:
            if name := meanings.get(plain(table.heading.cell(column))):
                key = f"column {column}"
                table.columns[key] = column
                self.marks[key] = column_mark(table.column(key))
                if self.keys.setdefault(name, key) != key:
                    self.clashes[key] = name

    def read_inputs(self, cells: Cells, *, kept: Mapping[str, str]) -> dict[str, str]:
        texts = {name: text for name, text in kept.items() if name in self.inputs}
        for key, name in self.clashes.items():
            if cells[key] and cells[key] != cells[self.keys[name]]:
                raise ValidationError({key: f"Für {quoted(name)} gibt es schon eine Spalte."})
        for name, item in self.inputs.items():
            if key := self.keys.get(name, ""):
                texts[name] = cells[key]
                if cells[key] and item.kind is InputKind.NUMBER:
                    with faults_in(key):
                        number = self._figure(cells, key, places=item.places, unit=item.unit)
                    texts[name] = format_number(number, grouped=False)
                    if kept.get(name) and parse_number(kept[name]) == number:
                        texts[name] = kept[name]  # a workbook makes 15 of 15,0
        return texts

    def read_bases(
        self, cells: Cells, kind: str, *, kept: ContractState | None
    ) -> dict[str, Decimal]:
        numbers = decimals(getattr(kept, kind)) if kept else {}
        for base in self.bases:
            if base.kind == kind and (key := self.keys.get(base.heading)):
                old = numbers.pop(base.key, None)
                if cells[key]:
                    with faults_in(key):
                        new = self._figure(cells, key)
                        base.check(new)
                    numbers[base.key] = old if old == new else new
        return numbers

    def _figure(self, cells: Cells, key: str, places: int | None = None, unit: str = "") -> Decimal:
        is_english = "." in self.marks.values()
        return read_figure(
            cells[key], mark=self.marks[key], is_english=is_english, places=places, unit=unit
        )

    def placed(self, invalid: InvalidAnswers) -> ValidationError:
        """The errors by column, so that each message names the cell."""
        errors = {}
        for name, message in invalid.errors.items():
            if name in self.keys:
                errors[self.keys[name]] = message
            else:
                errors[f"no column {name}"] = f"{message} Die Spalte {quoted(name)} fehlt."
        return ValidationError(errors)

    def describe(self, state: ContractState) -> str:
        answers = read_answers(self.tariff, state.inputs)
        return "; ".join(f"{label}: {text}" for label, text in answers.described)


class Versions:
    """All published versions, found by their tariff's code or name."""

    def __init__(self) -> None:
        published = TariffVersion.objects.published().select_related("tariff")
        self.all = {version.pk: VersionColumns(version) for version in published}

    def claim_columns(self, table: Table) -> None:
        free = [at for at in range(len(table.heading.cells)) if at not in table.columns.values()]
        for version in self.all.values():
            version.claim(table, free)

    def of_tariff(self, name: str) -> list[VersionColumns]:
        wanted = name.casefold()
        for attribute in ("code", "name"):
            found = [
                v for v in self.all.values() if getattr(v.tariff, attribute).casefold() == wanted
            ]
            if len({version.tariff.code for version in found}) == 1:
                return found
        if not name:
            raise Refusal("Der Tarif fehlt. Bitte in der Liste nennen oder beim Import auswählen.")
        known = ", ".join(sorted({version.tariff.code for version in self.all.values()}))
        raise Refusal(
            f"Den Tarif {quoted(name)} gibt es nicht. Veröffentlicht sind: {known or 'keine'}."
        )


def export_columns(versions: Iterable[TariffVersion]) -> dict[str, Column]:
    """A column for each input, and for each base that some contract has of its own."""
    tariffs = {version.pk: catalogue.definition(version) for version in versions}
    inputs, bases = {}, {}
    for pk, tariff in tariffs.items():
        for item in _asked(tariff):
            value = partial(_input_value, item.name, tariffs)
            inputs[f"input {item.name}"] = Column("", item.name, dehydrate_method=value)
        own = ContractState.objects.filter(version=pk, ends_on=None)
        own = own.exclude(base_prices={}, base_values={})
        used = {
            key for both in own.values_list("base_prices", "base_values") for n in both for key in n
        }
        for base in possible_bases(tariff):
            if base.key in used:
                bases[base.heading] = Column(
                    "", base.heading, dehydrate_method=partial(_base_value, base)
                )
    return inputs | bases


def _input_value(name: str, tariffs: Mapping[int, Tariff], state: ContractState) -> object:
    item, text = tariffs[state.version_id].input(name), state.inputs.get(name)
    return parse_number(text) if text and item and item.kind is InputKind.NUMBER else text


def _base_value(base: Base, state: ContractState) -> Decimal | None:
    return decimals(getattr(state, base.kind)).get(base.key)


def _asked(tariff: Tariff) -> list[Input]:
    return [item for item in tariff.inputs if item.kind is not InputKind.DERIVED]


def _headings(item: Input) -> list[str]:
    names = (item.label, *_USUAL_HEADINGS.get(item.role, ()))
    return [f"{name}{unit}" for name in names for unit in ("", item.unit, f"in {item.unit}")]
