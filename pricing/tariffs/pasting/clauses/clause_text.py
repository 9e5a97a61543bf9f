"""What a text says about one of its clauses, and about each of that clause's names."""

import re
from dataclasses import dataclass
from functools import cached_property

from pricing.common.spreadsheets.columns import plain
from pricing.engine.formula.spellings import Time, stem_of
from pricing.tariffs.pasting.clauses.contract import ContractText
from pricing.tariffs.pasting.clauses.dates import Dates, dates_of
from pricing.tariffs.pasting.clauses.formulas import FormulaGroup
from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.windows import TimeWording, time_wording
from pricing.tariffs.pasting.clauses.words import PRICE
from pricing.tariffs.suggestions import is_short_for

_STATES = re.compile(r"  \)? ?(?:beträgt|lautet|ist|[=:]) ")  # after the blank of a name
_ABOUT_BASES = re.compile(r"(?:Basis|Ausgangs)(?:wert|ind|preis)")


@dataclass(frozen=True)
class ClauseText:
    """This is a contract's text as seen from one price's formula."""

    contract: ContractText
    group: FormulaGroup

    @cached_property
    def title(self) -> str:
        """All that the text calls the price."""
        target = self.group.price.name
        said = [*self.legend_of(target), *self.legend_of(f"{target}0")]
        named = (
            re.search(rf"\S+ \({re.escape(target)}\)", s.text) for s in self.contract.sentences
        )
        texts = [self.group.price.printed.head.text, *(passage.text for passage in said)]
        return " ".join([*texts, *(found[0] for found in named if found)])

    @cached_property
    def dates(self) -> Dates:
        contract = self.contract
        return dates_of(contract.sentences, targets=contract.targets, is_ours=self._is_our_price)

    def legend_of(self, name: str) -> list[Passage]:
        """Return the sentences of a name's entries in the legend."""
        formula = self.group.price.printed.body
        entries = self.contract.entries_of(self._spellings_of(name), below=formula)
        return [sentence for entry in entries for sentence in entry.sentences]

    def said_of(self, name: str) -> list[Passage]:
        """Return its legend, or else the running sentences that are about this name alone."""
        alone = [sentence for sentence, is_alone in self._sentences_naming(name) if is_alone]
        return self.legend_of(name) or alone

    def stated_of(self, name: str) -> list[Passage]:
        """Return its legend, or else the sentences that state it outright: "G0 beträgt …"."""
        return self.legend_of(name) or [s for s in self.said_of(name) if _STATES.search(s.text)]

    def wording_of(self, name: str) -> TimeWording:
        """Return what is said of an index's window, or else of all of them."""
        wording = TimeWording()
        legend = [(sentence, True) for sentence in self.legend_of(name)]
        for sentence, is_alone in (*legend, *self._sentences_naming(name)):
            if said := time_wording([sentence], of_one_index=is_alone):
                wording += said + TimeWording(is_understood=not self._is_of_another_price(sentence))
        return wording or self._general_wording

    @cached_property
    def _general_wording(self) -> TimeWording:
        contract = self.contract
        sentences = (
            contract.without_names(sentence)
            for sentence in contract.sentences
            if contract.names_in(sentence) <= contract.targets
            and not (self._is_of_another_price(sentence) or _ABOUT_BASES.search(sentence.text))
            and not contract.entry_around(sentence)
        )
        return time_wording(sentences, of_one_index=False)

    def _spellings_of(self, name: str) -> set[str]:
        return {name, *(printed for printed, ours in self.group.spellings.items() if ours == name)}

    def _sentences_naming(self, name: str) -> list[tuple[Passage, bool]]:
        """The running sentences about a name, and whether each is about that one alone."""
        contract, ours, found = self.contract, self._spellings_of(name), []
        for sentence in contract.sentences:
            named = contract.names_in(sentence) - contract.targets
            around = None if named else contract.entry_around(sentence)
            belongs_to = around and (stem_of(around.name, Time.BASE) or around.name)
            if named & ours or belongs_to in ours:
                found.append((contract.without_names(sentence), named <= ours))
        return found

    def _is_of_another_price(self, sentence: Passage) -> bool:
        targets = self.contract.names_in(sentence) & self.contract.targets
        named = [*re.findall(PRICE, sentence.text), *targets]
        return bool(named) and not any(map(self._is_our_price, named))

    def _is_our_price(self, word: str) -> bool:
        """It may be its symbol, its name, or the "Grund-" of "Grund- und Arbeitspreis"."""
        name, target = re.sub(r"(?:-|preis\w*)$", "preis", word), self.group.price.name
        if word in self.contract.targets:
            return word in self._spellings_of(target)
        if re.search(r"(?<!Wärme)(?<!Basis)(?<!Vorjahres)(?<=\w{3})preis", self.title):
            return plain(name) in plain(self.title)
        return bool(re.fullmatch(PRICE, name)) and is_short_for(target, name)
