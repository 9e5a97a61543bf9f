"""The form of a price change clause."""

import unicodedata
from datetime import date, timedelta
from typing import Any

from django import forms
from django.http import QueryDict

from pricing.engine import clauses
from pricing.engine.formula import Formula, FormulaError, names_in, parse_clause
from pricing.engine.periods import MONTH_NAMES, add_months
from pricing.models import Clause, Component, Symbol
from pricing.tariffs.forms.base import FROM_LABEL, PartForm, taken_by_others
from pricing.tariffs.forms.symbols import MEANINGS, Meaning, SymbolForm, prefix_of
from pricing.tariffs.notation import as_chained
from pricing.tariffs.parts import save_clause
from pricing.tariffs.suggestions import code_for

ROUNDING_FIELDS = [
    "round_to", "mean_places", "ratio_places", "term_places", "factor_places", "interim_places",
]  # fmt: skip
MAX_NAMES = 40
LONGEST_NAME = 40


class ClauseForm(PartForm):
    """This form edits a clause, with a `SymbolForm` for each name in its formula as typed."""

    months = forms.TypedMultipleChoiceField(
        label="Anpassung zum Ersten dieser Monate",
        choices=[(number, name[:3]) for number, name in enumerate(MONTH_NAMES, start=1)],
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    components = forms.ModelMultipleChoiceField(
        Component.objects.none(),
        label="Gilt für",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    suggested = ["code", "label"]

    class Meta(PartForm.Meta):
        model = Clause
        fields = [
            "formula", "label", "code", "months", "follows_series", "first_on", *ROUNDING_FIELDS,
            "is_chained", "threshold_percent", "base_at_contract_start", "note",
        ]  # fmt: skip
        widgets = {
            "formula": forms.Textarea({"rows": 2, "spellcheck": "false"}),
            "note": forms.Textarea({"rows": 2}),
        }
        help_texts = {
            "formula": "So, wie sie im Vertrag steht: GP = GP0 × (0,35 + 0,30 I/I0 + 0,35 L/L0)",
            "code": FROM_LABEL,
            "first_on": "Leer: zum ersten Termin nach dem Beginn der Version.",
            "round_to": "0,01 sind zwei Stellen, 0,001 drei; auch Schritte wie 0,05.",
            "threshold_percent": "Kleinere Änderungen unterbleiben, bis sie zusammen reichen.",
        }

    def __init__(self, data: QueryDict | None, *, instance: Clause) -> None:
        super().__init__(data, instance=instance)
        self.fields["components"].queryset = instance.version.components.all()  # type: ignore[attr-defined]
        self.initial["components"] = list(instance.components.all()) if instance.pk else []
        self.stored = {s.name: s for s in instance.symbols.all()} if instance.pk else {}
        self.text = unicodedata.normalize("NFC", " ".join((self["formula"].value() or "").split()))
        self.parsed: Formula | None = None
        self.mistake: FormulaError | None = None
        try:
            self.parsed = _read(self.text, frozenset(self.stored)) if self.text else None
        except FormulaError as mistake:
            self.mistake = mistake
        self.symbols = self._symbol_forms(self.parsed) if self.parsed else []

    @property
    def on_page(self) -> list[str]:
        """The names that have a card in the browser."""
        posted = self.data.getlist("symbols") if self.is_bound else []  # type: ignore[attr-defined]
        return [name for name in posted if name.isidentifier()]

    @property
    def idle_names(self) -> set[str]:
        """Their cards are hidden and keep their entries, in case the name comes back."""
        return set(self.on_page) - {form.name for form in self.symbols} if self.parsed else set()

    @property
    def typeset(self) -> clauses.Clause:
        symbols = tuple(clauses.Symbol(name=form.name) for form in self.symbols)
        return clauses.Clause(code="", label="", formula=self.text, symbols=symbols)

    @property
    def marked(self) -> tuple[str, str, str] | None:
        """The formula before, at and after the place of its mistake."""
        if self.mistake is None or (at := self.mistake.position) is None:
            return None
        return self.text[:at], self.text[at : at + 1], self.text[at + 1 :]

    @property
    def chained_spelling(self) -> str:
        return as_chained(self.text[: Clause._meta.get_field("formula").max_length])

    @property
    def rounding(self) -> clauses.Rounding:
        return clauses.Rounding(**{name: getattr(self.instance, name) for name in ROUNDING_FIELDS})

    @property
    def windows(self) -> list[tuple[SymbolForm, str]]:
        return [(form, form.spelled_out(self.first_date)) for form in self.symbols]

    @property
    def first_date(self) -> date:
        """The first adjustment date, or while there is none the next New Year's Day."""
        clause: Clause = self.instance
        after = clause.version.starts_on + timedelta(days=1)
        earliest = max(clause.first_on, clause.version.starts_on) if clause.first_on else after
        days = (add_months(earliest, step) for step in range(13))
        due = (day for day in days if day >= earliest and day.month in clause.months)
        return next(due, date(earliest.year + 1, 1, 1))

    def clean_formula(self) -> str:
        if self.mistake:
            raise forms.ValidationError("%(cause)s", params={"cause": self.mistake})
        return self.text

    def clean_months(self) -> list[int]:
        return sorted(set(self.cleaned_data["months"]))

    def clean(self) -> None:
        data, clause = self.cleaned_data, self.instance
        self.suggest("label", clause.label or self._usual_label())
        taken = taken_by_others(clause.version.clauses, clause, "code")
        self.suggest("code", clause.code or code_for(data.get("label", ""), taken))
        self.require_unique("code", taken)
        if not data.get("months") and not data.get("follows_series"):
            self.add_error("months", "Bitte mindestens einen Termin ankreuzen.")
        clause.price_symbol = self._only_name_for(Meaning.PRICE)
        clause.previous_price_symbol = self._only_name_for(Meaning.PREVIOUS_PRICE)
        if faulty := [form.name_with_gaps for form in self.symbols if not form.is_complete()]:
            self.add_error(None, f"Bitte ergänzen Sie die Angaben zu {', '.join(faulty)}.")
        for form in self.symbols:
            self.suggestions |= form.suggestions

    def store(self) -> None:
        save_clause(
            clause=self.instance,
            symbols=[form.instance for form in self.symbols if form.is_symbol],
            components=list(self.cleaned_data["components"]),
        )

    def _usual_label(self) -> str:
        """A clause is named after the prices it moves, or else after its formula's left side."""
        components = self.cleaned_data.get("components", [])
        labels = list(dict.fromkeys(component.label for component in components))
        moved = f"{labels[0]} und weitere Preise" if len(labels) > 2 else " und ".join(labels)
        target = self.parsed.target if self.parsed else ""
        return (moved or target or "Preisänderung")[:120]

    def _only_name_for(self, meaning: Meaning) -> str:
        cards = [form for form in self.symbols if form.stands_for is meaning]
        for form in (form for form in cards[1:] if form.is_bound):
            form.add_error("meaning", f"Dafür steht schon {cards[0].name}.")
        return cards[0].name if cards else ""

    def _symbol_forms(self, formula: Formula) -> list[SymbolForm]:
        """`L0` has no card where it is the base value of an index `L`."""
        names = list(names_in(formula.root))
        cards: dict[str, SymbolForm] = {}
        for name in sorted(names, key=len):
            stem = cards.get(name.removesuffix("0"))
            if stem and stem.stands_for is Meaning.INDEX:
                stem.has_base = True
            else:
                cards[name] = self._symbol_form(name, self._guess(name, names, formula.target))
        return [cards[name] for name in names if name in cards]

    def _guess(self, name: str, names: list[str], target: str) -> Meaning:
        """What a name most likely stands for, until the user says otherwise."""
        clause = self.instance
        if name in self.stored:
            return Meaning.INDEX if self.stored[name].series_id else Meaning.CONSTANT
        is_old_price = name.endswith("alt") and f"{name[:-3].removesuffix('_')}0" in names
        if is_old_price or name in (clause.previous_price_symbol, target):
            return Meaning.PREVIOUS_PRICE
        bases_without_index = [n for n in names if n.endswith("0") and n[:-1] not in names]
        candidates = (clause.price_symbol, f"{target}0", *bases_without_index)
        base_price = next((candidate for candidate in candidates if candidate in names), None)
        if name == base_price:
            return Meaning.PRICE
        return Meaning.CONSTANT if name.endswith("0") else Meaning.INDEX

    def _symbol_form(self, name: str, guess: Meaning) -> SymbolForm:
        posted = self.data.get(f"{prefix_of(name)}-meaning")
        symbol = self.stored.get(name) or self._like_elsewhere(name)
        if posted in MEANINGS:
            return SymbolForm(self.data, instance=symbol, meaning=Meaning(posted))
        if symbol.constant is not None and guess is Meaning.INDEX:
            guess = Meaning.CONSTANT
        return SymbolForm(None, instance=symbol, meaning=guess)

    def _like_elsewhere(self, name: str) -> Symbol:
        """Clauses of one contract mostly mean the same by the same letter."""
        twin = Symbol.objects.filter(clause__version=self.instance.version, name=name).last()
        copied: dict[str, Any] = {f: getattr(twin, f) for f in SymbolForm.Meta.fields if twin}
        return Symbol(name=name, **copied)


def _read(text: str, known: frozenset[str]) -> Formula:
    formula = parse_clause(text, known)
    names = names_in(formula.root)
    if len(names) > MAX_NAMES:
        raise FormulaError(f"Die Formel hat mehr als {MAX_NAMES} Symbole.")
    for name, position in names.items():
        if len(name) > LONGEST_NAME or not name.isidentifier():
            raise FormulaError("Dieser Name taugt nicht als Symbol.", position)
    return formula
