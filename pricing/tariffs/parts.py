"""Storing the parts of a draft: each input by itself, and all prices and clauses at once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Max, Model, Q

from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine.errors import Refusal, quoted
from pricing.engine.tables import Table
from pricing.models import (
    Clause,
    Component,
    Control,
    Factor,
    FactorRow,
    IndexSeries,
    Input,
    Option,
    PriceRow,
    Rule,
    Symbol,
    TariffVersion,
)
from pricing.tariffs.drafts import STALE, editing
from pricing.tariffs.files.exporting import record_data, version_data
from pricing.tariffs.files.format import INPUT
from pricing.tariffs.references import (
    rename_in_formulas,
    store_option_values,
    users_of,
    with_new_codes,
)
from pricing.tariffs.suggestions import code_for


@dataclass(frozen=True)
class RowWithControls:
    """This is a price row as the editor submits it, together with its control figures."""

    row: PriceRow
    controls: Sequence[Control]


@dataclass(frozen=True)
class FactorEntry:
    """This is a factor as the editor submits it, together with its rows."""

    factor: Factor
    rows: Sequence[FactorRow]


@dataclass(frozen=True)
class ComponentEntry:
    """This is a component as the editor submits it, with its whole table and its factors."""

    component: Component
    rows: Sequence[RowWithControls]
    factors: Sequence[FactorEntry]


@dataclass(frozen=True)
class ClauseEntry:
    """This is a clause as the editor submits it, with its symbols and the prices it moves."""

    clause: Clause
    symbols: Sequence[Symbol]
    components: Sequence[Component]


@dataclass(frozen=True)
class DraftContent:
    """The content of a draft is what its one page edits: all components and all clauses."""

    components: Sequence[ComponentEntry]
    clauses: Sequence[ClauseEntry]


def input_fingerprint(item: Input) -> str:
    """Return what `save_input` compares with `seen`: the input as it is stored."""
    stored = Input.objects.filter(pk=item.pk).first()
    return fingerprint(stored and record_data(stored, INPUT))


def save_input(
    *, item: Input, options: Sequence[Option], rules: Sequence[Rule], seen: str | None
) -> None:
    """Store an input with its options and rules.

    A new name reaches every formula, and an option that is gone takes its table rows along.
    """
    version = item.version
    with editing(version):
        if seen is not None:
            refuse_if_stale(seen=seen, current=input_fingerprint(item), message=STALE)
        old_name = version.inputs.filter(pk=item.pk).values_list("name", flat=True).first()
        if item.pk is None:
            last = version.inputs.aggregate(last=Max("position"))["last"]
            item.position = 0 if last is None else last + 1
        item.save()
        replace_children(item.options, options)
        replace_children(item.rules, rules)
        if old_name and old_name != item.name:
            rename_in_formulas(version, old=old_name, new=item.name)
        if options:
            _delete_rows_of_lost_options(item, kept=options)
        store_option_values(version)


def _delete_rows_of_lost_options(item: Input, *, kept: Sequence[Option]) -> None:
    picked_by_item = Q(table=Table.CHOICE, by=item.name)
    tables: list[Component | Factor] = [
        *Component.objects.filter(picked_by_item, version=item.version),
        *Factor.objects.filter(picked_by_item, component__version=item.version),
    ]
    for table in tables:
        table.rows.exclude(option__in=[option.value for option in kept]).delete()


def draft_fingerprint(version: TariffVersion) -> str:
    """Return what `save_draft` compares with `seen`: the draft's components and clauses."""
    data = version_data(version)
    return fingerprint(data.get("components"), data.get("clauses"))


