"""What to propose for one name of a formula."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal

from pricing.engine.clauses import Count
from pricing.engine.errors import Refusal
from pricing.engine.indices import BASE_PERIOD_SEPARATOR
from pricing.engine.numbers import format_number
from pricing.engine.periods import MONTH_NAMES, MONTHS_IN, Frequency, Period
from pricing.engine.windows import Window, WindowKind
from pricing.engine.wording import listed_in_words
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses.clause_text import ClauseText
from pricing.tariffs.pasting.clauses.figures import base_years_in, figures_in
from pricing.tariffs.pasting.clauses.proposals import PastedSymbol
from pricing.tariffs.pasting.clauses.series import series_meant
from pricing.tariffs.pasting.clauses.spans import Span
from pricing.tariffs.pasting.clauses.text import Passage
from pricing.tariffs.pasting.clauses.windows import ANY_YEAR, TimeWording, base_span, time_wording
from pricing.tariffs.windows import key_of, window_of

_CHANGES_WITH_TIME = re.compile(r"derzeit|zurzeit|zur Zeit|aktuell|jeweil|index|Stand\b", re.I)
_COUNTED = re.compile(
    r"\b(?:An)?[zZ]ahl der (?:\w+ )?(?:(?P<adjustments>\w*(?:npassung|nderung)en)|\w*[jJ]ahre)\b"
)


class SymbolReader:
    """This reads one name, and marks the passages from which it takes something."""

    def __init__(self, text: ClauseText, name: str) -> None:
        self.text, self.name = text, name
        self.said, self.of_base = text.said_of(name), text.stated_of(f"{name}0")
        self.take, self.remark = text.contract.take, text.contract.remarks.append

    def symbol(self, known: Sequence[IndexSeries], *, is_chained: bool) -> PastedSymbol:
        name, group = self.name, self.text.group
        if part := next((part for part in group.parts if part.name == name), None):
            return PastedSymbol(formula=part.body)
        explanation = " ".join(dict.fromkeys(" ".join(each.text.split()) for each in self.said))
        symbol = PastedSymbol(explanation=explanation)
        if f"{name}0" in group.bases:
            if not (is_chained or figures_in(self.of_base)):
                self.remark(
                    f"Für {name}₀ ließ sich kein Wert lesen. Bleibt das Feld leer, gilt der Wert "
                    "der Reihe zum Beginn der Version."
                )
        elif name not in group.divided_by_figures:
            if counts := self._counts():
                return replace(symbol, counts=counts)
            if (constant := self._constant()) is not None:
                return replace(symbol, constant=constant)
        return self._index(symbol, known)

    def _counts(self) -> Count:
        """Only the words that say what is counted are taken, not those that say since when."""
        for sentence in self.said:
            if found := _COUNTED.search(sentence.text):
                self.take([sentence.at(found)], f"Zähler {self.name}")
                return Count.ADJUSTMENTS if found["adjustments"] else Count.YEARS
        return Count.NOTHING

    def _constant(self) -> Decimal | None:
        name, said = self.name, self.text.stated_of(self.name)
        if name.endswith("0"):
            return self._figure(name, said, f"Wert {name}")
        changes = any(_CHANGES_WITH_TIME.search(sentence.text) for sentence in said)
        is_stated = any(figure.is_announced for figure in figures_in(said))
        if changes or time_wording(said, of_one_index=True) or not is_stated:
            return None
        if (constant := self._figure(name, said, f"Wert {name}")) is not None:
            self.remark(
                f"{name} ist als fester Wert {format_number(constant)} gelesen. Ändert er sich mit "
                "der Zeit, wählen Sie stattdessen eine Indexreihe."
            )
        return constant

    def _index(self, symbol: PastedSymbol, known: Sequence[IndexSeries]) -> PastedSymbol:
        name, wording = self.name, self.text.wording_of(self.name)
        evidence = series_meant(self.said, said_of_base=self.of_base, known=known)
        symbol = replace(symbol, series=evidence.series if evidence else None)
        if window := _in_periods(wording, self.text.dates.months, symbol.frequency):
            self.take(wording.passages, f"Zeitfenster {name}")
            self._remark_on_other_dates(wording)
        elif wording:
            self.remark(f"Welche Monate für {name} zählen, ist nicht sicher zu lesen.")
        base_value = self._figure(f"{name}₀", self.of_base, f"Basiswert {name}₀")
        symbol = replace(
            symbol,
            window=window,
            has_unread_window=bool(wording) and window is None,
            base_value=base_value,
            base_year=self._base_year(),
            base_period=self._base_period(symbol.frequency) if base_value else "",
        )
        if evidence:
            self.take(evidence.passages, f"Indexreihe {name}")
        return symbol

    def _remark_on_other_dates(self, wording: TimeWording) -> None:
        """A window may be worded for a date that was not read as one of the clause's."""
        if months := sorted(wording.months_named - set(self.text.dates.months)):
            days = listed_in_words([f"1. {MONTH_NAMES[month - 1]}" for month in months])
            self.remark(
                f"Das Zeitfenster für {self.name} nennt den {days}. Bitte prüfen Sie die Termine."
            )

    def _figure(self, name: str, said: list[Passage], purpose: str) -> Decimal | None:
        figures = figures_in(said)
        if len(values := dict.fromkeys(figure.value for figure in figures)) > 1:
            listed = " und ".join(map(format_number, values))
            self.remark(f"Für {name} nennt der Text {listed}. Bitte eintragen.")
            return None
        self.take([figure.passage for figure in figures], purpose)
        return next(iter(values), None)

    def _base_year(self) -> int | None:
        years = base_years_in([*self.said, *self.of_base])
        if len(years) > 1:
            listed = " und ".join(f"{year}=100" for year in years)
            self.remark(f"Für {self.name} nennt der Text die Basisjahre {listed}. Bitte eintragen.")
            return None
        self.take([each for named in years.values() for each in named], f"Basisjahr {self.name}")
        return next(iter(years), None)

    def _base_period(self, frequency: Frequency) -> str:
        found = list(filter(None, map(base_span, self.of_base)))
        if len({span for span, _ in found}) != 1 or frequency not in MONTHS_IN:
            return ""
        span = found[0][0]
        first, last = (Period.containing(day, frequency) for day in span)
        if first.start != span.first or span.length % MONTHS_IN[frequency]:
            return ""
        self.take([passage for _, passage in found], f"Basiszeitraum {self.name}₀")
        return BASE_PERIOD_SEPARATOR.join(dict.fromkeys([first.key, last.key]))


def _in_periods(wording: TimeWording, months: Sequence[int], frequency: Frequency) -> Window | None:
    """The window for a series of this frequency, unless it cuts through that series' periods."""
    window = wording.window(months)
    if window is None or window.kind is WindowKind.VALID:
        return window
    with suppress(Refusal):
        counted = window_of(key_of(window, Frequency.MONTHLY), frequency)
        days = [date(ANY_YEAR, month, 1) for month in months]
        if all(counted.periods(d, frequency)[0].start == Span.of(window, d).first for d in days):
            return counted
    return None
