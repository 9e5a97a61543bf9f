"""How the offer page asks for the prices that a tariff leaves on request."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from pricing.engine.quoting import QuoteKind
from pricing.engine.vat import Basis
from quotes.offers.editor.forms import number_field
from quotes.offers.items import OfferLine
from quotes.offers.terms import unstated_kind

PRICE_PLACES = 4


@dataclass(frozen=True)
class Question:
    """A question is the pair of fields beside one line on request."""

    figure: forms.BoundField
    kind: forms.BoundField | None  # None where the figure can mean only one thing


class QuotesForm(forms.Form):
    """This form asks a figure for each line on request, and what it stands for.

    A line is None before the first calculation, which needs the figures and finds the lines.
    """

    def __init__(self, data: Any, lines: Mapping[str, OfferLine | None], *, basis: Basis) -> None:
        super().__init__(data)
        self.keys = list(lines)
        self._kinds: dict[str, QuoteKind] = {}
        for key, line in lines.items():
            meanings = _meanings(line, basis)
            kind = self._kinds[key] = self._chosen_kind(key, meanings)
            label, unit = meanings[kind]
            places = PRICE_PLACES if kind is QuoteKind.UNIT_PRICE else 2
            self.fields[key] = number_field(
                label, unit=unit, places=places, may_be_zero=True, required=False
            )
            if len(meanings) > 1:
                choices = {each.value: meanings[each][0] for each in (kind, *meanings)}
                if self._posted_kind(key) == kind:  # the order then stays as the clerk saw it
                    choices = {each.value: text for each, (text, _) in meanings.items()}
                self.fields[_kind_field(key)] = forms.ChoiceField(
                    label="Auf Anfrage: Was möchten Sie angeben?", choices=choices, required=False
                )

    def add_prefix(self, field_name: str) -> str:
        key, _, suffix = field_name.partition(" ")
        return f"quote{suffix}-{key}"

    def question_for(self, key: str) -> Question:
        has_choice = _kind_field(key) in self.fields
        return Question(self[key], self[_kind_field(key)] if has_choice else None)

    @property
    def quoted(self) -> dict[str, Decimal]:
        self.is_valid()
        figures = {key: self.cleaned_data.get(key) for key in self.keys}
        return {key: figure for key, figure in figures.items() if figure is not None}

    @property
    def kinds(self) -> dict[str, QuoteKind]:
        return {key: self._kinds[key] for key in self.quoted}

    def _posted_kind(self, key: str) -> str:
        return str(self.data.get(self.add_prefix(_kind_field(key)), ""))

    def _chosen_kind(self, key: str, meanings: Mapping[QuoteKind, object]) -> QuoteKind:
        """The one that was chosen. A figure without a choice is an amount, never a unit price."""
        wanted = [self._posted_kind(key)]
        if wanted[0] == QuoteKind.ALL_ZONES or self.data.get(self.add_prefix(key)):
            wanted += [unstated_kind(key), QuoteKind.AMOUNT]
        return next(QuoteKind(kind) for kind in (*wanted, *meanings) if kind in meanings)


def _kind_field(key: str) -> str:
    return f"{key} kind"


def _meanings(line: OfferLine | None, basis: Basis) -> dict[QuoteKind, tuple[str, str]]:
    """What a line's figure may stand for, the likeliest first, with its label and its unit."""
    if line is None or line.request is None:
        return dict.fromkeys(QuoteKind, ("Ihr Preis", ""))
    period = "im Jahr" if line.is_recurring else "einmalig"
    euros, meanings = f"€ {basis.label}", {}
    if line.request.price_unit:
        meanings[QuoteKind.UNIT_PRICE] = ("Preis je Einheit", line.request.price_unit)
    of_what = f" für {line.quantity}" if line.request.price_unit and line.quantity != "1" else ""
    meanings[QuoteKind.AMOUNT] = (f"Ganzer Betrag{of_what}, {period}", euros)
    if line.request.has_zones:
        meanings[QuoteKind.ALL_ZONES] = (f"Betrag für alle Zonen zusammen, {period}", euros)
    return meanings
