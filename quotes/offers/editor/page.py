"""The offer page as a function of what its form holds. Start at `Editor.__init__`."""

from datetime import date
from functools import cached_property

from django import forms
from django.contrib.auth.models import User

from customers.models import Customer
from pricing import catalogue
from pricing.common.refusals import refusal_as_error
from pricing.common.staleness import fingerprint
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.answers import AnswersForm
from quotes.models import Offer, TextBlock
from quotes.models.offers import variant_mark
from quotes.offers import price_changes
from quotes.offers.drafts import Draft, changes_since_saving
from quotes.offers.editor.attachments_section import AttachmentsSection
from quotes.offers.editor.forms import HeadForm
from quotes.offers.editor.parking import unpark
from quotes.offers.editor.posted import PostedPage
from quotes.offers.editor.recipient import Recipient
from quotes.offers.editor.tariff_section import TariffSection
from quotes.offers.editor.variant_tab import VariantTab, are_valid
from quotes.offers.letters.offer import default_texts, default_validity
from quotes.offers.statement import Statement
from quotes.offers.variants import MAX_VARIANTS

# By the start of their names: the fields that some tariffs show and others do not,
COMING_AND_GOING = ("in-", "old-", "landlord-")
# and all that are only shown once a tariff is chosen.
FIELDS_OF_A_TARIFF = (
    *COMING_AND_GOING,
    "quote", "optional-", "extra-", "upload-", "enclose-", "subject", "intro", "closing", "valid_",
)  # fmt: skip


