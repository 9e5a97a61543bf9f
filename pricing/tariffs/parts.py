"""Adding, changing, moving and removing the parts of a draft."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Max, Q, QuerySet

from pricing.engine.errors import Refusal, quoted
from pricing.engine.tables import Table
from pricing.models import (
    Clause,
    Component,
    Control,
    Factor,
    FactorRow,
    Input,
    Option,
    PriceRow,
    Rule,
    Symbol,
    TariffVersion,
)
from pricing.tariffs.drafts import editing
from pricing.tariffs.references import rename_in_formulas, users_of

Editable = Input | Component | Factor | Clause


@dataclass(frozen=True)
class RowWithControls:
    """This is a price row as the editor submits it, together with its control figures."""

    row: PriceRow
    controls: Sequence[Control]


def version_of(part: Editable) -> TariffVersion:
    """Return the version that a part belongs to."""
    return part.component.version if isinstance(part, Factor) else part.version


def save_input(*, item: Input, options: Sequence[Option], rules: Sequence[Rule]) -> None:
    """Store an input with its options and rules.

    A new name reaches every formula, and an option that is gone takes its table rows along.
    """
    version = item.version
    with editing(version):
        old_name = version.inputs.filter(pk=item.pk).values_list("name", flat=True).first()
        _save(item)
        replace_children(item.options, options)
        replace_children(item.rules, rules)
        if old_name and old_name != item.name:
            rename_in_formulas(version, old=old_name, new=item.name)
        if options:
            _delete_rows_of_lost_options(item, kept=options)


def _delete_rows_of_lost_options(item: Input, *, kept: Sequence[Option]) -> None:
    picked_by_item = Q(table=Table.CHOICE, by=item.name)
    tables: list[Component | Factor] = [
        *Component.objects.filter(picked_by_item, version=item.version),
        *Factor.objects.filter(picked_by_item, component__version=item.version),
    ]
    for table in tables:
        table.rows.exclude(option__in=[option.value for option in kept]).delete()


def save_component(*, component: Component, rows: Sequence[RowWithControls]) -> None:
    """Store a component with its whole price table, next to the others of its group."""
    with editing(component.version):
        _save(component)
        replace_children(component.rows, [each.row for each in rows])
        for each in rows:
            replace_children(each.row.controls, each.controls)
        _store_groups(_groups(component.version))


def save_factor(*, factor: Factor, rows: Sequence[FactorRow]) -> None:
    """Store a factor with its whole table."""
    with editing(version_of(factor)):
        _save(factor)
        replace_children(factor.rows, rows)


def save_clause(
    *, clause: Clause, symbols: Sequence[Symbol], components: Sequence[Component]
) -> None:
    """Store a clause with its symbols, and make it apply to exactly these components."""
    with editing(clause.version):
        _save(clause)
        replace_children(clause.symbols, symbols)
        affected = Q(clause=clause) | Q(pk__in=[component.pk for component in components])
        for component in clause.version.components.filter(affected):
            wanted = clause if component in components else None
            if component.clause != wanted:
                component.clause = wanted
                component.save()


def remove_part(*, part: Editable) -> None:
    """Delete a part, unless a formula or a component still refers to it."""
    with editing(version_of(part)):
        if users := _users_of(part):
            raise Refusal(
                f"{quoted(part)} wird noch verwendet von {', '.join(map(quoted, users))}. "
                "Bitte zuerst dort ändern."
            )
        part.delete()


def _users_of(part: Editable) -> list[str]:
    if isinstance(part, Input):
        return users_of(part)
    if isinstance(part, Clause):
        return [str(component) for component in part.components.all()]
    return []


def move_part(*, part: Editable, up: bool) -> None:
    """Move a part one place up or down. A component stays within its group."""
    with editing(version_of(part)):
        if isinstance(part, Component):
            groups = [_moved(group, part, up=up) for group in _groups(part.version)]
            _store_groups(groups)
        else:
            _store_order(_moved(list(_siblings(part)), part, up=up))


def move_group(*, component: Component, up: bool) -> None:
    """Move the whole group of a component one place up or down."""
    with editing(component.version):
        groups = _groups(component.version)
        own = next((group for group in groups if component in group), None)
        _store_groups(_moved(groups, own, up=up))


def replace_children(children: Any, records: Sequence[Any]) -> None:
    """Make `records` all that a related manager holds, in their order."""
    children.exclude(pk__in=[record.pk for record in records if record.pk]).delete()
    for position, record in enumerate(records):
        setattr(record, children.field.name, children.instance)
        record.position = position
        record.save()


def _save(part: Editable) -> None:
    if part.pk is None:
        last = _siblings(part).aggregate(last=Max("position"))["last"]
        part.position = 0 if last is None else last + 1
    part.save()


def _siblings(part: Editable) -> QuerySet[Any]:
    if isinstance(part, Factor):
        return part.component.factors.all()
    return type(part).objects.filter(version=part.version)


def _groups(version: TariffVersion) -> list[list[Component]]:
    groups: dict[str, list[Component]] = {}
    for component in version.components.all():
        groups.setdefault(component.group, []).append(component)
    return list(groups.values())


def _moved(items: list[Any], item: Any, *, up: bool) -> list[Any]:
    if item not in items:
        return items
    others = [other for other in items if other != item]
    others.insert(max(0, items.index(item) + (-1 if up else 1)), item)
    return others


def _store_groups(groups: list[list[Component]]) -> None:
    _store_order([component for group in groups for component in group])


def _store_order(parts: Sequence[Any]) -> None:
    for position, part in enumerate(parts):
        part.position = position
    if parts:
        type(parts[0]).objects.bulk_update(parts, ["position"])
