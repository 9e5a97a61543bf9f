"""The part of the offer page that appears once a tariff is chosen: its questions and amounts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from django import forms

from pricing import catalogue
from pricing.engine.answers import InvalidAnswers
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount
from pricing.engine.tariff import Billing, Input, InputKind, Role, TariffKind
from pricing.models import TariffVersion
from pricing.rounds.agenda import overdue_warning
from pricing.tariffs.answers import MAX_ANSWER_LENGTH, AnswersForm
from quotes.offers.editor.comparison_forms import LandlordForm, OldHeatingForm
from quotes.offers.editor.extra_forms import MAX_EXTRAS, ExtraForm, ExtraFormSet, ranked
from quotes.offers.editor.posted import PostedPage
from quotes.offers.editor.quote_forms import QuotesForm
from quotes.offers.items import OfferLine
from quotes.offers.statement import Statement
from quotes.offers.supply import statement_for
from quotes.offers.terms import Terms


@dataclass(frozen=True)
class OptionalInput:
    """This input was answered with yes, so the clerk may offer it as an option instead."""

    input: Input
    is_option: bool


class TariffSection:
    """The section asks what one tariff version needs to know; `price` then works out the offer."""

    def __init__(self, posted: PostedPage, *, version: TariffVersion, on: date) -> None:
        self.posted, self.version = posted, version
        self.book = catalogue.price_book(version)
        self.level = self.book.level(max(on, version.starts_on))

        self.answers = self._ask_inputs()
        self.extras = self._ask_extras()
        about_heating = posted.data if self.is_heat else {}
        self.comparison = OldHeatingForm(about_heating)
        self.landlord = LandlordForm(about_heating)
        self.quotes = self._ask_quotes(dict.fromkeys(posted.names_under("quote")))
        self.terms = self._read_terms()

        self.statement: Statement | None = None
        self.obstacle = ""  # why there is no statement, if no field says so

    def price(self) -> None:
        """Work out the statement. Only then is it known which lines need a price by hand."""
        try:
            self.statement = statement_for(self.book, self.terms, on=self.level.on)
        except InvalidAnswers:  # the fields say which
            return
        except Refusal as refusal:
            self.obstacle = str(refusal)
            return
        on_request = {line.key: line for line in self.statement.all_items if line.is_on_request}
        self.quotes = self._ask_quotes(on_request)
        self.terms = replace(self.terms, quoted=self.quotes.quoted, quote_kinds=self.quotes.kinds)

    def demand_quotes(self) -> None:
        """Put an error beside each price on request that is still empty."""
        for line in self.statement.unpriced if self.statement else []:
            if line.key not in self.quotes.errors:
                self.quotes.add_error(line.key, "Zum Ausstellen fehlt noch dieser Preis.")

    @property
    def all_forms(self) -> list[forms.BaseForm]:
        return [self.answers, self.quotes, self.comparison, self.landlord, *self.extras]

    @property
    def is_newly_shown(self) -> bool:
        return not self.posted.showed_version(self.version.pk)

    @property
    def has_tariff_changed(self) -> bool:
        """Under another tariff, answers of the same name stay; prices quoted by hand do not."""
        return self.is_newly_shown and self.posted.showed_other_tariff_than(self.level.tariff.code)

    @property
    def is_heat(self) -> bool:
        return self.book.tariff.kind is TariffKind.HEAT

    @property
    def consumption(self) -> Input | None:
        return self.book.tariff.input_for(Role.CONSUMPTION)

    @property
    def optional_inputs(self) -> list[OptionalInput]:
        answers, ticked = self.answers.answers, self.posted.names_under("optional")
        return [
            OptionalInput(item, is_option=item.name in ticked)
            for item in answers.asked
            if answers.values.get(item.name) is True
        ]

    @property
    def may_add_extra(self) -> bool:
        return len(self.extras) < MAX_EXTRAS

    @property
    def overdue(self) -> str:
        return overdue_warning(self.book, self.level.on)

    def _ask_inputs(self) -> AnswersForm:
        tariff = self.level.tariff
        if not self.is_newly_shown:
            return AnswersForm(tariff, self.posted.data)
        # An unticked box posts nothing, and neither does one that was not on the page yet.
        flags = [item for item in tariff.inputs if item.kind is InputKind.FLAG]
        defaults = {f"in-{flag.name}": flag.default for flag in flags}
        return AnswersForm(tariff, {**defaults, **self.posted.data})

    def _ask_extras(self) -> list[ExtraForm]:
        options = {"basis": self.level.tariff.totals_from, "vat": _vat_choices(self.level)}
        return ranked(ExtraFormSet(self.posted.data, prefix="extra", form_kwargs=options))

    def _ask_quotes(self, lines: Mapping[str, OfferLine | None]) -> QuotesForm:
        typed = {} if self.has_tariff_changed else self.posted.data
        return QuotesForm(typed, lines, basis=self.book.tariff.totals_from)

    def _read_terms(self) -> Terms:
        return Terms(
            inputs=self._inputs_to_store(),
            quoted=self.quotes.quoted,
            quote_kinds=self.quotes.kinds,
            optional_inputs=tuple(
                each.input.name for each in self.optional_inputs if each.is_option
            ),
            extras=tuple(filter(None, (form.extra for form in self.extras))),
            old_heating=self.comparison.old_heating,
            own_supply=self.landlord.own_supply,
        )

    def _inputs_to_store(self) -> dict[str, str]:
        """A draft may hold faulty answers. They are kept as typed, as far as a database can."""
        if not self.answers.answers.errors:
            return self.answers.answers.texts
        typed = self.answers.texts.items()
        return {name: text[:MAX_ANSWER_LENGTH].replace("\0", "") for name, text in typed}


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