class Editor:
    """The editor builds the page's forms from what was posted, and makes a draft of them.

    It has a tab for each variant, and shows one. `section` and `statement` are that tab's: the one
    is set once a tariff is chosen, the other once its questions are answered.
    """

    def __init__(self, posted: PostedPage, *, offer: Offer | None, user: User, today: date) -> None:
        self.posted, self.offer, self.today = posted, offer, today
        self.tariffs = _tariffs_for(offer)
        self.head = HeadForm(posted.data)
        self.recipient = self._choose_recipient(user)
        variants = unpark(posted)
        self.tabs = [
            VariantTab(page, position=position, tariffs=self.tariffs)
            for position, page in enumerate(variants.pages)
        ]
        self.tab = self.tabs[variants.shown]
        self._check_one_supplier()
        self._ask_and_price()
        self.attachments = AttachmentsSection(posted, tariffs=self._chosen_tariffs)

    def _choose_recipient(self, user: User) -> Recipient:
        recipient = Recipient(self.head, user)
        self.head.full_clean()
        if not recipient.is_chosen:
            self.head.add_error("search", "Bitte einen Kunden wählen oder neu anlegen.")
        return recipient

    def _check_one_supplier(self) -> None:
        if len({tariff.supplier_id for tariff in self._chosen_tariffs}) > 1:
            self.tab.form.add_error("tariff", "Alle Varianten brauchen Tarife desselben Anbieters.")

    def _ask_and_price(self) -> None:
        # A date that will not do must not take the inputs, and what was typed, off the page.
        on = self.head.cleaned_data.get("priced_on", self.today)
        for tab in self.tabs:
            if tab.tariff:
                version = self._choose_version(tab.tariff, on)
                tab.section = TariffSection(tab.posted, version=version, on=on)
        if "priced_on" not in self.head.errors:
            for section in self._sections:
                section.price()

    def _choose_version(self, tariff: Tariff, on: date) -> TariffVersion:
        with refusal_as_error(self.head, "priced_on"):
            return catalogue.version_on(tariff, on)
        return tariff.versions.published()[0]

    @property
    def _chosen_tariffs(self) -> list[Tariff]:
        return [tab.tariff for tab in self.tabs if tab.tariff]

    @property
    def _sections(self) -> list[TariffSection]:
        return [tab.section for tab in self.tabs if tab.section]

    @property
    def _shared_forms(self) -> list[forms.BaseForm]:
        return [self.head, *self.recipient.forms, *self.attachments.all_forms]

    @property
    def section(self) -> TariffSection | None:
        return self.tab.section

    @property
    def statement(self) -> Statement | None:
        return self.tab.statement

    # Saving

    def is_ready_to_save(self) -> bool:
        """Tell whether a draft can be saved. If a variant is in the way, its tab is shown."""
        return self._is_ready(unready=[tab for tab in self.tabs if not tab.is_ready_to_save()])

    def is_ready_to_issue(self) -> bool:
        """Tell whether every variant is finished. If one is not, its tab is shown."""
        return self._is_ready(unready=[tab for tab in self.tabs if not tab.is_ready_to_issue()])

    def _is_ready(self, *, unready: list[VariantTab]) -> bool:
        if unready and self.tab not in unready:
            self.tab = unready[0]
        return are_valid(self._shared_forms) and not unready

    def draft(self) -> Draft:
        """Return what the clerk has decided. For a preview, the customer may still be missing."""
        first, *others = (tab.variant() for tab in self.tabs)
        given = self.head.cleaned_data
        return Draft(
            customer=self.recipient.customer or Customer(),
            site=self.recipient.site,
            tariff=first.tariff,
            terms=first.terms,
            variant_name=first.name if others else "",
            alternatives=tuple(others),
            priced_on=given["priced_on"],
            valid_until=given.get("valid_until"),
            subject=given.get("subject", ""),
            intro=given.get("intro", ""),
            closing=given.get("closing", ""),
            uploads=self.attachments.uploads,
            omitted_attachments=self.attachments.omitted,
        )

    @cached_property
    def prices_fingerprint(self) -> str:
        try:
            shown = [price_changes.fingerprint_from(s.book, s.level.on) for s in self._sections]
        except Refusal:  # a VAT class without a rate on that day, which pricing reports
            return ""
        return fingerprint(*shown)

    # Showing

    def hide_early_errors(self) -> None:
        """Until the clerk tries to save, a field that is merely empty is no error."""
        self.head.errors.pop("search", None)
        for form in self.recipient.forms:
            form.errors.clear()
        for form in [self.head, *self.tab.all_forms]:
            for name in [name for name in form.errors if _is_merely_empty(form, name)]:
                del form.errors[name]

    def show_defaults(self) -> None:
        """An empty text field shows, greyed, what will be printed in its place."""
        if tariffs := self._chosen_tariffs:
            validity = format_date(default_validity(tariffs[0], self.today))
            defaults = default_texts(tariffs) | {"valid_until": validity}
            for name, text in defaults.items():
                self.head.fields[name].widget.attrs["placeholder"] = text

    @property
    def has_variants(self) -> bool:
        return len(self.tabs) > 1

    @property
    def mark(self) -> str:
        """The letter of the variant that is shown. An only variant has none."""
        return variant_mark(self.tab.position) if self.has_variants else ""

    @property
    def may_add_variant(self) -> bool:
        return self.section is not None and len(self.tabs) < MAX_VARIANTS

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
            kept = COMING_AND_GOING if section.has_tariff_changed else (*COMING_AND_GOING, "quote")
            # Prices on request are asked inside the statement.
            on_the_page = [
                form for form in section.all_forms if self.statement or form is not section.quotes
            ]
        shown = {form.add_prefix(name) for form in on_the_page for name in form.fields}
        idle = {
            name: value
            for name, value in self.tab.posted.data.items()
            if value and name.startswith(kept) and name not in shown
        }
        return idle | dict(tab.parked for tab in self.tabs if tab is not self.tab)

    @cached_property
    def text_blocks(self) -> list[TextBlock]:
        return list(self.tab.tariff.supplier.text_blocks.all()) if self.tab.tariff else []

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
        if self.offer is None or self.offer.priced_on != self.head.cleaned_data.get("priced_on"):
            return []
        books = {section.version.tariff_id: section.book for section in self._sections}
        return changes_since_saving(self.offer, books)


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
