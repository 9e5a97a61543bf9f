"""The form of a price change clause."""

import unicodedata
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import QueryDict

from pricing.engine import clauses
from pricing.engine.formula import Formula, FormulaError
from pricing.engine.formula.spellings import in_our_spelling
from pricing.engine.periods import MONTH_NAMES, add_months
from pricing.engine.written_bases import with_constant_bases, with_written_bases
from pricing.models import Clause, Symbol
from pricing.tariffs.forms.base import FROM_LABEL, PartForm
from pricing.tariffs.forms.components import ComponentForm
from pricing.tariffs.forms.context import DraftContext
from pricing.tariffs.forms.legend import legend_of, read_formula
from pricing.tariffs.forms.rows import RowForm
from pricing.tariffs.forms.symbols import Meaning, Schedule, SymbolForm, source_of
from pricing.tariffs.parts import ClauseEntry
from pricing.tariffs.suggestions import code_for, rounding_step_for

RARE_FIELDS = [
    "mean_places", "ratio_places", "term_places", "factor_places", "interim_places", "first_on",
    "threshold_percent", "threshold_on", "is_chained", "applies_to_sum", "base_at_contract_start",
]  # fmt: skip
ON_CHANGE, OTHER_DATES = "series", "other"
RHYTHMS = {
    "1": "jährlich zum 1. Januar",
    "4": "jährlich zum 1. April",
    "7": "jährlich zum 1. Juli",
    "10": "jährlich zum 1. Oktober",
    "1,7": "zum 1. Januar und 1. Juli",
    "4,10": "zum 1. April und 1. Oktober",
    "1,4,7,10": "zu jedem Quartalsbeginn",
    "1,2,3,4,5,6,7,8,9,10,11,12": "monatlich",
    ON_CHANGE: "wenn sich der Bezugswert ändert",
    OTHER_DATES: "andere Termine …",
}


def rhythm_of(months: Sequence[int], *, follows_series: bool = False) -> str:
    """Return the choice of `RHYTHMS` that stands for these dates."""
    if follows_series:
        return OTHER_DATES if months else ON_CHANGE
    key = ",".join(map(str, months))
    return key if key in RHYTHMS or not months else OTHER_DATES


