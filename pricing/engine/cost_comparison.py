"""The landlord's cost comparison (§ 556c BGB, WärmeLV §§ 8 to 10).

It sets what the landlord's own heating cost in the last billing period against what the same heat
would have cost then under the offered contract. Start at `compare_costs`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.calculation import Calculation
from pricing.engine.contracts.indexing_back import IndexedPrice, index_back
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.starting_bases import starting_bases
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import as_text
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line
from pricing.engine.metering import in_measure
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.periods import add_months
from pricing.engine.rounding import as_decimal, round_half_up
from pricing.engine.tariff import Role
from pricing.engine.units import KWH, read_price_unit
from pricing.engine.vat import Basis, vat_label

PERIODS = 3  # whose mean use counts
HEAT_PLACES = 6  # so that a tariff which asks in whole MWh still gets every kWh


@dataclass(frozen=True)
class Fuel:
    """A fuel, with the unit in which it is bought and the energy in one such unit."""

    label: str
    unit: str
    kwh_per_unit: int
    price_unit: str

    @property
    def euros_per_price_unit(self) -> Fraction:
        return Fraction(read_price_unit(self.price_unit).euros)


FUELS = {
    "oil": Fuel("Heizöl", "l", 10, "€/l"),
    "gas": Fuel("Erdgas", "kWh", 1, "ct/kWh"),
    "gas_volume": Fuel("Erdgas", "m³", 10, "€/m³"),
    "other": Fuel("Endenergie", "kWh", 1, "ct/kWh"),
}


@dataclass(frozen=True, kw_only=True)
class OwnSupply:
    """The own supply is the landlord's heating so far, as billed to the tenants. All is gross."""

    fuel_code: str
    last_period_ends_on: date  # a billing period is a year
    uses: tuple[Decimal, ...]  # in the fuel's unit, the latest period first
    fuel_price: Decimal  # the mean of the last period
    other_costs: Decimal  # of the last period
    efficiency_percent: Decimal

    @property
    def fuel(self) -> Fuel:
        return FUELS[self.fuel_code]

    @property
    def last_period_starts_on(self) -> date:
        following = self.last_period_ends_on + timedelta(days=1)
        return add_months(following, -12) + timedelta(days=following.day - 1)

    @property
    def lacks_periods(self) -> bool:
        return len(self.uses) < PERIODS

    @property
    def mean_use(self) -> Fraction:
        return Fraction(sum(self.uses)) / len(self.uses)

    @property
    def fuel_cost(self) -> Decimal:
        euros = Fraction(self.fuel_price) * self.fuel.euros_per_price_unit
        return round_half_up(self.mean_use * euros)

    @property
    def cost(self) -> Decimal:
        return self.fuel_cost + self.other_costs

    @property
    def heat_kwh(self) -> Decimal:
        burnt = self.mean_use * self.fuel.kwh_per_unit
        return round_half_up(burnt * Fraction(self.efficiency_percent) / 100, 0)


@dataclass(frozen=True)
class WorkedRow:
    """A worked row is one step of the comparison: what it is, how it comes about, its result."""

    label: str
    working: str
    result: str


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    """This is the comparison's result, with its working. Both costs are gross, for a year."""

    own: OwnSupply
    old_cost: Decimal
    new_cost: Decimal
    old_rows: tuple[WorkedRow, ...]
    index_rows: tuple[WorkedRow, ...]  # how each price was taken back
    new_rows: tuple[WorkedRow, ...]

    @property
    def is_cost_neutral(self) -> bool:
        return self.new_cost <= self.old_cost

    @property
    def difference(self) -> Decimal:
        return abs(self.new_cost - self.old_cost)


def compare_costs(own: OwnSupply, contract: Timeline) -> CostComparison:
    """Compare the landlord's own heating with a contract that has not begun yet."""
    if own.last_period_ends_on >= contract.first_day:
        raise Refusal(
            "Die letzte Abrechnung muss vor dem Preisdatum "
            f"({format_date(contract.first_day)}) enden."
        )
    stage = contract.stages[0]
    level, inputs = _taking_heat(contract.level_on(contract.first_day), stage.inputs, own.heat_kwh)
    at_offered_prices = PriceList(level, inputs, stage.own).cost
    if open_lines := at_offered_prices.on_request:
        heat = format_amount(own.heat_kwh, "kWh")
        raise Refusal(f"Bei {heat} hat {quoted(open_lines[0].full_label)} keinen Preis.")
    indexed = _indexed_prices(own, contract, at_offered_prices)
    prices = {**level.prices, **{key: each.price for key, each in indexed.items()}}
    cost = PriceList(replace(level, prices=prices), inputs, stage.own).cost
    used = {key for line in cost.lines for key in (line.row, *line.rests_on)}
    return CostComparison(
        own=own,
        old_cost=own.cost,
        new_cost=cost.yearly.gross,
        old_rows=tuple(_old_rows(own)),
        index_rows=tuple(_index_rows([each for key, each in indexed.items() if key in used])),
        new_rows=(_heat_row(own), *map(_line_row, cost.lines), *_vat_rows(cost)),
    )


