"""The rules for one state of a contract."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from customers.contracts.own_figures import Kind, own_figures, with_their_facts
from customers.models import Contract, ContractState
from pricing.engine.answers import InvalidAnswers, read_answers
from pricing.engine.contracts.follower import unsolvable
from pricing.engine.contracts.terms import NO_OWN_TERMS, BaseValue, OwnTerms
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.errors import Refusal, quoted
from pricing.engine.extras import Discount
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import round_half_up
from pricing.models import TariffVersion

LARGEST_INSTALMENT = Decimal(10**8)


def new_state(
    *,
    contract: Contract,
    version: TariffVersion,
    priced: PricedVersion,
    starts_on: date,
    inputs: Mapping[str, str],
    instalment: Decimal | None = None,
    own: OwnTerms = NO_OWN_TERMS,
) -> ContractState:
    """Return a checked state that is not yet saved. `priced` is the engine's view of `version`."""
    if not version.is_published:
        raise Refusal("Verträge laufen nur auf veröffentlichten Tarifversionen.")
    if starts_on < version.starts_on:
        raise Refusal(f"Die Tarifversion gilt erst ab {format_date(version.starts_on)}.")
    if starts_on < contract.starts_on:
        raise Refusal(f"Der Vertrag beginnt erst am {format_date(contract.starts_on)}.")
    check_end(contract.ends_on, not_before=starts_on)
    answers = read_answers(priced.tariff, inputs)
    if answers.errors:
        raise InvalidAnswers(answers.errors, priced.tariff)
    since = starts_on if contract.pk else contract.starts_on
    own = with_their_facts(own, priced.book.tariff, since=since)
    check_own_terms(own, priced, starts_on=starts_on)
    state = ContractState(
        contract=contract, version=version, starts_on=starts_on, inputs=answers.texts
    )
    state.own = own
    if instalment is not None:
        state.instalment, state.instalment_for = checked_instalment(instalment), starts_on
    return state


def check_end(ends_on: date | None, *, not_before: date) -> None:
    """Refuse a contract's end that lies before a day on which it has to run."""
    if ends_on and ends_on < not_before:
        raise Refusal(
            f"Der Vertrag endet am {format_date(ends_on)}, also vor dem {format_date(not_before)}."
        )


def checked_instalment(amount: Decimal) -> Decimal:
    """Return an instalment in whole cents, or refuse one that cannot be right."""
    if not 0 <= amount <= LARGEST_INSTALMENT:
        raise Refusal(
            f"Der Abschlag muss zwischen 0 und {format_amount(LARGEST_INSTALMENT)} liegen."
        )
    return round_half_up(amount)


def check_discount(discount: Discount) -> None:
    """Refuse a discount of nothing, of more than everything, or that would never apply."""
    if discount.size <= 0:
        raise Refusal("Ein Nachlass muss größer als 0 sein.")
    if discount.is_percent and discount.size > 100:
        raise Refusal("Ein Nachlass beträgt höchstens 100 %.")
    if discount.since and discount.ends_on and discount.ends_on < discount.since:
        raise Refusal(
            f"Der Nachlass beginnt am {format_date(discount.since)}, soll aber schon am "
            f"{format_date(discount.ends_on)} enden. Bitte ändern oder löschen Sie dieses Ende."
        )


def check_own_terms(own: OwnTerms, priced: PricedVersion, *, starts_on: date) -> None:
    """Refuse own terms that do not fit the version, or that begin after their state."""
    latest = f"spätestens seit dem {format_date(starts_on)} gelten."
    if any(base.since > starts_on for base in own.bases):
        raise Refusal(f"Die Basis muss {latest}")
    if own.figures:
        _check_figures(own, priced)
    for key, agreed in own.agreed_prices.items():
        if agreed.since > starts_on:
            raise Refusal(f"Ein vereinbarter Preis muss {latest}")
        if key not in own.base_prices and not priced.can_adjust(key, agreed):
            raise unsolvable(priced.lineage.rows[key], agreed.price)
    for discount in own.discounts:
        check_discount(discount)
    for line in own.free_lines:
        if line.vat_class not in priced.book.vat_classes:
            raise Refusal(f"Bitte wählen Sie für {quoted(line.label)} eine Steuerklasse.")


def _check_figures(own: OwnTerms, priced: PricedVersion) -> None:
    possible = {(figure.kind, figure.key): figure for figure in own_figures(priced.book.tariff)}
    for kind in Kind:
        for key, term in getattr(own, kind).items():
            if (figure := possible.get((kind, key))) is None:
                what = "keinen Preis" if kind is Kind.AGREED_PRICE else "keine Basis"
                raise Refusal(f"Der Tarif „{priced.tariff.name}“ hat {what} {quoted(key)}.")
            figure.check(term.figure)
            if not isinstance(term, BaseValue) and term.unit not in ("", figure.unit):
                raise Refusal(
                    f"{quoted(figure.label)} zählt in {figure.unit}, nicht in {term.unit}."
                )