class ClauseForm(RowForm):
    """This form edits a clause, with a `SymbolForm` for each name in its formula as typed."""

    rhythm = forms.ChoiceField(label="Angepasst wird", choices={"": "Bitte wählen"} | RHYTHMS)
    months = forms.TypedMultipleChoiceField(
        label="Zum Ersten dieser Monate",
        choices=[(number, name[:3]) for number, name in enumerate(MONTH_NAMES, start=1)],
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    components = forms.MultipleChoiceField(
        label="Gilt für", required=False, widget=forms.CheckboxSelectMultiple
    )
    shown_when = dict.fromkeys(["months", "follows_series"], ("rhythm", [OTHER_DATES]))
    suggested = ["code", "label", "round_to"]

    class Meta(PartForm.Meta):
        model = Clause
        fields = [
            "formula", "label", "code", "months", "follows_series", "round_to", "note",
            *RARE_FIELDS,
        ]  # fmt: skip
        widgets = {
            "formula": forms.Textarea({"rows": 1, "spellcheck": "false"}),
            "note": forms.Textarea({"rows": 2}),
        }
        help_texts = {
            "code": FROM_LABEL,
            "first_on": "Leer: zum ersten Termin nach dem Beginn der Version.",
            "threshold_percent": "Kleinere Änderungen unterbleiben, bis sie zusammen reichen.",
        }

    def __init__(
        self,
        data: QueryDict,
        *,
        context: DraftContext,
        prices: Sequence[ComponentForm],
        above: list["ClauseForm"],
        **options: Any,
    ) -> None:
        """`above` are the clauses before this one on the page. It joins them."""
        super().__init__(data, **options)
        clause = self.instance
        self.context, self.prices, self.above = context, prices, list(above)
        above.append(self)
        self.set_choices("components", [(price.token, price.title) for price in prices])
        if self.is_stored:
            moved = [price.token for price in prices if price.instance.clause_id == clause.pk]
            rhythm = rhythm_of(clause.months, follows_series=clause.follows_series)
            self.initial.update(components=moved, rhythm=rhythm)
        else:
            self.initial["round_to"] = None
        self.stored = {s.name: s for s in clause.symbols.all()} if self.is_stored else {}
        self.text = unicodedata.normalize("NFC", " ".join(self["formula"].text.split()))
        self.schedule = self._schedule()
        self.mistake: FormulaError | None = None
        self.parsed = self._parse()
        self.symbols = self._legend(self.parsed) if self.parsed else []
        self.typeset = self._with_written_bases()

    @property
    def title(self) -> str:
        return f"Klausel {self.parsed.target if self.parsed else self['label'].text}".strip()

    @property
    def is_blank(self) -> bool:
        return False

    @property
    def moved(self) -> list[ComponentForm]:
        """The prices that the clause applies to."""
        return [price for price in self.prices if price.token in (self["components"].data or [])]

    @property
    def restarts(self) -> bool:
        """Whether all its adjusted prices start afresh, as they do once the clause is changed."""
        standings = [row.standing for price in self.moved for row in price.active_rows]
        known = list(filter(None, standings))
        return any(s.restarts for s in known) and all(s.continued is None for s in known)

    @property
    def folded(self) -> list[forms.BoundField]:
        return [self[name] for name in (*RARE_FIELDS, "label", "code", "note")]

    @property
    def unusual(self) -> list[str]:
        """The labels of the rare fields that are in use, so that none works unseen."""
        used = (name for name in RARE_FIELDS if self[name].text and name != "threshold_on")
        return [str(self[name].label) for name in used]

    @property
    def marked(self) -> tuple[str, str, str] | None:
        """The formula before, at and after the place of its mistake."""
        if self.mistake is None or (at := self.mistake.position) is None:
            return None
        return self.text[:at], self.text[at : at + 1], self.text[at + 1 :]

    @property
    def parked_symbols(self) -> list[tuple[str, str]]:
        """A name that has left the formula keeps its entries, in case it comes back."""
        return self.parked("symbol-", drawn=[str(form.prefix) for form in self.symbols])

    def subforms(self) -> Sequence[PartForm]:
        return self.symbols

    def clean_formula(self) -> str:
        if self.mistake:
            raise forms.ValidationError("%(cause)s", params={"cause": self.mistake})
        return self.typeset.formula

    def clean(self) -> None:
        data, clause = self.cleaned_data, self.instance
        self.suggest("label", clause.label or self._usual_label())
        taken = self.context.codes_beside(self)
        self.suggest("code", clause.code or code_for(data.get("label", ""), taken))
        self.require_unique("code", taken)
        self.context.claim_code(self, data.get("code", ""))
        self.suggest("round_to", rounding_step_for(p for each in self.moved for p in each.prices))
        self._clean_dates()
        self._clean_components()
        if not self["threshold_percent"].text:
            self.drop("threshold_on")
        clause.price_symbol = self._only_name_for(Meaning.PRICE)
        clause.previous_price_symbol = self._only_name_for(Meaning.PREVIOUS_PRICE)

    @property
    def entry(self) -> ClauseEntry:
        kept = {symbol.name for symbol in self.typeset.symbols}
        return ClauseEntry(
            self.instance,
            symbols=[form.instance for form in self.symbols if form.name in kept],
            components=[price.instance for price in self.moved],
        )

    def _clean_dates(self) -> None:
        data = self.cleaned_data
        self.drop_inapplicable()
        data["months"] = self.instance.months = self._months()
        if data.get("rhythm") == ON_CHANGE:
            data["follows_series"] = True
        if data.get("rhythm") == OTHER_DATES and not (data["months"] or data["follows_series"]):
            self.require("months", "Bitte mindestens einen Termin ankreuzen.")

    def _clean_components(self) -> None:
        self.errors.pop("components", None)  # a price that was removed simply drops out
        for other in self.above:
            if shared := [price for price in self.moved if price in other.moved]:
                self.require("components", f"Für {shared[0].title} gilt schon die {other.title}.")

    def _months(self) -> list[int]:
        rhythm = self["rhythm"].text
        named = self["months"].data or [] if rhythm == OTHER_DATES else rhythm.split(",")
        return [month for month in range(1, 13) if str(month) in map(str, named)]

    def _schedule(self) -> Schedule:
        """Return the first two dates. While there are none, New Year's Days stand in."""
        start, months = self.context.version.starts_on, self._months() or [1]
        try:
            first_on: date | None = self.fields["first_on"].clean(self["first_on"].data)
        except forms.ValidationError:
            first_on = None
        earliest = max(first_on, start) if first_on else start + timedelta(days=1)
        days = (add_months(earliest, step) for step in range(26))
        due = (day for day in days if day >= earliest and day.month in months)
        rhythm = self["rhythm"].text
        follows = rhythm == ON_CHANGE or (rhythm == OTHER_DATES and self["follows_series"].data)
        return Schedule(next(due), next(due), bool(follows))

    def _usual_label(self) -> str:
        """A clause is named after the prices it moves, or else after its formula's left side."""
        labels = list(dict.fromkeys(price.title for price in self.moved))
        moved = f"{labels[0]} und weitere Preise" if len(labels) > 2 else " und ".join(labels)
        target = self.parsed.target if self.parsed else ""
        return (moved or target or "Preisänderung")[:120]

    def _only_name_for(self, meaning: Meaning) -> str:
        lines = [form for form in self.symbols if form.stands_for is meaning]
        for form in lines[1:]:
            form.require("source", f"Dafür steht schon {lines[0].name}.")
        return lines[0].name if lines else ""

    def _parse(self) -> Formula | None:
        try:
            # A stored formula keeps the names that it has.
            if self.text.split() != unicodedata.normalize("NFC", self.instance.formula).split():
                self.text = in_our_spelling(self.text)
            return read_formula(self.text, frozenset(self.stored)) if self.text else None
        except FormulaError as mistake:
            self.mistake = mistake
            return None

    def _legend(self, formula: Formula) -> list[SymbolForm]:
        return legend_of(
            formula,
            text=self.text,
            form_for=self._symbol_form,
            above={form.name: form for clause in self.above for form in clause.symbols},
        )

    def _symbol_form(self, name: str) -> SymbolForm:
        return SymbolForm(
            self.data,  # type: ignore[arg-type]
            instance=self.stored.get(name) or Symbol(name=name),
            prefix=self.add_prefix(f"symbol-{name}"),
            known_series=self.context.series,
            schedule=self.schedule,
            stored_source=self._stored_source(name),
        )

    def _stored_source(self, name: str) -> str:
        clause, symbol = self.instance, self.stored.get(name)
        if symbol is None:
            prices = {
                clause.price_symbol: Meaning.PRICE,
                clause.previous_price_symbol: Meaning.PREVIOUS_PRICE,
            }
            return prices.get(name, "")
        if symbol.series:
            return source_of(symbol.series)
        return symbol.counts or (Meaning.FORMULA if symbol.formula else Meaning.CONSTANT)

    def _with_written_bases(self) -> clauses.Clause:
        """Return the clause to show and store, in which `L/112,2` has become `L/L0`."""
        lines = {form.name: form for form in self.symbols if form.is_symbol}
        prices = [form.name for form in self.symbols if form.stands_for is Meaning.PRICE]
        typed = clauses.Clause(
            code="",
            label="",
            formula=self.text,
            price_symbol="".join(prices[:1]),
            symbols=tuple(form.outline for form in lines.values()),
        )
        if not self.parsed:
            return typed
        rewritten = with_written_bases(with_constant_bases(typed, renames=False))
        for symbol in rewritten.symbols:
            if symbol.base_value is not None:
                lines[symbol.name].has_base = True
                lines[symbol.name].written_base = symbol.base_value
        return rewritten
