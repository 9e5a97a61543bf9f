"""The columns of a contract list that depend on the tariff: inputs and own figures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from django.core.exceptions import ValidationError

from customers.contracts.own_figures import Kind, OwnFigure, own_figures
from customers.exchange.columns import Column, read_date, read_figure
from customers.exchange.lists import Cells, faults_in
from customers.models import ContractState
from pricing import catalogue
from pricing.common.spreadsheets.columns import Table, column_mark, column_order, plain
from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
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
        self.figures = own_figures(self.tariff)
        self.keys: dict[str, str] = {}  # the table's key, by input name or a figure's heading
        self.marks: dict[str, DecimalMark | None] = {}
        self.clashes: dict[str, str] = {}

    def claim(self, table: Table, free: list[int]) -> None:
        """Add to the table those of its `free` columns that this version knows."""
        self.marks["instalment"] = column_mark(table.column("instalment"))
        self.table = table
        headings = [figure.heading for figure in self.figures]
        headings += [_since_heading(f) for f in self.figures if f.kind is Kind.AGREED_PRICE]
        names = {plain(name): name for name in [*self.inputs, *headings]}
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

    def read_figures(
        self, cells: Cells, *, kept: OwnTerms, starts_on: date, is_new_state: bool
    ) -> OwnTerms:
        """Return the `kept` terms with the row's agreed prices, base prices and base values."""
        given = {figure: self._own_figure(cells, figure, kept) for figure in self._listed_figures()}
        numbers = {Kind.BASE_PRICE: dict(kept.base_prices), Kind.BASE_VALUE: dict(kept.base_values)}
        agreed = dict(kept.agreed_prices)
        # A row's new price of one kind ends its old one of the other kind.
        for figure, number in given.items():
            if number is not None and number != figure.value_in(kept):
                if figure.kind is Kind.AGREED_PRICE:
                    numbers[Kind.BASE_PRICE].pop(figure.key, None)
                elif figure.kind is Kind.BASE_PRICE:
                    agreed.pop(figure.key, None)
        for figure, number in given.items():
            if number is None:
                numbers.get(figure.kind, agreed).pop(figure.key, None)
            elif figure.kind is Kind.AGREED_PRICE:
                since = self._agreed_since(cells, figure, number, kept, is_new_state)
                agreed[figure.key] = AgreedPrice(number, since or starts_on)
            else:
                numbers[figure.kind][figure.key] = number
        return replace(
            kept,
            agreed_prices=agreed,
            base_prices=numbers[Kind.BASE_PRICE],
            base_values=numbers[Kind.BASE_VALUE],
        )

    def _listed_figures(self) -> list[OwnFigure]:
        return [figure for figure in self.figures if figure.heading in self.keys]

    def _own_figure(self, cells: Cells, figure: OwnFigure, kept: OwnTerms) -> Decimal | None:
        key = self.keys[figure.heading]
        if not cells[key]:
            return None
        with faults_in(key):
            number = self._figure(cells, key)
            figure.check(number)
        stored = figure.value_in(kept)
        return stored if stored == number else number  # a workbook makes 9,2 of 9,20

    def _agreed_since(
        self, cells: Cells, figure: OwnFigure, price: Decimal, kept: OwnTerms, is_new_state: bool
    ) -> date | None:
        """The day from which a price is agreed, where that is not the state's first."""
        earlier = kept.agreed_prices.get(figure.key)
        key = self.keys.get(_since_heading(figure))
        if not (key and cells[key]):
            is_repeat = earlier is not None and earlier.price == price and not is_new_state
            return earlier.since if earlier and is_repeat else None
        with faults_in(key):
            since = read_date(cells[key], order=column_order(self.table.column(key)))
        # An exported list in which someone changed the price, but not the date beside it.
        is_stale = earlier is not None and earlier.since == since and earlier.price != price
        return None if is_stale and is_new_state else since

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
    """Return a column for each input, and for each figure that some contract has of its own."""
    tariffs = {version.pk: catalogue.definition(version) for version in versions}
    inputs, figures = {}, {}
    for pk, tariff in tariffs.items():
        for item in _asked(tariff):
            value = partial(_input_value, item.name, tariffs)
            inputs[f"input {item.name}"] = Column("", item.name, dehydrate_method=value)
        used = _figures_in_use(pk)
        for figure in (f for f in own_figures(tariff) if (f.kind, f.key) in used):
            values: dict[str, Callable[..., object]] = {figure.heading: partial(_own_value, figure)}
            if figure.kind is Kind.AGREED_PRICE:
                values[_since_heading(figure)] = partial(_agreed_on, figure)
            for heading, read in values.items():
                figures[heading] = Column("", heading, dehydrate_method=read)
    return inputs | figures


def _figures_in_use(version_pk: int) -> set[tuple[Kind, str]]:
    latest = ContractState.objects.filter(version=version_pk, ends_on=None)
    return {
        (kind, key)
        for kind in Kind
        for stored in latest.exclude(**{kind.value: {}}).values_list(kind.value, flat=True)
        for key in stored
    }


def _since_heading(figure: OwnFigure) -> str:
    return f"{figure.heading} seit"


def _input_value(name: str, tariffs: Mapping[int, Tariff], state: ContractState) -> object:
    item, text = tariffs[state.version_id].input(name), state.inputs.get(name)
    return parse_number(text) if text and item and item.kind is InputKind.NUMBER else text


def _own_value(figure: OwnFigure, state: ContractState) -> Decimal | None:
    return figure.value_in(state.own)


def _agreed_on(figure: OwnFigure, state: ContractState) -> date | None:
    agreed = state.own.agreed_prices.get(figure.key)
    return agreed.since if agreed else None


def _asked(tariff: Tariff) -> list[Input]:
    return [item for item in tariff.inputs if item.kind is not InputKind.DERIVED]


def _headings(item: Input) -> list[str]:
    names = (item.label, *_USUAL_HEADINGS.get(item.role, ()))
    return [f"{name}{unit}" for name in names for unit in ("", item.unit, f"in {item.unit}")]
