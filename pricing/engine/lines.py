"""The lines that one component gives for one set of answers, each with its derivation."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.answers import describe_answer
from pricing.engine.errors import Refusal
from pricing.engine.formula import Value, as_text, holds, names_in, nodes, number_of, parse
from pricing.engine.levels import PriceLevel, full_label
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import Exact, Figure, as_figure, product, round_half_up
from pricing.engine.tables import Factor, Pricing, Table, row_for, slices
from pricing.engine.tariff import Billing, Component, InputKind, Tariff
from pricing.engine.vat import Percent, UnitPrice, per_month, vat_label
from pricing.engine.working import Step

Values = Mapping[str, Value]


@dataclass(frozen=True)
class AppliedFactor:
    label: str
    detail: str
    value: Figure


@dataclass(frozen=True, kw_only=True)
class Line:
    key: str  # the row's key; the component's code where no row applies
    code: str
    group: str
    label: str
    detail: str = ""
    billing: Billing
    quantity: Figure
    quantity_unit: str
    unit: str
    vat_percent: Percent
    pricing: Pricing
    unit_price: UnitPrice | None = None
    factors: tuple[AppliedFactor, ...] = ()
    amount: Decimal | None = None  # once or per year; net or gross, as the tariff totals
    monthly: Decimal | None = None
    steps: tuple[Step, ...] = ()

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def is_recurring(self) -> bool:
        return self.billing is not Billing.ONCE


def lines_of(level: PriceLevel, component: Component, values: Values) -> list[Line]:
    if component.condition and not holds(parse(component.condition), values):
        return []
    tariff = level.tariff
    quantity = number_of(parse(component.quantity or "1"), values)
    if quantity < 0:
        raise Refusal(f"Die Menge ist negativ ({format_number(quantity)}).")
    if not quantity:
        return []
    blank = Line(
        key=component.code,
        code=component.code,
        group=component.group,
        label=component.label,
        billing=component.billing,
        quantity=as_figure(quantity),
        quantity_unit=component.quantity_unit,
        unit=component.unit,
        vat_percent=level.vat_percent(component),
        pricing=Pricing.ON_REQUEST,
        steps=tuple(_quantity_steps(tariff, component, values, quantity)),
    )
    uses_key = component.by and component.table in (Table.CHOICE, Table.BAND)
    key = _table_key(component, values) if uses_key else quantity
    position = (
        0 if component.table is Table.FLAT and component.rows else row_for(component.rows, key)
    )
    if position is None:
        return [_unpriced(blank, _beyond(tariff, component))]
    listed = level.listed(component, position)
    if listed.price is None:
        return [_unpriced(replace(blank, pricing=listed.pricing), listed.detail)]
    factors = []
    for factor in component.factors:
        if (applied := _applied(tariff, factor, values)) is None:
            return [_unpriced(blank, _beyond(tariff, factor))]
        factors.append(applied)
    blank = replace(blank, factors=tuple(factors))
    if component.table is Table.GRADUATED:
        return [
            _priced(level, component, zone, replace(blank, quantity=as_figure(share)))
            for zone, share in slices(component.rows, quantity)
        ]
    if source := tariff.input(component.by):
        picked = Step(source.label, describe_answer(source, values[source.name]))
        if component.by != component.quantity:
            blank = replace(blank, steps=(*blank.steps, picked))
    return [_priced(level, component, position, blank)]


def exact_amount(
    component: Component, quantity: Exact, price: Exact, factors: Iterable[AppliedFactor] = ()
) -> Fraction:
    """In euros, once or per year, before the one rounding to the cent."""
    months = 12 if component.billing is Billing.MONTHLY else 1
    return product([quantity, price, component.euros_per_unit, months, *(f.value for f in factors)])


def _priced(level: PriceLevel, component: Component, position: int, line: Line) -> Line:
    listed = level.listed(component, position)
    if listed.price is None:
        return _unpriced(replace(line, key=listed.key, pricing=listed.pricing), listed.detail)
    basis = level.tariff.totals_from
    price = listed.price.on(basis)
    exact = exact_amount(component, line.quantity, price, line.factors)
    amount = round_half_up(exact)

    steps = list(line.steps)
    if listed.detail:
        kind = {Table.GRADUATED: "Zone", Table.BAND: "Staffel"}.get(component.table, "Auswahl")
        steps.append(Step(kind, listed.detail))
    since = format_date(level.prices[listed.key].since)
    stated = (
        f"{format_amount(listed.price.on(component.stated), line.unit)} {component.stated.label}"
    )
    if component.stated is not basis:
        converted = f"{format_amount(price, line.unit)} {basis.label}"
        stated += f", bei {vat_label(line.vat_percent)} also {converted}"
    steps.append(Step(f"Preis seit {since}", stated))
    steps += [
        Step(full_label(f.label, f.detail), f"× {format_number(f.value)}") for f in line.factors
    ]
    terms = [format_amount(line.quantity, line.quantity_unit), format_amount(price, line.unit)]
    terms += [format_number(factor.value) for factor in line.factors]
    terms += ["12 Monate"] if component.billing is Billing.MONTHLY else []
    result = format_amount(amount)
    if exact != amount:
        result = f"{format_amount(exact)}, gerundet {result}"
    steps.append(Step(f"Betrag {basis.label}", f"{' × '.join(terms)} = {result}"))
    return replace(
        line,
        key=listed.key,
        detail=listed.detail,
        pricing=Pricing.FIXED,
        unit_price=listed.price,
        amount=amount,
        monthly=per_month(amount) if component.shows_monthly else None,
        steps=tuple(steps),
    )


def _unpriced(line: Line, detail: str) -> Line:
    why = "wird nach Aufwand berechnet" if line.pricing is Pricing.AT_COST else "auf Anfrage"
    step = Step("Preis", f"{detail}: {why}" if detail else why)
    return replace(line, detail=detail, steps=(*line.steps, step))


def _beyond(tariff: Tariff, owner: Component | Factor) -> str:
    is_bounded = owner.rows and owner.table in (Table.BAND, Table.GRADUATED)
    return tariff.row_label(owner, len(owner.rows)) if is_bounded else ""


def _table_key(owner: Component | Factor, values: Values) -> Fraction | str:
    if owner.table is not Table.CHOICE:
        return number_of(parse(owner.by), values)
    option = values.get(owner.by.strip())
    if not isinstance(option, str):
        raise Refusal(f"„{owner.by}“ ist keine Eingabe mit Auswahl.")
    return option


def _applied(tariff: Tariff, factor: Factor, values: Values) -> AppliedFactor | None:
    key = _table_key(factor, values)
    if factor.table is Table.FLAT and isinstance(key, Fraction):
        worked = as_text(parse(factor.by), _figures(values))
        detail = worked if names_in(parse(factor.by)) else ""
        return AppliedFactor(factor.label, detail, as_figure(key, at_least=2))
    if (position := row_for(factor.rows, key)) is None:
        return None
    return AppliedFactor(
        factor.label, tariff.row_label(factor, position), factor.rows[position].value
    )


def _quantity_steps(
    tariff: Tariff, component: Component, values: Values, quantity: Fraction
) -> Iterator[Step]:
    if not component.quantity:
        return
    root, figures = parse(component.quantity), _figures(values)
    yield from dict.fromkeys(_input_steps(tariff, root, values))
    if not isinstance(root, nodes.Name | nodes.Number):
        amount = format_amount(quantity, component.quantity_unit)
        yield Step("Menge", f"{as_text(root, figures)} = {amount}")


def _input_steps(tariff: Tariff, root: nodes.Node, values: Values) -> Iterator[Step]:
    for item in filter(None, map(tariff.input, names_in(root))):
        text = describe_answer(item, values[item.name])
        if item.kind is InputKind.DERIVED:
            yield from _input_steps(tariff, parse(item.formula), values)
            text = f"{as_text(parse(item.formula), _figures(values))} = {text}"
        yield Step(item.label, text)


def _figures(values: Values) -> dict[str, Figure]:
    return {name: value for name, value in values.items() if not isinstance(value, bool | str)}
