"""The offer page as a function of what its form holds. Start at `Editor.__init__`."""

from datetime import date
from functools import cached_property

from django import forms
from django.contrib.auth.models import User

from customers.models import Customer
from pricing import catalogue
from pricing.common.refusals import refusal_as_error
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.answers import AnswersForm
from quotes.models import Offer, TextBlock
from quotes.offers import price_changes
from quotes.offers.drafts import Draft, draft_of, saved_statement
from quotes.offers.forms import HeadForm
from quotes.offers.letter import default_texts, default_validity
from quotes.offers.posted import PostedPage
from quotes.offers.recipient import Recipient
from quotes.offers.statement import Statement
from quotes.offers.supply import statement_for
from quotes.offers.tariff_section import TariffSection

# By the start of their names: the fields that are only shown once a tariff is chosen.
FIELDS_OF_A_TARIFF = ("in-", "quote", "old-", "extra-", "subject", "intro", "closing", "valid_")


class Editor:
    """The editor builds the page's forms from what was posted, and makes a draft of them.

    `section` is set once a tariff is chosen, and `statement` once its questions are answered.
    """

    def __init__(self, posted: PostedPage, *, offer: Offer | None, user: User, today: date) -> None:
        self.posted, self.offer, self.today = posted, offer, today
        self.tariffs = _tariffs_for(offer)
        self.head = HeadForm(posted.data, tariffs=self.tariffs)
        self.recipient = self._choose_recipient(user)
        self.tariff = self.tariffs.get(self.head["tariff"].data)
        self.section = self._ask_and_price(self.tariff) if self.tariff else None

    def _choose_recipient(self, user: User) -> Recipient:
        recipient = Recipient(self.head, user)
        self.head.full_clean()
        if not recipient.is_chosen:
            self.head.add_error("search", "Bitte einen Kunden wählen oder neu anlegen.")
        return recipient

    def _ask_and_price(self, tariff: Tariff) -> TariffSection:
        # A date that will not do must not take the inputs, and what was typed, off the page.
        on = self.head.cleaned_data.get("priced_on", self.today)
        section = TariffSection(self.posted, version=self._choose_version(tariff, on), on=on)
        if "priced_on" not in self.head.errors:
            section.price()
        return section

    def _choose_version(self, tariff: Tariff, on: date) -> TariffVersion:
        with refusal_as_error(self.head, "priced_on"):
            return catalogue.version_on(tariff, on)
        return tariff.versions.published()[0]

    @property
    def all_forms(self) -> list[forms.BaseForm]:
        of_the_tariff = self.section.all_forms if self.section else []
        return [self.head, *self.recipient.forms, *of_the_tariff]

    @property
    def statement(self) -> Statement | None:
        return self.section.statement if self.section else None

    @property
    def obstacle(self) -> str:
        return self.section.obstacle if self.section else ""

    # Saving

    def is_ready_to_save(self) -> bool:
        """A draft may lack answers, and prices asked for on request."""
        return _are_valid([form for form in self.all_forms if not isinstance(form, AnswersForm)])

    def is_ready_to_issue(self) -> bool:
        if self.section:
            self.section.demand_quotes()
        return _are_valid(self.all_forms) and self.statement is not None

    def draft(self) -> Draft:
        """Return what the clerk has decided. For a preview, the customer may still be missing."""
        assert self.tariff
        assert self.section
        given = self.head.cleaned_data
        return Draft(
            customer=self.recipient.customer or Customer(),
            site=self.recipient.site,
            tariff=self.tariff,
            priced_on=self.section.level.on,
            terms=self.section.terms,
            valid_until=given.get("valid_until"),
            subject=given.get("subject", ""),
            intro=given.get("intro", ""),
            closing=given.get("closing", ""),
        )

    @cached_property
    def prices_fingerprint(self) -> str:
        try:
            section = self.section
            return price_changes.fingerprint_from(section.book, section.level.on) if section else ""
        except Refusal:  # a VAT class without a rate on that day, which pricing reports
            return ""

    # Showing

    def hide_early_errors(self) -> None:
        """Until the clerk tries to save, a field that is merely empty is no error."""
        self.head.errors.pop("search", None)
        for form in self.recipient.forms:
            form.errors.clear()
        for form in self.all_forms:
            for name in [name for name in form.errors if _is_merely_empty(form, name)]:
                del form.errors[name]

    def show_defaults(self) -> None:
        """An empty text field shows, greyed, what will be printed in its place."""
        if self.tariff:
            validity = format_date(default_validity(self.tariff, self.today))
            defaults = default_texts(self.tariff) | {"valid_until": validity}
            for name, text in defaults.items():
                self.head.fields[name].widget.attrs["placeholder"] = text

    @property
    def missing(self) -> list[forms.BoundField]:
        """The fields that the calculation still waits for."""
        assert self.section
        form = self.section.answers
        fields = [field for field in form.visible_fields() if field.name in form.answers.errors]
        return fields or [self.head["priced_on"]]

    @property
    def idle_values(self) -> dict[str, str]:
        """What was typed into fields that are off the page just now, and may come back."""
        kept: tuple[str, ...] = FIELDS_OF_A_TARIFF
        on_the_page: list[forms.BaseForm] = []
        if section := self.section:
            kept = ("in-", "old-") if section.has_tariff_changed else ("in-", "old-", "quote")
            # Prices on request are asked inside the statement.
            on_the_page = [f for f in self.all_forms if self.statement or f is not section.quotes]
        shown = {form.add_prefix(name) for form in on_the_page for name in form.fields}
        return {
            name: value
            for name, value in self.posted.data.items()
            if value and name.startswith(kept) and name not in shown
        }

    @cached_property
    def text_blocks(self) -> list[TextBlock]:
        return list(self.tariff.supplier.text_blocks.all()) if self.tariff else []

    # Warning

    @property
    def is_overtaken(self) -> bool:
        """Whether someone else has saved the draft since this page was opened."""
        return self.offer is not None and self.posted.seen != self.offer.fingerprint

    @property
    def is_outdated(self) -> bool:
        """Whether other prices have come into force since the price date."""
        section = self.section
        if not (section and section.statement):
            return False
        return price_changes.is_outdated(
            section.version, section.book, section.level.on, today=self.today
        )

    @cached_property
    def changes(self) -> list[price_changes.ChangedLine]:
        """How the draft as it was saved would be priced now."""
        if self.offer is None or self.section is None:
            return []
        saved, level = saved_statement(self.offer), self.section.level
        if saved is None or (self.offer.tariff, self.offer.priced_on) != (self.tariff, level.on):
            return []
        try:
            now = statement_for(self.section.book, draft_of(self.offer).terms, on=level.on)
        except Refusal:  # the new version asks other things, which the fields show
            return []
        return price_changes.price_changes(saved, now)


def _are_valid(checked: list[forms.BaseForm]) -> bool:
    errors = [form.errors for form in checked]  # a list, so that every form is cleaned
    return not any(errors)


def _is_merely_empty(form: forms.BaseForm, name: str) -> bool:
    if name not in form.fields or form.data.get(form.add_prefix(name)):
        return False
    # An unticked box or a default is an answer, and its error is a rule that it breaks.
    return not (isinstance(form, AnswersForm) and name in form.answers.values)


def _tariffs_for(offer: Offer | None) -> dict[str, Tariff]:
    published = Tariff.objects.filter(versions__published_at__isnull=False).distinct()
    if offer and offer.predecessor_id:
        published = published.filter(supplier=offer.supplier_id)
    return {tariff.code: tariff for tariff in published.select_related("supplier")}
