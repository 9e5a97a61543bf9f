"""Whether amount formulas, and the components that they read, fit together."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from pricing.engine.checks.findings import Finding, error, warning
from pricing.engine.checks.formulas import formula_faults
from pricing.engine.errors import quoted
from pricing.engine.formula import nodes, number_of
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, Component, Tariff


def check_amounts(tariff: Tariff) -> Iterator[Finding]:
    """Yield what is wrong or doubtful about the components whose amount is a formula."""
    for component in (c for c in tariff.components if c.amount):
        yield from (error(component, fault) for fault in _faults(tariff, component))
        yield from (warning(component, doubt) for doubt in _doubts(tariff, component))
    yield from _cycles(tariff)


def _faults(tariff: Tariff, component: Component) -> Iterator[str]:
    yield from formula_faults(tariff, component.amount, number_of, is_amount=True)
    for reference in component.references:
        if fault := _fault_of_reference(tariff, reference):
            yield f"{reference.name}: {fault}"
    if component.factors:
        yield "Faktoren wirken nicht auf eine Betragsformel. Bitte schreiben Sie sie in die Formel."
    if component.clause and not component.rows:
        yield (
            "Eine Klausel ändert Preise, keine Zahlen in einer Formel. Bitte tragen Sie den Preis "
            f'als Preiszeile ein und lesen Sie ihn mit preis("{component.code}").'
        )


def _fault_of_reference(tariff: Tariff, reference: nodes.Reference) -> str:
    other = tariff.component(reference.code)
    if other is None:
        known = ", ".join(component.code for component in tariff.components)
        return f"Den Preisbestandteil {quoted(reference.code)} gibt es nicht. Bekannt: {known}."
    if not reference.is_price:
        is_whole = reference.target == other.code
        return "" if is_whole else "Einen Betrag hat nur der ganze Preisbestandteil."
    keys = [place.key for place in tariff.places() if place.component.code == other.code]
    if not keys:
        return f"{quoted(other.label)} hat keine Preiszeile."
    if reference.target not in (other.code, *keys):
        return f"Diese Preiszeile gibt es nicht. Bekannt: {', '.join(keys)}."
    if reference.target == other.code and other.table is Table.GRADUATED and keys[1:]:
        return f'Jede Zone hat ihren Preis. Bitte nennen Sie eine, etwa preis("{keys[0]}").'
    return ""


def _doubts(tariff: Tariff, component: Component) -> Iterator[str]:
    if component.billing is Billing.MONTHLY:
        yield "Die Formel gibt den Betrag des ganzen Jahres; mit 12 wird nicht malgenommen."
    if component.quantity and component.table is Table.FLAT:
        yield "Die Menge wirkt nicht, denn der Betrag kommt ganz aus der Formel."
    priced = {each.code for c in tariff.components for each in c.references if each.is_price}
    if component.rows and component.code not in priced:
        yield f'Der Preis wirkt erst, wenn eine Formel ihn mit preis("{component.code}") liest.'
    amounts = (tariff.component(each.code) for each in component.references if not each.is_price)
    for other in filter(None, amounts):
        if other.vat_class != component.vat_class:
            yield f"{quoted(other.label)} zählt zum Betrag, hat aber eine andere Steuerklasse."


def _cycles(tariff: Tariff) -> Iterator[Finding]:
    reads = {
        component.code: {each.code for each in component.references if not each.is_price}
        for component in tariff.components
    }
    try:
        TopologicalSorter(reads).prepare()
    except CycleError as cycle:
        codes = cycle.args[1][::-1]
        first = next(component for component in tariff.components if component.code == codes[0])
        yield error(first, f"Der Betrag hängt im Kreis von sich selbst ab: {' → '.join(codes)}.")
