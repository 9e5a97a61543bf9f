"""Whether inputs, formulas and tables fit together."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from pricing.engine.answers import read_answer
from pricing.engine.book import PriceBook
from pricing.engine.checks.findings import Finding, Level, error
from pricing.engine.checks.formulas import formula_faults
from pricing.engine.errors import Refusal
from pricing.engine.formula import holds, names_in, number_of, parse
from pricing.engine.tables import Factor, Pricing, Table, TableRow
from pricing.engine.tariff import Billing, Component, Input, InputKind, Tariff


def check_structure(book: PriceBook) -> Iterator[Finding]:
    """Yield an error for each input, formula and table that cannot be worked with."""
    tariff = book.tariff
    if not tariff.components:
        yield Finding(Level.ERROR, "Der Tarif hat noch keinen Preisbestandteil.")
    for item in tariff.inputs:
        yield from (error(item, fault) for fault in _input_faults(tariff, item))
    yield from _cycles(tariff)
    for component in tariff.components:
        yield from (error(component, fault) for fault in _component_faults(book, component))


def _input_faults(tariff: Tariff, item: Input) -> Iterator[str]:
    yield from formula_faults(tariff, item.ask_when, holds)
    for rule in (rule for rule in tariff.rules if rule.input == item.name):
        yield from formula_faults(tariff, rule.condition, holds)
    if item.kind is InputKind.DERIVED:
        yield from formula_faults(tariff, item.formula, number_of)
        return
    if item.kind is InputKind.CHOICE and not item.options:
        yield "Es gibt nichts zur Auswahl."
    for what, text in [("Vorgabe", item.default), ("Beispielwert", item.example)]:
        try:
            read_answer(item, text) if text else None
        except Refusal as refusal:
            yield f"{what}: {refusal}"


def _cycles(tariff: Tariff) -> Iterator[Finding]:
    uses = {
        item.name: {
            name for text in (item.ask_when, item.formula) if text for name in names_in(parse(text))
        }
        for item in tariff.inputs
    }
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as cycle:
        names = cycle.args[1]
        first = next(item for item in tariff.inputs if item.name == names[0])
        yield error(first, f"Sie hängt im Kreis von sich selbst ab: {' → '.join(names)}.")


def _component_faults(book: PriceBook, component: Component) -> Iterator[str]:
    tariff = book.tariff
    try:
        book.vat_classes[component.vat_class].percent_on(tariff.starts_on)
    except Refusal as refusal:
        yield str(refusal)
    yield from formula_faults(tariff, component.condition, holds)
    yield from formula_faults(tariff, component.quantity, number_of)
    if not (component.rows or component.amount):
        yield "Es fehlt der Preis."
    elif component.table is Table.FLAT and component.rows[1:]:
        yield "Mehrere Preiszeilen brauchen eine Auswahl, Staffel oder Zone."
    elif component.table is not Table.FLAT:
        yield from _table_faults(tariff, component)
    is_counted = component.quantity or (component.by and component.table is Table.BAND)
    is_bounded = component.table in (Table.BAND, Table.GRADUATED)
    if is_bounded and not is_counted and component.billing is not Billing.FEE:
        yield "Es fehlt die Menge, nach der sich die Tabelle richtet."
    has_own_key = component.by and component.quantity and component.table is Table.GRADUATED
    if has_own_key and parse(component.by) != parse(component.quantity):
        yield (
            f"Zonen teilen die Menge selbst auf und können sich nicht nach „{component.by}“ "
            "richten. Bitte lassen Sie das weg, oder wählen Sie eine Staffel."
        )
    if not component.clause and any(row.pricing is Pricing.BY_CLAUSE for row in component.rows):
        yield "Ein Preis „laut Klausel“ braucht eine Klausel."
    for factor in component.factors:
        if factor.table is Table.FLAT:
            faults = formula_faults(tariff, factor.by, number_of)
        else:
            faults = _table_faults(tariff, factor)
        yield from (f"Faktor „{factor.label}“: {fault}" for fault in faults)


def _table_faults(tariff: Tariff, owner: Component | Factor) -> Iterator[str]:
    rows: tuple[TableRow, ...] = owner.rows
    if not rows:
        yield "Die Tabelle hat keine Zeilen."
    if owner.table is Table.CHOICE:
        source = tariff.input(owner.by)
        if source is None or source.kind is not InputKind.CHOICE:
            yield f"Die Tabelle braucht eine Eingabe mit Auswahl; „{owner.by}“ ist keine."
            return
        left = {option.value for option in source.options}
        for number, row in enumerate(rows, start=1):
            if row.option not in left:
                yield f"Zeile {number}: „{row.option}“ ist doppelt oder steht nicht zur Wahl."
            left.discard(row.option)
        return
    yield from formula_faults(tariff, owner.by, number_of)
    for number, (lower, upper) in enumerate(pairwise(row.up_to for row in rows), start=1):
        if lower is None:
            yield f"Zeile {number}: Nur die letzte Zeile darf nach oben offen sein."
        elif upper is not None and upper <= lower:
            yield f"Zeile {number + 1}: Die Obergrenze muss über der vorigen liegen."
