"""Whether a clause is complete, and does what a clause should."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.checks.findings import Finding, error, warning
from pricing.engine.checks.sums import check_clause_on_sum
from pricing.engine.clauses import Clause, Count, Element, Symbol
from pricing.engine.errors import Refusal
from pricing.engine.formula import names_in, nodes, number_of
from pricing.engine.formula.expansion import MOST_LEVELS, MOST_USES
from pricing.engine.indices import Indices
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.periods import Frequency
from pricing.engine.rounding import Figure, places_of, round_half_up, round_to_step
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Tariff, TariffKind
from pricing.engine.written_bases import with_written_bases

_ANY_VALUE = Decimal(100)


def check_clauses(tariff: Tariff, indices: Indices) -> Iterator[Finding]:
    """Yield what is missing from each clause, and what it does that a clause should not."""
    for clause in tariff.clauses:
        try:
            gaps = [*_symbols(clause), *_gaps(tariff, clause, indices)]
            yield from gaps
            if not any(finding.is_error for finding in gaps):
                yield from _at_base_values(tariff, clause)
                yield from _two_windows(tariff, clause, indices)
                yield from check_clause_on_sum(tariff, clause) if clause.applies_to_sum else ()
            if clause.builds_on_a_price:
                yield from _coarse_rounding(tariff, clause)
            yield from _market_element(tariff, clause)
        except Refusal as refusal:
            yield error(clause, str(refusal))
        for symbol in clause.indices:
            yield from _base_year(clause, symbol, indices)
    yield from _heat_prices_without_clause(tariff)


def _symbols(clause: Clause) -> Iterator[Finding]:
    for name in names_in(clause.parsed.root):
        if name not in clause.known_names:
            yield error(clause, f"Das Symbol „{name}“ ist unbekannt.")
        elif name in clause.sub_formulas:  # it was left bare
            yield error(
                clause,
                f"Die Teilformel „{name}“ hängt im Kreis von sich selbst ab, oder es sind mehr als "
                f"{MOST_LEVELS} Ebenen oder {MOST_USES} Verwendungen von Teilformeln.",
            )
    for reference in nodes.references_in(clause.parsed.root):
        yield error(clause, f"{reference.name} kann nur in der Formel eines Betrags stehen.")
    for symbol in (s for s in clause.counters if s.counts is Count.ADJUSTMENTS):
        if clause.follows_series or not clause.months:
            yield error(clause, f"{symbol.name} kann nur Anpassungen zu festen Terminen zählen.")
    for symbol in (s for s in clause.indices if s.base_name in clause.constants):
        yield error(
            clause,
            f"{symbol.base_name} ist als fester Wert angelegt und gilt so nicht als Basiswert von "
            f"{symbol.name}. Bitte tragen Sie die Zahl bei {symbol.name} als Basiswert ein.",
        )
    for symbol in clause.symbols:
        if not clause.uses(symbol.name):
            yield warning(clause, f"Das Symbol „{symbol.name}“ kommt in der Formel nicht vor.")


def _gaps(tariff: Tariff, clause: Clause, indices: Indices) -> Iterator[Finding]:
    frequencies = [indices[symbol.series].frequency for symbol in clause.indices]
    for symbol, frequency in zip(clause.indices, frequencies, strict=True):
        try:
            symbol.window.weight_of(symbol.window.periods(tariff.starts_on, frequency)[0])
        except Refusal as refusal:
            yield error(clause, f"{symbol.name}: {refusal}")
    if not clause.months and not (clause.follows_series and Frequency.DATED in frequencies):
        yield error(clause, "Es fehlt der Termin der Anpassung.")
    components = tariff.components_under(clause, tariff.starts_on)
    if not components:
        yield warning(clause, "Kein Preisbestandteil richtet sich nach ihr.")
    lacks_price = any(row.pricing is Pricing.BY_CLAUSE for c in components for row in c.rows)
    if lacks_price and clause.builds_on_a_price:
        yield error(
            clause, "Ein Preis „laut Klausel“ hat keinen Basispreis, den die Formel braucht."
        )


def _at_base_values(tariff: Tariff, clause: Clause) -> Iterator[Finding]:
    priced = [
        (row.price, component.unit_of(row))
        for component in tariff.components_under(clause, tariff.starts_on)
        for row in component.rows
        if row.price is not None
    ]
    root = clause.parsed.root
    for price, unit in priced:
        if finding := _misses_base_price(clause, price, unit):
            yield finding
            break
    values = _base_values(clause, max((price for price, _ in priced), default=_ANY_VALUE))
    for symbol in (s for s in clause.indices if s.name not in clause.earlier_windows.values()):
        risen = Fraction(values[symbol.name]) * Fraction(11, 10) or Fraction(1)
        if number_of(root, values | {symbol.name: risen}) < number_of(root, values):
            yield warning(
                clause, f"Der Preis fällt, wenn {symbol.name} steigt. Ist ein Bruch vertauscht?"
            )


def _two_windows(tariff: Tariff, clause: Clause, indices: Indices) -> Iterator[Finding]:
    by_name = {symbol.name: symbol for symbol in clause.indices}
    for later, earlier in clause.earlier_windows.items():
        frequency = indices[by_name[later].series].frequency
        above, below = (
            by_name[name].window.periods(tariff.starts_on, frequency) for name in (later, earlier)
        )
        if above <= below:
            yield warning(
                clause,
                f"{later} wird durch {earlier} geteilt, liegt zeitlich aber nicht danach. "
                "Stimmen die Zeitfenster?",
            )


def _misses_base_price(clause: Clause, price: Decimal, unit: str) -> Finding | None:
    root, values = nodes.unbracketed(clause.parsed.root), _base_values(clause, price)
    places = max(2, places_of(price))
    result = round_half_up(number_of(root, values), places)
    if result == price:
        return None
    message = (
        f"Mit den Basiswerten ergibt die Formel {format_amount(result, unit)} "
        f"statt des Basispreises {format_amount(price, unit)}."
    )
    if not clause.builds_on_a_price:
        has_bases = all(symbol.base_value is not None for symbol in clause.indices)
        return warning(clause, message) if has_bases else None
    terms = root.parts if isinstance(root, nodes.Sum) else ()
    if any(round_half_up(number_of(term, values), places) == price for term in terms):
        return warning(clause, f"{message} Das liegt an den Gliedern neben der Klammer.")
    if with_written_bases(clause) != clause:  # a draft from before such numbers were understood
        advice = "Bitte öffnen und speichern Sie die Klausel; dann gilt die Zahl als Basiswert."
        return error(clause, f"In der Formel steht ein Basiswert als Zahl. {advice}")
    return error(clause, f"{message} Ergeben die Gewichte zusammen 1, und stimmen die Klammern?")


def _base_values(clause: Clause, price: Decimal) -> dict[str, Figure]:
    bases = {symbol.name: clause.trial_base(symbol) for symbol in clause.indices}
    prices = {clause.price_symbol: price, clause.previous_price_symbol: price}
    return clause.formula_values(bases, bases) | prices


def _coarse_rounding(tariff: Tariff, clause: Clause) -> Iterator[Finding]:
    step = clause.rounding.round_to
    for place in (place for place in tariff.places() if place.component.clause == clause.code):
        price = place.row.price
        if price is None:
            continue
        # 250,00 is how any sheet writes whole euros, so up to two places may be empty.
        if round_to_step(price, step) == price and places_of(price) <= max(2, places_of(step)):
            continue
        rounded = format_amount(round_to_step(price, step), place.unit)
        yield warning(
            clause,
            f"Sie rundet auf {format_number(step)} und damit gröber, als der Basispreis "
            f"{format_amount(price, place.unit)} geschrieben ist: Schon bei unveränderten "
            f"Indexwerten würde daraus {rounded}.",
        )
        return


def _market_element(tariff: Tariff, clause: Clause) -> Iterator[Finding]:
    """Wanted in the price of the heat itself; other clauses may lean on that one."""

    def has_market(candidate: Clause) -> bool:
        return any(symbol.element is Element.MARKET for symbol in candidate.indices)

    # A levy that is merely passed on has no ratio, and needs no market element.
    is_indexed = any(isinstance(node, nodes.Quotient) for node in nodes.walk(clause.parsed.root))
    if tariff.kind is not TariffKind.HEAT or not is_indexed or has_market(clause):
        return
    by_use = {c.clause for c in tariff.components if c.billing is Billing.CONSUMPTION} - {""}
    if clause.code in by_use or not (by_use or any(map(has_market, tariff.clauses))):
        yield warning(clause, "Sie hat kein Marktelement (§ 24 Abs. 4 AVBFernwärmeV).")


def _heat_prices_without_clause(tariff: Tariff) -> Iterator[Finding]:
    """A clause that was pasted for one price is easily forgotten for the others."""
    if tariff.kind is not TariffKind.HEAT:
        return
    for component in tariff.components:
        recurs = component.billing in (Billing.MONTHLY, Billing.YEARLY, Billing.CONSUMPTION)
        if recurs and not component.clause and any(row.price for row in component.rows):
            yield warning(
                component,
                "Keine Klausel ändert diesen Preis. Er bleibt, bis eine neue Version ihn ablöst.",
            )


def _base_year(clause: Clause, symbol: Symbol, indices: Indices) -> Iterator[Finding]:
    code, base_year = symbol.edition_on(date.max)
    series = indices[code]
    filled = [year for year, values in series.editions.items() if values]
    others = [year for year in filled if year != base_year]
    if not others:
        return
    newest = max(others, key=lambda year: year or 0)
    message = (
        f"Der Basiswert von {symbol.name} steht auf {_base(base_year)}, "
        f"die Reihe „{series.name}“ auf {_base(newest)}."
    )
    if base_year not in filled:
        yield error(clause, f"{message} Ein Verhältnis über zwei Basisjahre ist nicht möglich.")
    elif (newest or 0) > (base_year or 0):
        yield warning(clause, f"{message} Die Klausel sollte umbasiert werden.")


def _base(year: int | None) -> str:
    return f"Basis {year}=100" if year else "keinem Basisjahr"
