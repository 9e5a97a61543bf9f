"""The lines that one component gives for one set of answers, each with its derivation."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.answers import describe_answer
from pricing.engine.errors import Refusal
from pricing.engine.formula import Value, as_text, holds, names_in, nodes, number_of, parse
from pricing.engine.levels import ListedPrice, PriceLevel, full_label
from pricing.engine.metering import Metering, metering_of
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.rounding import Exact, Figure, as_figure, product, round_half_up
from pricing.engine.tables import Factor, Pricing, Table, row_for, slices
from pricing.engine.tariff import Billing, Component, RowPlace, Tariff
from pricing.engine.units import DAYS_A_YEAR, read_price_unit
from pricing.engine.vat import Percent, UnitPrice, per_month, vat_label
from pricing.engine.working import Step

Values = Mapping[str, Value]


@dataclass(frozen=True)
class AppliedFactor:
    """This is a factor with the value that the answers give it."""

    label: str
    detail: str
    value: Figure


@dataclass(frozen=True, kw_only=True)
class Line:
    """A line is one amount of a calculation, with its derivation."""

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
    is_per_day: bool = False
    is_lump_sum: bool = False
    rule: str = ""  # in words, where the amount is not quantity × price but follows from others
    rests_on: tuple[str, ...] = ()  # the keys of the rows whose prices that rule reads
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
    def times_a_year(self) -> int:
        if self.is_per_day:
            return DAYS_A_YEAR
        return 12 if self.billing is Billing.MONTHLY and not self.rule else 1

    @property
    def time_terms(self) -> list[str]:
        """What a derivation prints for `times_a_year`: nothing, "12 Monate" or "365 Tage"."""
        times = self.times_a_year
        return [f"{times} {'Tage' if self.is_per_day else 'Monate'}"] if times > 1 else []

    def amount_at(self, price: Exact) -> Fraction:
        """Return the euros at some unit price, once or per year, before rounding to the cent."""
        euros = read_price_unit(self.unit).euros
        return product([self.quantity, price, euros, self.times_a_year, self.factor])

    @property
    def is_discount(self) -> bool:
        return self.pricing is Pricing.FIXED and self.unit_price is None and not self.rule

    @property
    def lacks_price(self) -> bool:
        return self.pricing is Pricing.ON_REQUEST and self.amount is None


def lines_of(level: PriceLevel, component: Component, values: Values) -> list[Line]:
    """Return what a component charges by quantity and price: nothing, a line, or one a zone."""
    if not applies(component, values):
        return []
    tariff = level.tariff
    component, quantity = tariff.with_open_rows(component), quantity_of(component, values)
    shares = _shares(component, values, quantity)
    metering = metering_of(tariff, component)
    steps = list(_quantity_steps(tariff, component, values, quantity, metering.counted_in))
    source = tariff.input(component.by) if component.table is not Table.GRADUATED else None
    if source and component.by != component.quantity:
        steps.append(Step(source.label, describe_answer(source, values[source.name])))
    blank = replace(blank_line(level, component), steps=tuple(steps))
    if not shares:  # the choice that picks the row is not asked
        return [_unpriced(_counted(blank, quantity, metering), "")] if quantity else []
    lines = []
    for position, share in shares.items():
        place = RowPlace(component, position)
        if not (share or place.row.lump_sum):
            continue
        line = (
            _as_lump_sum(blank, place) if place.row.lump_sum else _counted(blank, share, metering)
        )
        if position != max(shares):
            line = replace(line, key=place.key)
        lines.append(_line_for(level, place, line, values))
    return lines


def applies(component: Component, values: Values) -> bool:
    """Return whether the answers meet a component's condition."""
    return not component.condition or holds(parse(component.condition), values)


def quantity_of(component: Component, values: Values) -> Fraction:
    """Return what a component's quantity formula gives, before any conversion of units."""
    quantity = number_of(parse(component.quantity or "1"), values)
    if quantity < 0:
        raise Refusal(f"Die Menge ist negativ ({format_number(quantity)}).")
    return quantity


def position_for(component: Component, values: Values, quantity: Fraction) -> int | None:
    """Return the position of the row that the answers pick; of zones, the highest one reached."""
    if component.table is Table.FLAT:
        return 0
    is_picked = component.by and component.table is not Table.GRADUATED
    return row_for(component.rows, _table_key(component, values) if is_picked else quantity)