def _taking_heat(
    level: PriceLevel, inputs: Mapping[str, str], kwh: Decimal
) -> tuple[PriceLevel, dict[str, str]]:
    """The contract's prices and answers, with the old plant's heat as the consumption."""
    tariff = level.tariff
    if (asked := tariff.input_for(Role.CONSUMPTION)) is None:
        raise Refusal("Im Tarif ist keine Eingabe als Wärmeverbrauch gekennzeichnet.")
    heat = as_decimal(Fraction(kwh) / in_measure(asked, Decimal(1), KWH), at_most=HEAT_PLACES)
    finer = (replace(i, places=HEAT_PLACES) if i is asked else i for i in tariff.inputs)
    answers = {**inputs, asked.name: format_number(heat, grouped=False)}
    return replace(level, tariff=replace(tariff, inputs=tuple(finer))), answers


def _indexed_prices(
    own: OwnSupply, contract: Timeline, cost: Calculation
) -> dict[str, IndexedPrice]:
    """By key, the rows that are paid or that a cap may read. Others need no index values."""
    version = contract.stages[0].version
    paid = {line.row for line in cost.lines}
    read = {ref.code for component in version.tariff.components for ref in component.references}
    keys = [p.key for p in version.tariff.places() if p.key in paid or p.component.code in read]
    return {
        key: index_back(
            start,
            version.indices,
            first=own.last_period_starts_on,
            last=own.last_period_ends_on,
            priced_on=contract.first_day,
        )
        for key in keys
        if (start := starting_bases(contract, key))
    }


def _old_rows(own: OwnSupply) -> Iterator[WorkedRow]:
    fuel, uses = own.fuel, " + ".join(map(format_number, reversed(own.uses)))
    mean = format_amount(own.mean_use, fuel.unit)
    yield WorkedRow(
        f"Mittlerer Verbrauch, {fuel.label}", f"({uses}) {fuel.unit} ÷ {len(own.uses)}", mean
    )
    price = format_amount(own.fuel_price, fuel.price_unit)
    yield WorkedRow("Brennstoffkosten", f"{mean} × {price}", format_amount(own.fuel_cost))
    yield WorkedRow("Sonstige Betriebskosten", "laut Abrechnung", format_amount(own.other_costs))


def _heat_row(own: OwnSupply) -> WorkedRow:
    fuel = own.fuel
    terms = [format_amount(own.mean_use, fuel.unit)]
    if fuel.kwh_per_unit != 1:
        terms.append(format_amount(fuel.kwh_per_unit, f"kWh/{fuel.unit}"))
    terms.append(f"{format_amount(own.efficiency_percent, '%')} Jahresnutzungsgrad")
    return WorkedRow("Wärmemenge", " × ".join(terms), format_amount(own.heat_kwh, "kWh"))


def _index_rows(prices: list[IndexedPrice]) -> Iterator[WorkedRow]:
    """The index values of a clause stand once, before the first price that it moves."""
    explained = set()
    for indexed in prices:
        if indexed.start.clause.code not in explained:
            explained.add(indexed.start.clause.code)
            yield from _value_rows(indexed)
        yield _price_row(indexed)


def _value_rows(indexed: IndexedPrice) -> Iterator[WorkedRow]:
    for symbol in indexed.start.clause.indices:
        offered = format_number(indexed.start.values[symbol.name])
        then = (
            f"zum {format_date(span.adjusted_on)}: {format_number(span.values[symbol.name])}"
            for span in indexed.spans
        )
        label = f"{symbol.label} ({symbol.name})" if symbol.label else symbol.name
        yield WorkedRow(label, f"im Angebot: {offered}; {'; '.join(then)}", "")


def _price_row(indexed: IndexedPrice) -> WorkedRow:
    history, spans = indexed.start.history, indexed.spans
    root, unit = indexed.start.clause.parsed.root, history.place.unit
    steps = [f"im Angebot: {format_amount(indexed.start.price.price, unit)}"]
    for span in spans:
        formula = f"{as_text(root, span.working.values)} = " if span.working else ""
        steps.append(f"zum {format_date(span.adjusted_on)}: {formula}{format_number(span.price)}")
    if len(spans) > 1:
        weighted = " + ".join(f"{span.days} × {format_number(span.price)}" for span in spans)
        steps.append(f"Mittel nach Tagen: ({weighted}) ÷ {indexed.days}")
    label = f"{history.tariff.place_label(history.place)}, {history.place.component.stated.label}"
    return WorkedRow(label, "\n".join(steps), format_amount(indexed.price.price, unit))


def _line_row(line: Line) -> WorkedRow:
    result = "nach Aufwand" if line.amount is None else format_amount(line.amount)
    # A priced line's last step is its multiplication, and ends in its amount.
    working = line.steps[-1].text.rpartition(" = ")[0] if line.unit_price else line.rule
    return WorkedRow(line.full_label, working, result)


def _vat_rows(cost: Calculation) -> Iterator[WorkedRow]:
    if cost.basis is Basis.NET:
        for rate in cost.yearly.by_rate:
            base = f"auf {format_amount(rate.net)}"
            yield WorkedRow(vat_label(rate.percent), base, format_amount(rate.vat))
