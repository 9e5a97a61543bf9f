"""One small network without a database: 100,00 €/MWh from 2022, adjusted each 1 January."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from pricing.engine.adjustment import Waiver
from pricing.engine.book import PriceBook
from pricing.engine.contracts.carrying import carry_terms
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.copies import opening_of
from pricing.engine.schedule import readings_on
from pricing.engine.tables import PriceRow, Pricing, Table
from pricing.engine.tariff import Billing, Input, Tariff
from pricing.engine.vat import VatClass
from pricing.engine.windows import Window, WindowKind
from tests.pricing.engine.builders import VAT, clause, component, series, symbol

START = date(2022, 1, 1)
PLAIN = "P0 × (0,3 + 0,7 × I/I0)"
LEVY = f"{PLAIN} + U"
CAPPED = f"min({PLAIN}; Palt × 1,25)"
CORRIDOR = f"max(Palt × 0,9; min({PLAIN}; Palt × 1,1))"
YEAR = Window(kind=WindowKind.YEAR)
HEAT_RATES = ((date(2007, 1, 1), 19), (date(2022, 10, 1), 7), (date(2024, 4, 1), 19))
CLASSES = VAT | {
    "heat": VatClass(code="heat", name="Wärme", rates=tuple((d, Decimal(p)) for d, p in HEAT_RATES))
}


def day(text):
    return date.fromisoformat(text)


def yearly(code, *values):
    """From 2023 on; 2022 is the base."""
    return series(code, {str(2023 + at): str(value) for at, value in enumerate(values)})


def network(
    *index, formula=PLAIN, levy=None, waivers=None, indices=None, tariff=None, row=None, **terms
):
    """`index` and `levy` are the values from 2023 on; `waivers` are prices by year."""
    symbols = terms.pop("symbols", None) or [symbol(window=YEAR)]
    if " U" in formula:
        symbols.append(symbol("U", None, window=YEAR))
    priced = component(
        code="ap",
        billing=Billing.CONSUMPTION,
        unit="€/MWh",
        quantity="mwh",
        clause="c",
        table=Table.BAND,
        rows=(
            PriceRow(up_to=Decimal(500), price=Decimal("100.00")),
            PriceRow(pricing=Pricing.ON_REQUEST),
        ),
        **row or {},
    )
    definition = Tariff(
        code="netz",
        name="Netz",
        starts_on=START,
        inputs=(Input(name="mwh", label="Menge", unit="MWh"),),
        components=(priced,),
        clauses=(clause(formula, *symbols, previous_price_symbol="Palt", **terms),),
        **tariff or {},
    )
    indices = indices or yearly("I", *index) | yearly("U", *(levy or [0] * len(index)))
    book = PriceBook(tariff=definition, vat_classes=CLASSES)
    return with_rounds(book, indices, range(2023, 2023 + len(index)), waivers or {})


def with_rounds(book, indices, years, waivers):
    for year in years:
        on = date(year, 1, 1)
        readings = readings_on(book.tariff, indices, on)
        adjustment = book.adjusted(on, readings)
        if year in waivers and Decimal(waivers[year]) < adjustment.rows[0].due_price:
            waiver = Waiver(price=Decimal(waivers[year]), reason="Verzicht")
            adjustment = book.adjusted(on, readings, {"ap.1": waiver})
        book = book.ending_with(adjustment)
    return PricedVersion(book, indices)


def copy_of(original, starts_on, *, way="continuing"):
    """With the original's later rounds and waivers. A "bare" one starts at its base prices."""
    book, indices = original.book, original.indices
    tariff = replace(book.tariff, starts_on=starts_on)
    if way == "rebased":
        in_force = book.level(starts_on).prices["ap.1"]
        tariff = repriced(tariff, in_force.price, in_force.index_values)
    copy = PriceBook(tariff=tariff, vat_classes=CLASSES)
    if way == "continuing":
        copy = replace(copy, opening=opening_of(tariff, book, indices))
    later = [a for a in book.adjustments if a.effective_on > starts_on]
    waivers = {a.effective_on.year: a.waivers["ap.1"].price for a in later if a.waivers}
    return with_rounds(copy, indices, [a.effective_on.year for a in later], waivers)


def repriced(tariff, price, base_values=()):
    (priced,), (the_clause,) = tariff.components, tariff.clauses
    rows = (replace(priced.rows[0], price=Decimal(price)), *priced.rows[1:])
    symbols = tuple(
        replace(s, base_value=base_values[s.name]) if s.name in base_values else s
        for s in the_clause.symbols
    )
    return replace(
        tariff,
        components=(replace(priced, rows=rows),),
        clauses=(replace(the_clause, symbols=symbols),),
    )


def stage(version, starts_on, *, mwh="20", agreed=None, base=None, values=None, row="ap.1", **own):
    rest = {
        name: own.pop(name)
        for name in ("starts_afresh", "instalment", "counts_from")
        if name in own
    }
    starts_on = day(starts_on) if isinstance(starts_on, str) else starts_on
    since, last_day = own.pop("bases_since", starts_on), own.pop("discounts_end_on", None)
    own["discounts"] = tuple(replace(each, ends_on=last_day) for each in own.get("discounts", ()))
    terms = OwnTerms(
        agreed_prices={row: AgreedPrice(Decimal(agreed), starts_on)} if agreed else {},
        base_prices={row: BasePrice(Decimal(base), since)} if base else {},
        base_values={"c.I": BaseValue(Decimal(values), since)} if values else {},
        **own,
    )
    return Stage(starts_on=starts_on, version=version, inputs={"mwh": mwh}, own=terms, **rest)


def contract(*args, **options):
    return Timeline([stage(*args, **options)])


def moved(timeline, version, on):
    own = carry_terms(timeline, version, on=on).own
    new = replace(timeline.stages[-1], starts_on=on, version=version, own=own)
    return Timeline([*timeline.stages, new])


def paid(timeline, *days):
    """The net price on each day; a year stands for its 1 January."""
    dates = [date(each, 1, 1) if isinstance(each, int) else day(each) for each in days]
    return [str(timeline.cost_on(on).lines[0].unit_price.net) for on in dates]