def blank_line(level: PriceLevel, component: Component) -> Line:
    """Return a component's line as it stands before quantity and price are known."""
    return Line(
        key=component.code,
        code=component.code,
        group=component.group,
        label=component.label,
        billing=component.billing,
        quantity=Decimal(1),
        quantity_unit="",
        unit=component.unit,
        vat_percent=level.vat_percent(component),
        pricing=Pricing.ON_REQUEST,
    )


def _shares(component: Component, values: Values, quantity: Fraction) -> dict[int, Fraction]:
    """How much of the quantity each row prices, by position. Nothing still reaches one row."""
    if component.table is Table.GRADUATED:
        return dict(slices(component.rows, quantity)) or {0: quantity}
    if not (quantity or any(row.lump_sum for row in component.rows)):
        return {}
    position = position_for(component, values, quantity)
    return {} if position is None else {position: quantity}


def _counted(blank: Line, quantity: Fraction, metering: Metering) -> Line:
    charged, steps = quantity * metering.conversion, blank.steps
    if metering.conversion != 1:
        given = format_amount(quantity, metering.counted_in)
        steps += (Step("Umrechnung", f"{given} = {format_amount(charged, metering.charged_in)}"),)
    return replace(
        blank,
        quantity=as_figure(charged),
        quantity_unit=metering.charged_in,
        is_per_day=metering.is_per_day,
        steps=steps,
    )


def _as_lump_sum(blank: Line, place: RowPlace) -> Line:
    return replace(blank, unit=place.unit, is_lump_sum=True)


def _line_for(level: PriceLevel, place: RowPlace, blank: Line, values: Values) -> Line:
    listed = level.listed(place.component, place.position)
    if listed.price is None:
        return _unpriced(replace(blank, row=place.key, pricing=listed.pricing), listed.detail)
    factors = []
    for factor in place.component.factors:
        if applied := applied_factor(level.tariff, factor, values):
            factors.append(applied)
        elif not level.prices[place.key].is_agreed:  # an agreed price answers the request
            return _unpriced(replace(blank, row=place.key), _beyond(level.tariff, factor))
    return _priced(level, listed, listed.price, replace(blank, factors=tuple(factors)))


def _priced(level: PriceLevel, listed: ListedPrice, unit_price: UnitPrice, line: Line) -> Line:
    component, basis = listed.component, level.tariff.totals_from
    price = unit_price.on(basis)
    exact = line.amount_at(price)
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
    if line.is_lump_sum:
        terms = [f"pauschal {terms[1]}"]
    terms += [*(format_number(factor.value) for factor in line.factors), *line.time_terms]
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


def applied_factor(tariff: Tariff, factor: Factor, values: Values) -> AppliedFactor | None:
    """Return the value that the answers give a factor; None beyond the end of its table."""
    key = _table_key(factor, values)
    if factor.table is Table.FLAT and isinstance(key, Fraction):
        worked = as_text(parse(factor.by), figures_in(values))
        detail = worked if names_in(parse(factor.by)) else ""
        return AppliedFactor(factor.label, detail, as_figure(key, at_least=2))
    if (position := row_for(factor.rows, key)) is None:
        return None
    return AppliedFactor(
        factor.label, tariff.row_label(factor, position), factor.rows[position].value
    )


def _quantity_steps(
    tariff: Tariff, component: Component, values: Values, quantity: Fraction, unit: str
) -> Iterator[Step]:
    if not component.quantity:
        return
    root, figures = parse(component.quantity), figures_in(values)
    yield from dict.fromkeys(input_steps(tariff, root, values))
    if not isinstance(root, nodes.Name | nodes.Number):
        amount = format_amount(quantity, unit)
        yield Step("Menge", f"{as_text(root, figures)} = {amount}")


def input_steps(tariff: Tariff, root: nodes.Node, values: Values) -> Iterator[Step]:
    """Yield a step for each answer that a formula uses, and for how a derived one came about."""
    for item in filter(None, map(tariff.input, names_in(root))):
        text = describe_answer(item, values[item.name])
        if item.is_derived:
            yield from input_steps(tariff, parse(item.formula), values)
            text = f"{as_text(parse(item.formula), figures_in(values))} = {text}"
        yield Step(item.label, text)


def figures_in(values: Values) -> dict[str, Figure]:
    """Return the answers that are numbers."""
    return {name: value for name, value in values.items() if not isinstance(value, bool | str)}


def exact_amount(
    component: Component, quantity: Exact, price: Exact, factors: Iterable[AppliedFactor] = ()
) -> Fraction:
    """Return the unrounded euros, for callers of release 1.0. New code uses `Line.amount_at`."""
    months = 12 if component.billing is Billing.MONTHLY else 1
    return product([quantity, price, component.euros_per_unit, months, *(f.value for f in factors)])
