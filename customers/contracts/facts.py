"""What a state says, fact by fact, so that pages and previews can show what differs."""

from customers.contracts.own_figures import Kind, own_figures
from customers.models import ContractState
from pricing.common.filters import amount
from pricing.engine.answers import read_answers
from pricing.engine.contracts.stage import StagePrices
from pricing.engine.contracts.terms import BaseValue, OwnTerm
from pricing.engine.numbers import format_amount, format_date

Difference = tuple[str, str | None, str | None]  # a label, with the old text and the new


def facts_of(state: ContractState, prices: StagePrices) -> dict[str, str]:
    """Return a state's version, inputs, instalment and own terms in words, by their labels."""
    tariff, own = prices.version.book.tariff, prices.terms_shown
    facts = {"Tarifversion": str(state.version)}
    facts |= read_answers(tariff, state.inputs).described
    if state.instalment is not None:
        facts["Abschlag"] = amount(state.instalment, tariff.instalment_rule.unit)
    for figure in own_figures(tariff) if own.figures else ():
        if term := figure.term_in(own):
            kind = "Vereinbart:" if figure.kind is Kind.AGREED_PRICE else figure.kind.label
            facts[f"{kind} {figure.label}"] = _in_words(term, figure.unit)
    if state.counts_from and any(clause.base_at_contract_start for clause in tariff.clauses):
        facts["Klausel zählt ab"] = format_date(state.counts_from)
    if own.free_lines:
        facts["Freie Positionen"] = state.free_lines_text
    if own.discounts:
        facts["Nachlass"] = state.discounts_text
    return facts


def differences(old: dict[str, str], new: dict[str, str]) -> list[Difference]:
    """Return the facts that only one of two states has, or that differ."""
    pairs = ((label, old.get(label), new.get(label)) for label in old | new)
    return [(label, before, after) for label, before, after in pairs if before != after]


def _in_words(term: OwnTerm, unit: str) -> str:
    base_year = f" ({term.base_year}=100)" if isinstance(term, BaseValue) and term.base_year else ""
    return f"{format_amount(term.figure, unit)}{base_year} zum {format_date(term.since)}"