def save_draft(*, version: TariffVersion, content: DraftContent, seen: str | None) -> None:
    """Make `content` all the components and clauses of a draft. Only a rehearsal sees nothing."""
    with editing(version):
        if seen is not None:
            refuse_if_stale(seen=seen, current=draft_fingerprint(version), message=STALE)
        clauses = [entry.clause for entry in content.clauses]
        components = _gathered([entry.component for entry in content.components])
        _follow_new_codes(version, components)
        _free_codes(version.clauses, clauses)
        _free_codes(version.components, components)
        _save_in_order(version.clauses, clauses)
        for component in components:
            its = (e.clause for e in content.clauses if any(c is component for c in e.components))
            component.clause = next(its, None)
        replace_children(version.components, components)
        version.clauses.exclude(pk__in=[clause.pk for clause in clauses]).delete()
        for clause_entry in content.clauses:
            replace_children(clause_entry.clause.symbols, clause_entry.symbols)
        for entry in content.components:
            _save_tables(entry)
        store_option_values(version)


def _save_tables(entry: ComponentEntry) -> None:
    replace_children(entry.component.rows, [each.row for each in entry.rows])
    for row in entry.rows:
        replace_children(row.row.controls, row.controls)
    replace_children(entry.component.factors, [each.factor for each in entry.factors])
    for factor in entry.factors:
        replace_children(factor.factor.rows, factor.rows)


def _follow_new_codes(version: TariffVersion, components: Sequence[Component]) -> None:
    """A formula that was not touched keeps meaning the component that it meant."""
    stored = version.components.in_bulk()
    codes = {stored[each.pk].code: each.code for each in components if each.pk in stored}
    for component in components:
        if component.pk in stored and component.amount == stored[component.pk].amount:
            component.amount = with_new_codes(component.amount, codes)


def _free_codes(stored: Any, wanted: Sequence[Component | Clause]) -> None:
    """Take a code from the record that has it, where another is about to get it."""
    owners = {record.code: record.pk for record in wanted}
    for pk, code in stored.values_list("pk", "code"):
        if owners.get(code, pk) != pk:
            stored.filter(pk=pk).update(code=f"{pk}~")


def add_index_series(*, series: IndexSeries) -> None:
    """Store a series that a clause is about to follow, under a code made from its name."""
    series.code = code_for(series.name, set(IndexSeries.objects.values_list("code", flat=True)))
    series.save()


def remove_input(*, item: Input) -> None:
    """Delete an input, unless a formula or a table still refers to it."""
    with editing(item.version):
        if users := users_of(item):
            raise Refusal(
                f"{quoted(item)} wird noch verwendet von {', '.join(map(quoted, users))}. "
                "Bitte zuerst dort ändern."
            )
        item.delete()


def move_input(*, item: Input, up: bool) -> None:
    """Move an input one place up or down."""
    with editing(item.version):
        items = list(item.version.inputs.all())
        if item in items:
            at = items.index(item)
            items.insert(max(0, at + (-1 if up else 1)), items.pop(at))
        for position, each in enumerate(items):
            each.position = position
        Input.objects.bulk_update(items, ["position"])


def replace_children(children: Any, records: Sequence[Any]) -> None:
    """Make `records` all that a related manager holds, in their order."""
    children.exclude(pk__in=[record.pk for record in records if record.pk]).delete()
    _save_in_order(children, records)


def _save_in_order(children: Any, records: Sequence[Any]) -> None:
    """Write only what has changed, since each write is also an entry in the history."""
    stored = {record.pk: _state(record) for record in children.filter()} if records else {}
    for position, record in enumerate(records):
        setattr(record, children.field.name, children.instance)
        record.position = position
        if stored.get(record.pk) != _state(record):
            record.save()


def _state(record: Model) -> list[str]:
    """As texts, since 4,8 and 4,80 are equal but print differently."""
    return [str(getattr(record, field.attname)) for field in record._meta.concrete_fields]


def _gathered(components: Iterable[Component]) -> list[Component]:
    """Each component stands next to the others of its group."""
    groups: dict[str, list[Component]] = {}
    for component in components:
        groups.setdefault(component.group, []).append(component)
    return [component for group in groups.values() for component in group]
