"""Clauses as a contract prints them: formulas, and what it says about their symbols."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from pricing.engine.clauses import Count
from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import FormulaError, names_in, parse_clause
from pricing.engine.numbers import format_number
from pricing.tariffs.pasting import wording
from pricing.tariffs.pasting.notation import as_chained
from pricing.tariffs.pasting.statements import Statement, statements_in

MAX_TEXT_LENGTH = 30_000
MAX_LINE_LENGTH = 2_000
MAX_CLAUSES = 20


@dataclass(frozen=True, kw_only=True)
class PastedSymbol:
    """This is what the text says about one name. All that it leaves open is empty."""

    explanation: str = ""
    formula: str = ""
    counts: Count = Count.NOTHING
    figure: Decimal | None = None
    is_constant: bool = False
    is_index: bool = False
    base_value: Decimal | None = None
    base_year: int | None = None
    base_period: str = ""
    window: str = ""


@dataclass(frozen=True, kw_only=True)
class PastedClause:
    """This is one price formula, with the symbols that it and its sub-formulas use."""

    formula: str
    target: str
    title: str  # all that the text calls the price, such as "Arbeitspreis (AP) neuer Arbeitspreis"
    is_chained: bool
    months: list[int]
    symbols: dict[str, PastedSymbol]


@dataclass
class PastedClauses:
    """These are the clauses of a text, and what the user should look at themselves."""

    clauses: list[PastedClause] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def read_pasted_clauses(text: str) -> PastedClauses:
    """Find each price formula in a text. One that another formula uses is its sub-formula."""
    if len(text) > MAX_TEXT_LENGTH or any(len(s) > MAX_LINE_LENGTH for s in text.splitlines()):
        raise Refusal("Der Text ist zu lang. Bitte nur die Formeln und ihre Erklärung einfügen.")
    contract = _ContractText(statements_in(text))
    if not contract.price_formulas:
        raise Refusal("Im Text steht keine Formel. Beispiel: AP = AP0 × (0,4 + 0,6 × G/G0)")
    if len(contract.price_formulas) > MAX_CLAUSES:
        raise Refusal(f"Bitte höchstens {MAX_CLAUSES} Formeln auf einmal einfügen.")
    clauses = [contract.clause(statement) for statement in contract.price_formulas]
    remarks = contract.remarks + wording.provisions_in(contract.prose)
    return PastedClauses(clauses, list(dict.fromkeys(remarks)))


class _ContractText:
    def __init__(self, statements: list[Statement]) -> None:
        self.remarks: list[str] = []
        self.joined_names = {s.name for s in statements if "_" in s.name}
        self.legend = [s for s in statements if s.name and not s.is_formula]
        self.prose = "\n".join(s.text for s in statements if not (s.name or s.is_formula))
        formulas = self._without_repeats([s for s in statements if s.is_formula])
        used = {name for s in formulas for name in self._names(s.text) if name != s.name}
        # `AP = AP0 × …` is a price's formula even where another one refers to `AP`.
        self.sub_formulas = {
            s.name: s
            for s in formulas
            if s.name in used and f"{s.name}0" not in self._names(s.text)
        }
        self.price_formulas = [s for s in formulas if s.name not in self.sub_formulas]

    def clause(self, statement: Statement) -> PastedClause:
        head = statement.head if statement.head.endswith("1)") else statement.name
        printed = self._spelled(f"{head} = {statement.text}" if head else statement.text)
        chained = as_chained(printed)
        if chained:
            self.remarks.append(
                "Die Klausel ist verkettet. Ihre alten Werte tragen deshalb hier eine 0."
            )
        formula = chained or printed
        target = formula.partition(" =")[0] if head else ""
        said = [s.text for s in self._said_of(target, f"{target}0")]
        title, names = " ".join([statement.head, *said]), self._all_names(formula)
        months = wording.months_in(self.prose, symbol=target, title=title)
        return PastedClause(
            formula=formula,
            target=target,
            title=title,
            is_chained=bool(chained),
            months=months,
            symbols={name: self._symbol(name, names, months) for name in names},
        )

    def _without_repeats(self, formulas: list[Statement]) -> list[Statement]:
        """A sheet often repeats a formula with the values put in. The first one is the clause."""
        firsts: dict[str, Statement] = {}
        for statement in formulas:
            first = firsts.setdefault(statement.name or statement.text, statement)
            is_worked_example = set(self._names(statement.text)) <= {f"{statement.name}0"}
            if self._spelled(first.text) != self._spelled(statement.text) and not is_worked_example:
                self.remarks.append(
                    f"Für {statement.name} nennt der Text eine zweite Formel, die nicht übernommen "
                    f"ist: {statement.text}"
                )
        return list(firsts.values())

    def _spelled(self, formula: str) -> str:
        """`CO₂-Preis` is one name where the legend explains it, and no subtraction."""

        def joined(found: re.Match[str]) -> str:
            name = parse_clause(found[0].replace("-", "_")).root
            is_explained = set(names_in(name)) <= self.joined_names
            return found[0].replace("-", "_") if is_explained else found[0]

        try:
            formula = re.sub(r"[^\W\d_]\w*-[^\W\d_]\w*", joined, formula)
        except FormulaError:
            return formula
        return " ".join(formula.split()).rstrip(".,;")

    def _names(self, formula: str) -> list[str]:
        try:
            return list(names_in(parse_clause(self._spelled(formula)).root))
        except FormulaError:  # the editor marks the mistake
            return re.findall(r"[^\W\d_]\w*", formula.replace("₀", "0").replace("_0", "0"))

    def _all_names(self, formula: str) -> list[str]:
        names = self._names(formula)
        for name in names:  # grows as sub-formulas bring further names
            if name in self.sub_formulas:
                names += [n for n in self._names(self.sub_formulas[name].text) if n not in names]
        return names

    def _symbol(self, name: str, names: list[str], months: list[int]) -> PastedSymbol:
        if name in self.sub_formulas:
            return PastedSymbol(formula=self._spelled(self.sub_formulas[name].text))
        own = self._said_of(name, f"{name}_neu", f"{name}neu")
        base = self._said_of(f"{name}0", f"{name}o", f"{name}_alt", f"{name}alt")
        explanation, of_base = (" ".join(dict.fromkeys(s.text for s in x)) for x in (own, base))
        has_base, is_base = f"{name}0" in names, name.endswith(("0", "alt"))
        figure = None if has_base else self._figure(name, own, leading_only=not is_base)
        base_value = self._figure(f"{name}0", base, leading_only=False)
        if has_base and base_value is None:
            self.remarks.append(
                f"Für {name}₀ ließ sich kein Wert lesen. Bleibt das Feld leer, gilt der Wert der "
                "Reihe zum Beginn der Version."
            )
        if figure is not None and not is_base:
            self.remarks.append(
                f"{name} ist als fester Wert {format_number(figure)} gelesen. Ändert er sich mit "
                "der Zeit, wählen Sie stattdessen eine Indexreihe."
            )
        counts = Count.NOTHING if has_base else wording.count_in(explanation)
        return PastedSymbol(
            explanation=explanation,
            counts=counts,
            figure=figure,
            is_constant=figure is not None,
            is_index=not (is_base or counts),
            base_value=base_value,
            base_year=wording.base_year_in(of_base) or wording.base_year_in(explanation),
            base_period=wording.period_in(of_base),
            window=wording.window_in(explanation, months=months) or self._window(name, months),
        )

    def _said_of(self, *names: str) -> list[Statement]:
        return [statement for statement in self.legend if statement.name in names]

    def _figure(self, name: str, said: list[Statement], *, leading_only: bool) -> Decimal | None:
        read = [wording.figures_in(s.text, is_equation=s.is_equation) for s in said]
        figures = [figure for figure, leads in read if figure is not None and leads]
        if not (figures or leading_only):
            figures = [figure for figure, _ in read if figure is not None]
        if len(set(figures)) > 1:
            listed = " und ".join(map(format_number, dict.fromkeys(figures)))
            self.remarks.append(f"Für {quoted(name)} nennt der Text {listed}. Bitte eintragen.")
            return None
        return figures[0] if figures else None

    def _window(self, name: str, months: list[int]) -> str:
        """A sentence that names the symbol decides, or else what all sentences agree on."""
        windows = {
            sentence: window
            for sentence in wording.sentences(self.prose)
            if (window := wording.window_in(sentence, months=months))
        }
        own = {window for sentence, window in windows.items() if f"({name})" in sentence}
        general = {w for sentence, w in windows.items() if not re.search(r"\(\w{1,4}\)", sentence)}
        found = own or general
        return found.pop() if len(found) == 1 else ""
