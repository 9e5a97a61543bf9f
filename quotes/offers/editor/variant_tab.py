"""One variant on the offer page: its name, its tariff, and the section that the tariff brings."""

from collections.abc import Mapping

from django import forms

from pricing.models import Tariff
from pricing.tariffs.answers import AnswersForm
from quotes.models.offers import variant_title
from quotes.offers.editor.forms import VariantForm
from quotes.offers.editor.parking import park, parking_place
from quotes.offers.editor.posted import PostedPage
from quotes.offers.editor.tariff_section import TariffSection
from quotes.offers.statement import Statement
from quotes.offers.variants import PricedVariant, Variant


class VariantTab:
    """A tab holds one variant's forms. The editor gives it a `section` once it has a tariff."""

    def __init__(self, posted: PostedPage, *, position: int, tariffs: Mapping[str, Tariff]) -> None:
        self.posted, self.position = posted, position
        self.form = VariantForm(posted.data, tariffs=tariffs)
        self.form.full_clean()
        self.tariff = tariffs.get(self.form["tariff"].data)
        self.section: TariffSection | None = None

    @property
    def name(self) -> str:
        return str(self.form.cleaned_data.get("variant_name", ""))

    @property
    def title(self) -> str:
        return variant_title(self.position, self.name)

    @property
    def statement(self) -> Statement | None:
        return self.section.statement if self.section else None

    @property
    def obstacle(self) -> str:
        return self.section.obstacle if self.section else ""

    @property
    def all_forms(self) -> list[forms.BaseForm]:
        return [self.form, *(self.section.all_forms if self.section else [])]

    @property
    def parked(self) -> tuple[str, str]:
        """The name and value of the hidden field that holds it while another tab is shown."""
        return parking_place(self.position), park(self.posted.data)

    def is_ready_to_save(self) -> bool:
        """A draft may lack answers, and prices asked for on request."""
        return are_valid([form for form in self.all_forms if not isinstance(form, AnswersForm)])

    def is_ready_to_issue(self) -> bool:
        if self.section:
            self.section.demand_quotes()
        return are_valid(self.all_forms) and self.statement is not None

    def variant(self) -> Variant:
        assert self.tariff
        assert self.section
        return Variant(tariff=self.tariff, terms=self.section.terms, name=self.name)

    def priced(self) -> PricedVariant:
        assert self.section
        assert self.statement
        return PricedVariant(
            variant=self.variant(), book=self.section.book, statement=self.statement
        )


def are_valid(checked: list[forms.BaseForm]) -> bool:
    """Clean every one of the forms, and tell whether none has an error."""
    errors = [form.errors for form in checked]
    return not any(errors)
