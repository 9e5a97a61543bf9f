"""The forms for what a contract says beyond its tariff."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from customers.contracts.own_figures import Kind, own_figures
from customers.contracts.restating import Stated, TermsSoFar
from customers.contracts.states import check_discount
from pricing.common.forms import DateField
from pricing.common.refusals import refusal_as_error
from pricing.engine.book import PriceBook
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.numbers import format_date, format_number
from pricing.engine.tariff import Billing
from pricing.fields import NumberField


class OwnFiguresForm(forms.Form):
    """This form edits agreed prices, base prices and base values. `kept` are those so far."""

    bases_since = DateField(
        label="Neue Basis gilt seit",
        required=False,
        help_text="Spätere Preisanpassungen rechnen von ihr aus. Leer: ab diesem Stand.",
    )

    def __init__(self, book: PriceBook, *args: Any, kept: OwnTerms, **options: Any) -> None:
        super().__init__(*args, **options)
        self.figures = {
            f"{figure.kind}-{figure.key}": figure for figure in own_figures(book.tariff)
        }
        for name, figure in self.figures.items():
            field = self.fields[name] = NumberField(
                label=figure.label, unit=figure.unit, required=False
            )
            if figure.is_base and figure.general is not None:
                field.widget.attrs["placeholder"] = f"Tarif: {format_number(figure.general)}"
            if figure.term_in(kept):
                self.fields[f"{name}-since"] = DateField(
                    label=f"{figure.label}: {'gilt seit' if figure.is_base else 'vereinbart zum'}",
                    required=False,
                    help_text="Eine neue Zahl neben dem alten Tag gilt ab dieser Änderung.",
                )

    @staticmethod
    def initial_from(own: OwnTerms) -> dict[str, Any]:
        initial: dict[str, Any] = {}
        for kind in Kind:
            for key, term in getattr(own, kind).items():
                initial[f"{kind}-{key}"] = term.figure
                initial[f"{kind}-{key}-since"] = format_date(term.since)
        return initial

    @property
    def price_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name.startswith(Kind.AGREED_PRICE)]

    @property
    def bases_fields(self) -> list[forms.BoundField]:
        return [field for field in self if not field.name.startswith(Kind.AGREED_PRICE)]

    def clean(self) -> None:
        for name, figure in self.figures.items():
            if (number := self.cleaned_data.get(name)) is not None:
                with refusal_as_error(self, name):
                    figure.check(number)

    def terms(self, so_far: TermsSoFar) -> OwnTerms:
        given = self.cleaned_data
        stated = {
            figure: Stated(given[name], given.get(f"{name}-since"))
            for name, figure in self.figures.items()
        }
        return so_far.restated(stated, bases_since=given["bases_since"])


class DiscountForm(forms.Form):
    """This form edits one discount on the yearly total. Without a size there is none."""

    size = NumberField(label="Nachlass", places=2, required=False)
    unit = forms.ChoiceField(label="Einheit", required=False)
    reason = forms.CharField(
        label="Grund", max_length=300, required=False, help_text="Steht in den Briefen."
    )
    ends_on = DateField(
        label="Nachlass gilt bis", required=False, help_text="Der letzte Tag. Leer: unbefristet."
    )

    def __init__(self, book: PriceBook, *args: Any, kept: Discount | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.kept = kept or Discount(size=Decimal(0), stated=book.tariff.totals_from)
        units = {"%": "%", "€": f"€ {self.kept.stated.label} im Jahr"}
        self.fields["unit"] = forms.ChoiceField(label="Einheit", choices=units, required=False)

    @staticmethod
    def initial_from(discount: Discount) -> dict[str, Any]:
        unit = "%" if discount.is_percent else "€"
        return {
            "size": discount.size,
            "unit": unit,
            "reason": discount.reason,
            "ends_on": discount.ends_on,
        }

    def clean(self) -> None:
        if discount := self.discount:
            with refusal_as_error(self, "size"):
                check_discount(discount.undated)

    def check_end(self, *, starts_on: date) -> None:
        """A new discount begins with its state, which another form names."""
        if discount := self.discount:
            with refusal_as_error(self, "ends_on"):
                check_discount(replace(discount, since=discount.since or starts_on))

    @property
    def discount(self) -> Discount | None:
        given = self.cleaned_data
        if given.get("size") is None:
            return None
        is_percent, reason = given.get("unit") != "€", given.get("reason", "")
        is_new = (given["size"], is_percent) != (self.kept.size, self.kept.is_percent)
        return replace(
            self.kept,
            size=given["size"],
            is_percent=is_percent,
            reason=reason,
            since=None if is_new else self.kept.since,
            ends_on=given.get("ends_on"),
        )


class FreeLineForm(forms.Form):
    """This form edits one recurring amount beside the tariff. Left empty, there is none."""

    label = forms.CharField(label="Freie Position", max_length=300, required=False)

    def __init__(self, book: PriceBook, *args: Any, kept: FreeLine | None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.kept = kept or FreeLine(
            label="", price=Decimal(0), stated=book.tariff.totals_from, vat_class=""
        )
        count = "" if self.kept.quantity == 1 else f" (× {format_number(self.kept.quantity)})"
        self.fields["price"] = NumberField(
            label=f"Preis{count}", places=2, unit=f"€ {self.kept.stated.label}", required=False
        )
        self.fields["billing"] = forms.ChoiceField(
            label="Fällig",
            choices={Billing.YEARLY.value: "jährlich", Billing.MONTHLY.value: "monatlich"},
            required=False,
        )
        names = {code: vat_class.name for code, vat_class in book.vat_classes.items()}
        self.fields["vat_class"] = forms.ChoiceField(
            label="Umsatzsteuer", choices={"": "Bitte wählen"} | names, required=False
        )

    @staticmethod
    def initial_from(line: FreeLine) -> dict[str, Any]:
        return {name: getattr(line, name) for name in ("label", "price", "billing", "vat_class")}

    def clean(self) -> None:
        given = self.cleaned_data
        if not given.get("label") and given.get("price") is None:
            return
        for name in ("label", "price", "vat_class"):
            if name not in self.errors and given.get(name) in (None, ""):
                self.add_error(name, "Bitte angeben.")
        if (given.get("price") or 0) < 0:
            self.add_error("price", "Bitte keine negative Zahl. Dafür gibt es den Nachlass.")

    @property
    def line(self) -> FreeLine | None:
        given = self.cleaned_data
        if given["price"] is None:
            return None
        return replace(
            self.kept,
            label=given["label"],
            price=given["price"],
            billing=Billing(given["billing"] or Billing.YEARLY),
            vat_class=given["vat_class"],
        )


class OwnTermsForms:
    """These are all forms of own terms: the kept discounts and free lines, and one more of each.

    With `data` they check what was sent. Without, they show `typed`, which is keyed like `data`.
    """

    def __init__(
        self,
        book: PriceBook,
        *,
        version_pk: int,
        kept: OwnTerms,
        data: Mapping[str, str] | None,
        typed: Mapping[str, Any],
    ) -> None:
        def bound(prefix: str) -> dict[str, Any]:
            return {"data": data, "prefix": prefix, "initial": under(prefix, typed)}

        self.figures = OwnFiguresForm(book, kept=kept, **bound(_figures_prefix(version_pk)))
        self.discounts = [
            DiscountForm(book, kept=discount, **bound(f"discount{position}"))
            for position, discount in enumerate(kept.discounts or [None])
        ]
        self.free_lines = [
            FreeLineForm(book, kept=line, **bound(f"free{position}"))
            for position, line in enumerate([*kept.free_lines, None])
        ]
        self.all: list[forms.Form] = [self.figures, *self.discounts, *self.free_lines]

    @staticmethod
    def as_typed(own: OwnTerms, *, version_pk: int) -> dict[str, Any]:
        """Return what a clerk would type to arrive at these terms."""
        parts = {_figures_prefix(version_pk): OwnFiguresForm.initial_from(own)}
        for position, discount in enumerate(own.discounts):
            parts[f"discount{position}"] = DiscountForm.initial_from(discount)
        for position, line in enumerate(own.free_lines):
            parts[f"free{position}"] = FreeLineForm.initial_from(line)
        return {
            f"{prefix}-{name}": value
            for prefix, part in parts.items()
            for name, value in part.items()
        }

    @property
    def has_extras(self) -> bool:
        sizes = (form["size"] for form in self.discounts)
        lines = (form[name] for form in self.free_lines for name in ("label", "price"))
        return any(field.value() for field in (*sizes, *lines))

    @property
    def has_prices(self) -> bool:
        return any(field.value() not in (None, "") for field in self.figures.price_fields)

    @property
    def has_bases(self) -> bool:
        return any(field.value() not in (None, "") for field in self.figures.bases_fields)

    def terms(self, so_far: TermsSoFar) -> OwnTerms:
        return replace(
            self.figures.terms(so_far),
            discounts=tuple(filter(None, (form.discount for form in self.discounts))),
            free_lines=tuple(filter(None, (form.line for form in self.free_lines))),
        )


def under(prefix: str, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Return one form's share of what was typed into several."""
    return {
        name.removeprefix(f"{prefix}-"): value
        for name, value in typed.items()
        if name.startswith(f"{prefix}-")
    }


def _figures_prefix(version_pk: int) -> str:
    # Own figures belong to one version, so choosing another starts with empty fields.
    return f"bases{version_pk}"
