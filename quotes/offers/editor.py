"""The offer page as a function of what its form holds."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib.auth.models import User

from customers.models import Customer
from pricing import catalogue
from pricing.common.refusals import refusal_as_error
from pricing.engine.answers import InvalidAnswers
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.tariff import Billing, Input, InputKind, Role, TariffKind
from pricing.models import Tariff, TariffVersion
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.answers import MAX_ANSWER_LENGTH, AnswersForm
from quotes.models import Offer, TextBlock
from quotes.offers import price_changes
from quotes.offers.calculation import price_offer
from quotes.offers.drafts import Draft, draft_of, saved_statement
from quotes.offers.forms import MAX_EXTRAS, ExtraFormSet, HeadForm, OldHeatingForm, QuotesForm
from quotes.offers.letter import default_texts, default_validity
from quotes.offers.recipient import Recipient
from quotes.offers.statement import Statement
from quotes.offers.terms import Terms

# By the start of their names: the fields that are only shown once a tariff is chosen.
FIELDS_OF_A_TARIFF = ("in-", "quote-", "old-", "extra-", "subject", "intro", "closing", "valid_")


class Editor:
    """Always bound. `level` is set once tariff and date are, `statement` once the answers are."""

    def __init__(
        self, data: Mapping[str, str], *, offer: Offer | None, user: User, today: date
    ) -> None:
        self.data = {"extra-TOTAL_FORMS": "0", **data, "extra-INITIAL_FORMS": "0"}
        self.offer, self.today = offer, today
        self.level: PriceLevel | None = None
        self.statement: Statement | None = None
        self.obstacle = ""  # why there is no statement, if no field says so
        self.tariffs = _tariffs_for(offer)
        if len(self.tariffs) == 1:
            self.data["tariff"] = next(iter(self.tariffs))
        self.tariff = self.tariffs.get(self.data.get("tariff", ""))

        self.head = HeadForm(self.data, use_required_attribute=False)
        names = {code: tariff.name for code, tariff in self.tariffs.items()}
        self.head.fields["tariff"].choices = {"": "Bitte wählen"} | names  # type: ignore[attr-defined]
        self.recipient = Recipient(self.head, user)
        self.head.is_valid()
        if not self.recipient.is_chosen:
            self.head.add_error("search", "Bitte einen Kunden wählen oder neu anlegen.")
        self.forms: list[forms.BaseForm] = [self.head, *self.recipient.forms]
        if self.tariff:
            self._ask(self.tariff)

    def _ask(self, tariff: Tariff) -> None:
        # A date that will not do must not take the inputs, and what was typed, off the page.
        on = self.head.cleaned_data.get("priced_on", self.today)
        version = None
        with refusal_as_error(self.head, "priced_on"):
            version = catalogue.version_on(tariff, on)
        self.version: TariffVersion = version or tariff.versions.published()[0]
        self.book: PriceBook = catalogue.price_book(self.version)
        self.level = level = self.book.level(max(on, self.version.starts_on))

        if self.data.get("shown_version") != str(self.version.pk):
            self._carry_over(level)
        self.answers = AnswersForm(level.tariff, self.data)
        self.extras: Any = ExtraFormSet(
            self.data,
            prefix="extra",
            form_kwargs={"basis": level.tariff.totals_from, "vat": _vat_choices(level)},
        )
        self.comparison = OldHeatingForm(self.data if self.is_heat else {})
        self.quotes = self._quotes_form(self._named("quote"))
        self.terms = Terms(
            inputs=self._inputs(),
            quoted=self.quotes.quoted,
            optional_inputs=tuple(item.name for item, is_option in self.choosable if is_option),
            extras=tuple(filter(None, (form.extra for form in self.extras))),
            old_heating=self.comparison.old_heating,
        )
        if "priced_on" not in self.head.errors:
            self._price(level)
        self.forms += [self.answers, self.quotes, self.comparison, *self.extras]

    def _carry_over(self, level: PriceLevel) -> None:
        """Under another tariff, answers of the same name stay; prices quoted by hand do not."""
        for item in level.tariff.inputs:
            if item.kind is InputKind.FLAG:
                self.data.setdefault(f"in-{item.name}", item.default)
        if self.data.get("shown_tariff", level.tariff.code) != level.tariff.code:
            for key in self._named("quote"):
                del self.data[f"quote-{key}"]

    def _inputs(self) -> dict[str, str]:
        if not self.answers.answers.errors:
            return self.answers.answers.texts
        typed = self.answers.texts.items()
        return {name: text[:MAX_ANSWER_LENGTH].replace("\0", "") for name, text in typed}

    def _price(self, level: PriceLevel) -> None:
        try:
            self.statement = price_offer(level, self.terms)
        except InvalidAnswers:
            return
        except Refusal as refusal:
            self.obstacle = str(refusal)
            return
        asked = [item.key for item in self.statement.all_items if item.is_on_request]
        self.quotes = self._quotes_form(asked)
        self.terms = replace(self.terms, quoted=self.quotes.quoted)

    def _quotes_form(self, keys: list[str]) -> QuotesForm:
        return QuotesForm(self.data, keys, basis=self.book.tariff.totals_from)

    def _named(self, prefix: str) -> list[str]:
        return [name.partition("-")[2] for name in self.data if name.startswith(f"{prefix}-")]

    # Saving

    def is_valid(self, *, for_issue: bool) -> bool:
        """A draft may lack answers and prices asked for on request. An issued offer may not."""
        if for_issue and self.statement:
            for item in self.statement.unpriced:
                if item.key not in self.quotes.errors:
                    self.quotes.add_error(item.key, "Zum Ausstellen fehlt noch dieser Preis.")
        needed = [form for form in self.forms if for_issue or not isinstance(form, AnswersForm)]
        has_errors = any([form.errors for form in needed])  # noqa: C419 (each must be checked)
        return not has_errors and (self.statement is not None or not for_issue)

    def draft(self) -> Draft:
        """For a preview, the customer may still be missing."""
        assert self.tariff
        assert self.level
        given = self.head.cleaned_data
        return Draft(
            customer=self.recipient.customer or Customer(),
            site=self.recipient.site,
            tariff=self.tariff,
            priced_on=self.level.on,
            terms=self.terms,
            valid_until=given.get("valid_until"),
            **{name: given.get(name, "") for name in ("subject", "intro", "closing")},
        )

    @property
    def save_count(self) -> int:
        """The state of the draft that the clerk opened, or has agreed to overwrite."""
        count = self.data.get("overwrite") or self.data.get("save_count", "")
        return int(count) if count.isdecimal() and len(count) < 10 else 0

    @property
    def is_overtaken(self) -> bool:
        """Whether someone else has saved the draft since this page was opened."""
        opened = self.data.get("save_count")
        return self.offer is not None and opened != str(self.offer.save_count)

    @cached_property
    def fingerprint(self) -> str:
        try:
            return price_changes.fingerprint(self.level) if self.level else ""
        except Refusal:  # a VAT class without a rate on that day, which pricing reports
            return ""

    # Showing

    def hush(self) -> None:
        """Until the clerk tries to save, a field that is merely empty is no error."""
        self.head.errors.pop("search", None)
        for form in self.forms:
            for name in list(form.errors):
                is_empty = name in form.fields and not self.data.get(form.add_prefix(name), "")
                is_answers = isinstance(form, AnswersForm)
                is_rule = is_answers and name in self.answers.answers.values
                if (is_empty and not is_rule) or form in self.recipient.forms:
                    del form.errors[name]

    @property
    def missing(self) -> list[forms.BoundField]:
        """The fields that the calculation still waits for."""
        open_names = self.answers.answers.errors
        fields = [field for field in self.answers.visible_fields() if field.name in open_names]
        return fields or [self.head["priced_on"]]

    @property
    def is_heat(self) -> bool:
        return self.book.tariff.kind is TariffKind.HEAT

    @property
    def consumption(self) -> Input | None:
        return self.book.tariff.input_for(Role.CONSUMPTION)

    @property
    def choosable(self) -> list[tuple[Input, bool]]:
        """The inputs answered with yes, and whether each is left to the customer."""
        answers, optional = self.answers.answers, self._named("optional")
        return [
            (i, i.name in optional) for i in answers.asked if answers.values.get(i.name) is True
        ]

    @property
    def may_add_extra(self) -> bool:
        return len(self.extras.forms) < MAX_EXTRAS

    @property
    def idle_values(self) -> dict[str, str]:
        """What was typed into fields that are off the page just now, and may come back."""
        shown: set[str] = set()
        for form in self.forms if self.level else []:
            if self.statement or form is not self.quotes:
                shown |= {form.add_prefix(name) for name in form.fields}
        kept = ("in-", "quote-", "old-") if self.level else FIELDS_OF_A_TARIFF
        return {
            name: value
            for name, value in self.data.items()
            if value and name.startswith(kept) and name not in shown
        }

    @cached_property
    def text_blocks(self) -> list[TextBlock]:
        return list(self.tariff.supplier.text_blocks.all()) if self.tariff else []

    def show_defaults(self) -> None:
        """An empty text field shows, greyed, what will be printed in its place."""
        if self.tariff:
            validity = format_date(default_validity(self.tariff, self.today))
            defaults = default_texts(self.tariff) | {"valid_until": validity}
            for name, text in defaults.items():
                self.head.fields[name].widget.attrs["placeholder"] = text

    @property
    def overdue(self) -> str:
        return overdue_warning(self.book, self.level.on) if self.level else ""

    @property
    def is_outdated(self) -> bool:
        if not (self.level and self.statement):
            return False
        return price_changes.is_outdated(self.version, self.book, self.level.on, today=self.today)

    @cached_property
    def changes(self) -> list[price_changes.ChangedLine]:
        """How the draft as it was saved would be priced now."""
        offer = self.offer
        if not (offer and self.level and (saved := saved_statement(offer))):
            return []
        if (offer.tariff, offer.priced_on) != (self.tariff, self.level.on):
            return []
        try:
            return price_changes.price_changes(
                saved, price_offer(self.level, draft_of(offer).terms)
            )
        except Refusal:  # the new version asks other things, which the fields show
            return []


def _tariffs_for(offer: Offer | None) -> dict[str, Tariff]:
    published = Tariff.objects.filter(versions__published_at__isnull=False).distinct()
    if offer and offer.predecessor_id:
        published = published.filter(supplier=offer.supplier_id)
    return {tariff.code: tariff for tariff in published.select_related("supplier")}


def _vat_choices(level: PriceLevel) -> dict[str, str]:
    """The classes with a rate that day; first that of the tariff's one-off prices, if any."""
    usual = [c.vat_class for c in level.components if c.billing is Billing.ONCE]
    choices = {}
    for code in dict.fromkeys([*usual[:1], *level.vat_classes]):
        vat_class = level.vat_classes[code]
        try:
            percent = vat_class.percent_on(level.on)
        except Refusal:
            continue
        rate = "" if percent is None else f"{format_amount(percent, '%')} · "
        choices[code] = f"{rate}{vat_class.name}"
    return choices
