"""A pasted text, sorted by whom each of its statements is about."""

import re
from collections.abc import Collection, Iterable
from functools import cache, lru_cache

from pricing.engine.errors import Refusal
from pricing.engine.formula import normal_name
from pricing.engine.formula.spellings import Time, stem_of
from pricing.tariffs.pasting.clauses import statements
from pricing.tariffs.pasting.clauses.figures import without_references
from pricing.tariffs.pasting.clauses.formulas import grouped, spelled
from pricing.tariffs.pasting.clauses.statements import Entry
from pricing.tariffs.pasting.clauses.text import MarkedText, Passage, without_typesetting

MAX_TEXT_LENGTH = 30_000
MAX_LINE_LENGTH = 2_000
MAX_CLAUSES = 20
MAX_NAMES = 200
MAX_STATEMENTS = 400

_TOO_LONG = "Der Text ist zu lang. Bitte nur die Formeln und ihre Erklärung einfügen."
_WORD = re.compile(r"(?<![\w.-])[^\W\d_]\w*(?![\w-])")


class ContractText:
    """This holds a text's formulas, their legend and its other sentences, and their marks."""

    def __init__(self, pasted: str) -> None:
        if len(pasted) > MAX_TEXT_LENGTH or max(map(len, pasted.split("\n"))) > MAX_LINE_LENGTH:
            raise Refusal(_TOO_LONG)
        self.marked = MarkedText(without_typesetting(pasted))
        printed, lines = statements.split_formulas(statements.lines_of(self.marked.text))
        explained = statements.explained_names(lines) | {formula.name for formula in printed}
        self.groups, self.remarks = grouped([spelled(each, explained) for each in printed])
        if not self.groups:
            raise Refusal("Im Text steht keine Formel. Beispiel: AP = AP0 × (0,4 + 0,6 × G/G0)")
        names = {n for g in self.groups for n in (g.price.name, *g.names, *g.spellings)} - {""}
        if len(self.groups) > MAX_CLAUSES or len(names) > MAX_NAMES:
            raise Refusal(f"Bitte höchstens {MAX_CLAUSES} Formeln auf einmal einfügen.")
        stems = {stem_of(name, time) for name in names for time in Time} - {""}
        self._names = set(map(_unjoined, names | stems | {f"{name}0" for name in names}))
        self.targets = {n for g in self.groups for n in (g.price.name, g.price.printed.name)} - {""}
        self.entries, self.sentences = statements.split_legend(lines, self._is_name)
        if len(self.entries) + len(self.sentences) > MAX_STATEMENTS:
            raise Refusal(_TOO_LONG)
        self._taken: set[Passage] = set()
        self._mentions = cache(self._find_mentions)  # each clause asks for each of its names

    def entries_of(self, names: Collection[str], *, below: Passage) -> list[Entry]:
        """Return a name's entries in the first legend `below` a formula, or else in any."""
        wanted = set(map(_unjoined, names))
        entries = [entry for entry in self.entries if _unjoined(entry.name) in wanted]
        start = min((e.body.start for e in self.entries if e.body.start > below.start), default=0)
        end = self._next_formula_after(start)
        return [entry for entry in entries if start <= entry.body.start < end] or entries

    def names_in(self, sentence: Passage) -> set[str]:
        """Return the formulas' names that a sentence mentions."""
        return {normal_name(word.text) for word in self._mentions(sentence)}

    def without_names(self, sentence: Passage) -> Passage:
        names = "|".join(word.text for word in self._mentions(sentence))
        return sentence.without(rf"(?<![\w.-])(?:{names})(?![\w-])")

    def entry_around(self, sentence: Passage) -> Entry | None:
        """Return the entry that a sentence in the middle of a legend follows, and so belongs to."""
        formulas = [group.price.printed.body.start for group in self.groups]
        start = max((at for at in formulas if at < sentence.start), default=0)
        end = self._next_formula_after(sentence.start)
        above = [entry for entry in self.entries if start < entry.body.start < sentence.start]
        below = [entry for entry in self.entries if sentence.start < entry.body.start < end]
        goes_on = any(not stem_of(entry.name, Time.BASE) for entry in below)
        return above[-1] if above and goes_on else None

    def take(self, passages: Iterable[Passage], purpose: str) -> None:
        """Mark passages as the source of something, and with them the names that they are about."""
        for passage in (passage for passage in passages if passage not in self._taken):
            self._taken.add(passage)
            self.marked.mark([passage], purpose)
            heads = (entry.head for entry in self.entries if passage in entry.body)
            names = (n for each in self.sentences if passage in each for n in self._mentions(each))
            self.marked.mark([*heads, *names], "Symbol")

    def _next_formula_after(self, position: int) -> int:
        formulas = (group.price.printed.body.start for group in self.groups)
        return min((at for at in formulas if at > position), default=len(self.marked.text))

    def _find_mentions(self, sentence: Passage) -> list[Passage]:
        """The I of "Ziffer I" is none."""
        words = map(sentence.at, _WORD.finditer(without_references(sentence).text))
        return [word for word in words if self._is_name(normal_name(word.text))]

    def _is_name(self, name: str) -> bool:
        return _unjoined(name) in self._names


@lru_cache(maxsize=4096)
def _unjoined(name: str) -> str:
    """A legend may print `Lneu` for the formula's `L_neu`, and `Lo` for its `L0`."""
    return re.sub(r"(?<=[A-Z])o$", "0", name.replace("_", ""))
