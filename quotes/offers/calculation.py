"""From a clerk's terms and a day's prices to an offer's statement. No database."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import count

from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.calculation import Calculation, consumed_kwh
from pricing.engine.errors import Refusal, quoted
from pricing.engine.extras import discount_lines, discountable_sums, free_line
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.quoting import calculate_with_quotes
from pricing.engine.tariff import Billing, TariffKind
from pricing.engine.vat import Basis
from quotes.offers.items import OfferLine, extra_item, tariff_item
from quotes.offers.statement import Option, Statement
from quotes.offers.terms import Extra, ExtraKind, Terms

LARGEST_TOTAL = Decimal(10**11)


def price_offer(level: PriceLevel, terms: Terms) -> Statement:
    """Work out an offer. Its inputs raise `InvalidAnswers`, and all else a plain `Refusal`."""
    tariff, basis = level.tariff, level.tariff.totals_from
    firm, options = _firm_and_optional(level, terms)
    extras, free_lines = terms.keyed_extras, []
    for key, extra in extras.items():
        if extra.kind is ExtraKind.FREE:
            free_lines.append(free_line(key, extra.as_free_line(basis), level))
        elif extra.kind is ExtraKind.OPTION:
            item = extra_item(free_line(key, extra.as_free_line(basis), level), basis)
            options.append(Option(key=key, label=extra.label, basis=basis, items=(item,)))
    discounts = [
        line
        for key, extra in extras.items()
        if extra.kind is ExtraKind.DISCOUNT
        for line in _discount(key, extra, [*firm.lines, *free_lines], basis)
    ]
    items = [tariff_item(line, level) for line in firm.lines]
    items += [extra_item(line, basis) for line in (*free_lines, *discounts)]
    is_heat = tariff.kind is TariffKind.HEAT
    statement = Statement(
        basis=basis,
        items=tuple(items),
        given=firm.given,
        options=tuple(options),
        estimates=tuple(extra for extra in terms.extras if extra.kind is ExtraKind.ESTIMATE),
        gross_ct_per_kwh=firm.gross_ct_per_kwh,
        consumption_kwh=consumed_kwh(tariff, read_answers(tariff, firm.answers).values),
        old_heating=terms.old_heating if is_heat else None,
        instalment_rule=tariff.instalment_rule,
    )
    for section in statement.sections:
        if discounts and section.totals.gross < 0:
            raise Refusal(f"{section.title}: Der Nachlass ist höher als die Summe.")
        if abs(section.totals.gross) >= LARGEST_TOTAL:
            raise Refusal(f"{section.title}: {format_amount(section.totals.gross)} ist zu viel.")
    return _numbered(statement)


def _numbered(statement: Statement) -> Statement:
    """Positions count as they are printed: one-off lines, recurring ones, and then the options."""
    positions = count(1)

    def numbered(items: Iterable[OfferLine]) -> tuple[OfferLine, ...]:
        return tuple(replace(item, position=next(positions)) for item in items)

    items = numbered((*statement.once.items, *statement.yearly.items))
    options = (replace(option, items=numbered(option.items)) for option in statement.options)
    return replace(statement, items=items, options=tuple(options))


def _discount(key: str, extra: Extra, lines: list[Line], basis: Basis) -> list[Line]:
    discount = extra.as_discount(basis)
    whole = sum(discountable_sums(discount, lines, basis).values())
    costs = "einmaligen" if extra.billing is Billing.ONCE else "laufenden"
    if not whole:
        raise Refusal(f"Für den Nachlass {quoted(extra.label)} gibt es keine {costs} Kosten.")
    if not discount.is_percent and discount.size > whole:
        raise Refusal(f"Der Nachlass ist höher als die Summe der {costs} Kosten.")
    return list(discount_lines(key, discount, lines, basis))


def _firm_and_optional(level: PriceLevel, terms: Terms) -> tuple[Calculation, list[Option]]:
    """An optional input costs what the offer with it costs more than the offer without it."""
    everything = calculate_with_quotes(level, terms.inputs, terms.quotes).calculation
    labels = {
        item.name: item.label
        for item in level.tariff.inputs
        if item.name in terms.optional_inputs and everything.answers.get(item.name) == "ja"
    }
    if not labels:
        return everything, []

    def with_only(*names: str) -> Calculation:
        chosen = {name: "ja" if name in names else "nein" for name in labels}
        try:
            return calculate_with_quotes(level, terms.inputs | chosen, terms.quotes).calculation
        except InvalidAnswers as invalid:
            raise _not_optional(labels.values(), " ".join(invalid.errors.values())) from None

    firm = with_only()
    options = [_option(level, name, label, firm, with_only(name)) for name, label in labels.items()]
    parts = sum(item.amount or 0 for option in options for item in option.items)
    if _sum(firm) + parts != _sum(everything):
        raise _not_optional(labels.values(), "Die Preise hängen voneinander ab.")
    return firm, options


def _option(
    level: PriceLevel, name: str, label: str, firm: Calculation, taken: Calculation
) -> Option:
    added = [tariff_item(line, level) for line in taken.lines if line not in firm.lines]
    dropped = [_dropped(tariff_item(ln, level)) for ln in firm.lines if ln not in taken.lines]
    if not (added or dropped):
        raise _not_optional([label], "Für sich allein ändert das nichts am Angebot.")
    return Option(
        key=name,
        label=label,
        input=name,
        basis=firm.basis,
        items=(*added, *dropped),
        given=tuple(step for step in taken.given if step not in firm.given and step.label != label),
    )


def _dropped(item: OfferLine) -> OfferLine:
    amount = item.amount and -item.amount
    label = f"Es entfällt: {item.label}"
    return replace(item, key=f"-{item.key}", label=label, amount=amount, monthly=None)


def _not_optional(labels: Iterable[str], why: str) -> Refusal:
    return Refusal(f"Als Option geht {' und '.join(map(quoted, labels))} so nicht. {why}")


def _sum(calculation: Calculation) -> Decimal:
    return sum((line.amount for line in calculation.lines if line.amount), Decimal(0))
