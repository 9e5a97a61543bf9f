"""The form of a whole draft: its grid of prices, and its clauses."""

from collections.abc import Iterator

from django.http import QueryDict

from pricing.models import TariffVersion
from pricing.tariffs.forms.base import Fault
from pricing.tariffs.forms.clauses import ClauseForm
from pricing.tariffs.forms.components import ComponentForm
from pricing.tariffs.forms.context import DraftContext
from pricing.tariffs.forms.pasted_texts import PastedText
from pricing.tariffs.forms.rows import RowSet
from pricing.tariffs.parts import DraftContent

CLAUSE_TEXT = "clause_text"
PRICE_REMARKS, PASTED_TEXTS = "price_remarks", "pasted_texts"


class DraftForm:
    """This form holds one `ComponentForm` for each price and one `ClauseForm` for each clause."""

    def __init__(self, data: QueryDict, *, version: TariffVersion) -> None:
        self.data, self.context = data, DraftContext(version)
        context = self.context
        self.prices = RowSet(
            ComponentForm, data, context.components, prefix="prices", at_least=1, context=context
        )
        self.clauses = RowSet(
            ClauseForm,
            data,
            context.clauses,
            prefix="clauses",
            context=context,
            prices=self.prices.filled,
            above=[],
        )
        self.clause_text = str(data.get(CLAUSE_TEXT, ""))
        # Remarks on pasted text stay until they are dismissed.
        self.price_remarks = list(filter(None, data.getlist(PRICE_REMARKS)))
        self.pasted_texts = list(filter(None, map(PastedText.loaded, data.getlist(PASTED_TEXTS))))
        # Stored parts keep their codes, wherever a new one of the same name is put.
        for form in self.forms:
            if form.is_stored:
                context.claim_code(form, form["code"].text or form.instance.code)
        self.faults = list(self._faults())
        for price in self.prices.forms:
            price.offer_references(self.prices.filled)

    @property
    def forms(self) -> list[ComponentForm | ClauseForm]:
        return [*self.prices.filled, *self.clauses.filled]

    @property
    def has_sound_prices(self) -> bool:
        return all(form.is_valid() for form in self.prices.filled)

    @property
    def unpriced(self) -> list[str]:
        """The labels of the prices that have no figure yet. They may be saved so."""
        return [form.title for form in self.prices.filled if form.lacks_price]

    @property
    def content(self) -> DraftContent:
        """All that is typed, once there are no faults."""
        return DraftContent(
            components=[form.entry for form in self.prices.filled],
            clauses=[form.entry for form in self.clauses.filled],
        )

    @property
    def finished_content(self) -> DraftContent:
        """The parts that have neither a fault nor a price missing, for a preview."""
        prices = [form for form in self.prices.filled if not form.lacks_price]
        return DraftContent(
            components=[form.entry for form in prices if form.is_valid()],
            clauses=[form.entry for form in self.clauses.filled if form.is_valid()],
        )

    def typed_in(self, field: str) -> list[str]:
        """Return the different texts that the prices have in a field, to offer them again."""
        return list(dict.fromkeys(filter(None, (form[field].text for form in self.prices.forms))))

    def be_lenient(self) -> None:
        for form in self.forms:
            form.be_lenient()

    def _faults(self) -> Iterator[Fault]:
        for form in self.forms:
            yield from form.faults()
        if self.clause_text.strip():
            message = "Bitte übernehmen Sie den Text als Klausel, oder leeren Sie das Feld."
            yield Fault("Klausel aus dem Vertrag", message, CLAUSE_TEXT)
