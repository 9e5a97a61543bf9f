"""The columns of a contract list that depend on the tariff: inputs and own figures."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from customers.contracts.own_figures import OwnFigure
from customers.contracts.restating import Stated, TermsSoFar, rival_of
from customers.exchange.cells import read_date
from customers.exchange.figures import FigureReader, Wanted
from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.tables import ListTable, heading_names
from customers.exchange.unit_columns import UNIT
from customers.exchange.versions import (
    USUAL_HEADINGS,
    ListedVersion,
    figure_headings,
    input_key,
    since_heading,
)
from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.columns import DateOrder, column_order, plain
from pricing.engine.answers import InvalidAnswers
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import quoted
from pricing.engine.numbers import format_number, parse_number
from pricing.engine.tariff import InputKind
from pricing.engine.vat import Basis

_GENERAL_FIGURES = {
    "instalment": Wanted(unit="€/Monat", places=2, basis=Basis.GROSS, always_rounds=True),
    "discount": Wanted(unit="%", places=2, needs_unit=True),
}
_BASES = {basis.label: basis for basis in Basis}


class TariffColumns:
    """These are the columns of one table as one tariff version reads them.

    „Verbrauch“ may be one input in this tariff and another in the next, so each looks for itself.
    """

    def __init__(self, listed: ListedVersion, table: ListTable, outline: Outline) -> None:
        self.listed, self.table, self.outline = listed, table, outline
        self.columns: dict[str, int] = {}  # by the key of a target
        self.rivals: dict[int, str] = {}  # further columns for a key that has one
        self.filled: set[int] = set()  # the columns in which this version's lines have data
        self._claim_chosen()
        self._claim_by_heading(self._exact_names(), lambda heading: {plain(heading)})
        self._claim_by_heading(self._other_names(), _names_without_basis)

    @property
    def targets(self) -> dict[int, str]:
        """What each column that this version reads is taken for."""
        claimed = {column: key for key, column in self.columns.items()} | self.rivals
        return dict.fromkeys(self.figures.unit_columns.columns, UNIT) | claimed

    @cached_property
    def figures(self) -> FigureReader:
        wanted = {
            self.table.columns[key][0]: figure
            for key, figure in _GENERAL_FIGURES.items()
            if key in self.table.columns
        }
        for name, item in self.listed.inputs.items():
            if item.kind is InputKind.NUMBER and input_key(name) in self.columns:
                figure = Wanted(unit=item.unit, places=item.places, own_headings=(name, item.label))
                wanted[self.columns[input_key(name)]] = figure
        for own in self._listed_figures:
            unit, _, basis = own.unit.rpartition(" ")
            figure = Wanted(unit=unit, basis=_BASES.get(basis), own_headings=(own.heading,))
            wanted[self.columns[own.heading]] = figure
        return FigureReader(self.table, wanted, self.outline)

    def has_input(self, name: str) -> bool:
        return input_key(name) in self.columns

    def read_general_figure(self, line: ListLine, key: str) -> Decimal | None:
        column = line.column_of(key)
        return None if column is None else self.figures.read(line, column)

    def admit(self, line: ListLine) -> None:
        """Take a line as this version's, unless it says two things about one input or figure."""
        self.filled.update(at for at in range(len(line.row.cells)) if line[at] not in ("", "0"))
        for column, key in self.rivals.items():
            first = self.columns[key]
            if line[column] and line[column] != line[first]:
                other = self.table.column_title(first)
                message = f"Dasselbe steht anders in {other}. Bitte eine der Spalten auslassen."
                raise line.faults({column: message})

    def read_inputs(self, line: ListLine, *, kept: Mapping[str, str]) -> dict[str, str]:
        """Return the `kept` answers with those of the line."""
        texts = {name: text for name, text in kept.items() if name in self.listed.inputs}
        for name, item in self.listed.inputs.items():
            if (column := self.columns.get(input_key(name))) is None:
                continue
            number = self.figures.read(line, column) if item.kind is InputKind.NUMBER else None
            if number is None:
                texts[name] = line[column]
            elif not kept.get(name) or parse_number(kept[name]) != number:  # 15 may be 15,0
                texts[name] = format_number(number, grouped=False)
        return texts

    def read_own_figures(
        self, line: ListLine, so_far: TermsSoFar, *, bases_since: date | None
    ) -> OwnTerms:
        """Return the terms so far with the line's agreed prices, base prices and base values."""
        stated = {figure: self._stated(line, figure) for figure in self._listed_figures}
        own = so_far.restated(stated, bases_since=bases_since)
        for figure in stated:
            if (rival := rival_of(figure)) and figure.term_in(own):
                other = replace(figure, kind=rival)
                if so_far.ends_rival(figure, other, own, is_listed=other in stated):
                    own = other.put(None, own)
        return own

    def faults_of(self, line: ListLine, invalid: InvalidAnswers) -> LineFaults:
        """Place the errors of the answers, so that each message names its cell."""
        faults: dict[str | int, str] = {}
        for name, message in invalid.errors.items():
            if self.has_input(name):
                faults[self.columns[input_key(name)]] = message
            else:
                label = self.listed.inputs[name].label if name in self.listed.inputs else name
                faults[input_key(name)] = (
                    f"Für {quoted(label)} ({name}) fehlt eine Spalte. {message}"
                )
        return line.faults(faults)

    def _claim_chosen(self) -> None:
        meanings = {key: key for key in self._exact_names().values()}
        meanings |= {item.role.value: input_key(name) for name, item in self.listed.inputs.items()}
        for column, target in self.table.chosen.items():
            if target in meanings:
                self._claim(column, meanings[target])

    def _claim_by_heading(
        self, meanings: dict[str, str], names_of: Callable[[str], set[str]]
    ) -> None:
        open_keys = set(meanings.values()) - self.columns.keys()
        taken = {*self.columns.values(), *self.rivals}
        for column in self.table.free_columns:
            names = sorted(names_of(self.table.heading.cell(column)), key=len, reverse=True)
            key = next((meanings[name] for name in names if name in meanings), None)
            if key in open_keys and column not in taken:
                self._claim(column, key)

    def _claim(self, column: int, key: str) -> None:
        if self.columns.setdefault(key, column) != column:
            self.rivals[column] = key

    def _exact_names(self) -> dict[str, str]:
        headings = (name for figure in self.listed.figures for name in figure_headings(figure))
        names = {plain(heading): heading for heading in headings}
        return names | {plain(name): input_key(name) for name in self.listed.inputs}

    def _other_names(self) -> dict[str, str]:
        inputs = self.listed.inputs.values()
        usual = {name: item for item in inputs for name in USUAL_HEADINGS.get(item.role, ())}
        labels = {f"{item.label} {unit}": item for item in inputs for unit in ("", item.unit)}
        names = {plain(name): input_key(item.name) for name, item in (usual | labels).items()}
        return names | self._exact_names()

    @cached_property
    def _listed_figures(self) -> list[OwnFigure]:
        return [figure for figure in self.listed.figures if figure.heading in self.columns]

    @cached_property
    def _date_order(self) -> DateOrder | None:
        columns = (self.columns.get(since_heading(figure)) for figure in self._listed_figures)
        return column_order(
            cell for column in columns if column is not None for cell in self.table.cells_in(column)
        )

    def _stated(self, line: ListLine, figure: OwnFigure) -> Stated:
        column, dated_in = (self.columns.get(heading) for heading in figure_headings(figure))
        assert column is not None
        if (number := self.figures.read(line, column)) is None:
            return Stated(None)
        with line.blaming(column):
            figure.check(number)
        if dated_in is None or not line[dated_in]:
            return Stated(number)
        return Stated(number, line.read(dated_in, partial(read_date, order=self._date_order)))


def _names_without_basis(heading: str) -> set[str]:
    """`Preis ap netto` is that price's column. Reading it checks that net is what is wanted."""
    return heading_names(heading) | heading_names(re.sub(r"(?i)\b(?:netto|brutto)\b", "", heading))
