"""The lines that one component gives for one set of answers, each with its derivation."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.answers import describe_answer
from pricing.engine.errors import Refusal
from pricing.engine.formula import Value, as_text, holds, names_in, nodes, number_of, parse
from pricing.engine.levels import ListedPrice, PriceLevel, full_label
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import Exact, Figure, as_figure, product, round_half_up
from pricing.engine.tables import Factor, Pricing, Table, row_for, slices
from pricing.engine.tariff import Billing, Component, InputKind, Role, RowPlace, Tariff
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
    """One amount of a calculation, with its derivation."""

    key: str  # the row's key; for a line without a price the component's code, but for lower zones
    row: str = ""  # the key of the row that has its price, or lacks it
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
    percent: Decimal | None = None  # of a discount that is a share of the other lines
    steps: tuple[Step, ...] = ()

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def is_recurring(self) -> bool:
        return self.billing is not Billing.ONCE

    @property
    def factor(self) -> Fraction:
        return product([1, *(factor.value for factor in self.factors)])

    @property
    def is_discount(self) -> bool:
        return self.pricing is Pricing.FIXED and self.unit_price is None

    @property
    def lacks_price(self) -> bool:
        return self.pricing is Pricing.ON_REQUEST and self.amount is None


def lines_of(level: PriceLevel, component: Component, values: Values) -> list[Line]:
    """Return what a component charges: nothing, one line, or a line for each zone."""
    if component.condition and not holds(parse(component.condition), values):
        return []
    tariff = level.tariff
    quantity = number_of(parse(component.quantity or "1"), values)
    if quantity < 0:
        raise Refusal(f"Die Menge ist negativ ({format_number(quantity)}).")
    if not quantity:
        return []
    component = tariff.with_open_rows(component)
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
    if component.table is Table.GRADUATED:
        return _zone_lines(level, component, blank, values)
    position = _position(component, values, quantity)
    if position is None:  # the choice that picks the row is not asked
        return [_unpriced(blank, "")]
    source = tariff.input(component.by)
    if source and component.by != component.quantity:
        picked = Step(source.label, describe_answer(source, values[source.name]))
        blank = replace(blank, steps=(*blank.steps, picked))
    return [_line_for(level, RowPlace(component, position), blank, values)]


def billable_rows(level: PriceLevel, values: Values) -> Iterator[RowPlace]:
    """Yield the rows that a bill may need: those charged, and any that consumption could reach."""
    consumed = level.tariff.input_for(Role.CONSUMPTION)
    for component in map(level.tariff.with_open_rows, level.components):
        places = [RowPlace(component, position) for position in range(len(component.rows))]
        applies = not component.condition or holds(parse(component.condition), values)
        if not applies:
            continue
        if component.billing is not Billing.CONSUMPTION:
            charged = {line.row for line in lines_of(level, component, values)}
            yield from (place for place in places if place.key in charged)
            continue
        picked_by = names_in(parse(component.by)) if component.by else {}
        varies = not picked_by or (consumed is not None and consumed.name in picked_by)
        if component.table is Table.GRADUATED or (varies and component.table is Table.BAND):
            yield from places
        elif (position := _position(component, values, Fraction())) is not None:
            yield places[position]


def _zone_lines(level: PriceLevel, component: Component, blank: Line, values: Values) -> list[Line]:
    *lower, (top, top_share) = slices(component.rows, Fraction(blank.quantity))
    blanks = {
        zone: replace(blank, key=component.row_key(zone), quantity=as_figure(share))
        for zone, share in lower
    }
    blanks[top] = replace(blank, quantity=as_figure(top_share))
    return [_line_for(level, RowPlace(component, zone), blanks[zone], values) for zone in blanks]


def _position(component: Component, values: Values, quantity: Fraction) -> int | None:
    if component.table is Table.FLAT:
        return 0
    return row_for(component.rows, _table_key(component, values) if component.by else quantity)


def _line_for(level: PriceLevel, place: RowPlace, blank: Line, values: Values) -> Line:
    listed = level.listed(place.component, place.position)
    if listed.price is None:
        return _unpriced(replace(blank, row=place.key, pricing=listed.pricing), listed.detail)
    factors = []
    for factor in place.component.factors:
        if applied := _applied(level.tariff, factor, values):
            factors.append(applied)
        elif not level.prices[place.key].is_agreed:  # an agreed price answers the request
            return _unpriced(replace(blank, row=place.key), _beyond(level.tariff, factor))
    return _priced(level, listed, listed.price, replace(blank, factors=tuple(factors)))


def exact_amount(
    component: Component, quantity: Exact, price: Exact, factors: Iterable[AppliedFactor] = ()
) -> Fraction:
    """In euros, once or per year, before the one rounding to the cent."""
    months = 12 if component.billing is Billing.MONTHLY else 1
    return product([quantity, price, component.euros_per_unit, months, *(f.value for f in factors)])


def _priced(level: PriceLevel, listed: ListedPrice, unit_price: UnitPrice, line: Line) -> Line:
    component, basis = listed.component, level.tariff.totals_from
    price = unit_price.on(basis)
    exact = exact_amount(component, line.quantity, price, line.factors)
    amount = round_half_up(exact)

    steps = list(line.steps)
    if listed.detail:
        kind = {Table.GRADUATED: "Zone", Table.BAND: "Staffel"}.get(component.table, "Auswahl")
        steps.append(Step(kind, listed.detail))
    since = format_date(level.prices[listed.key].since)
    stated = f"{format_amount(unit_price.on(component.stated), line.unit)} {component.stated.label}"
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
        row=listed.key,
        detail=listed.detail,
        pricing=Pricing.FIXED,
        unit_price=unit_price,
        amount=amount,
        monthly=per_month(amount) if component.shows_monthly else None,
        steps=tuple(steps),
    )


def _unpriced(line: Line, detail: str) -> Line:
    why = "wird nach Aufwand berechnet" if line.pricing is Pricing.AT_COST else "auf Anfrage"
    step = Step("Preis", f"{detail}: {why}" if detail else why)
    return replace(line, detail=detail, steps=(*line.steps, step))


def _beyond(tariff: Tariff, factor: Factor) -> str:
    is_bounded = factor.rows and factor.table is Table.BAND
    return tariff.row_label(factor, len(factor.rows)) if is_bounded else ""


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
