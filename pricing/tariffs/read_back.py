"""A clause in plain words and with real months, to be held against its contract."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from pricing.common.staleness import fingerprint
from pricing.engine.clauses import Clause, Symbol, ThresholdOn
from pricing.engine.counting import describe_count
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, describe_base_period, edition_name
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.engine.periods import Frequency, add_months
from pricing.engine.schedule import describe_rhythm, due_dates
from pricing.engine.tariff import Tariff
from pricing.engine.windows import WindowKind
from pricing.engine.wording import listed_in_words

MOST_DATES = 4


@dataclass(frozen=True, kw_only=True)
class ReadBack:
    """This is one clause as Tarifwerk will apply it."""

    clause: Clause
    first_on: date | None  # its first adjustment
    terms: list[str]
    symbols: dict[str, list[str]]  # the sentences on each

    @property
    def key(self) -> str:
        """Changes with every word, so that a confirmation holds only for what was read."""
        return fingerprint(self.clause.code, self.clause.formula, self.terms, self.symbols)


def read_back(tariff: Tariff, indices: Indices) -> list[ReadBack]:
    """Word each clause of a version for the dates of its first year."""
    return [_Wording(tariff, clause, indices).read_back() for clause in tariff.clauses]


class _Wording:
    def __init__(self, tariff: Tariff, clause: Clause, indices: Indices) -> None:
        self.tariff, self.clause, self.indices = tariff, clause, indices
        begin = max(tariff.starts_on, clause.first_on or date.min)
        due = due_dates(tariff, indices, until=add_months(begin, 13))
        days = [day for day, clauses in due.items() if clause in clauses]
        self.days = days[: min(MOST_DATES, max(len(clause.months), 1))]

    def read_back(self) -> ReadBack:
        try:
            symbols = {symbol.name: list(self._symbol(symbol)) for symbol in self.clause.symbols}
        except Refusal:  # the check says what is wrong
            symbols = {}
        return ReadBack(
            clause=self.clause,
            first_on=min(self.days, default=None),
            terms=list(self._terms()),
            symbols=symbols,
        )

    def _terms(self) -> Iterator[str]:
        clause = self.clause
        moved = dict.fromkeys(
            f"„{c.label}“" for c in self.tariff.components if c.clause == clause.code
        )
        yield f"Sie gilt für {listed_in_words(list(moved)) if moved else 'keinen Preis'}."
        is_first_unsaid = self.days and self.days[0] != clause.first_on
        first = f", zuerst am {format_date(self.days[0])}" if is_first_unsaid else ""
        yield f"Angepasst wird {describe_rhythm(clause)}{first}."
        if clause.is_chained:
            yield "Sie ist verkettet: Jede Anpassung geht vom zuletzt geltenden Preis aus."
        elif clause.base_at_contract_start:
            yield "Jede Anpassung geht von Preis und Indexwerten zu Beginn des Vertrags aus."
        elif clause.price_symbol:
            yield "Jede Anpassung geht wieder vom Basispreis aus, nicht vom letzten Preis."
        if clause.previous_price_symbol:
            yield f"{clause.previous_price_symbol} ist der Preis vor der Anpassung."
        if clause.threshold_percent:
            what = "des Faktors " if clause.threshold_on is ThresholdOn.FACTOR else ""
            threshold = format_amount(clause.threshold_percent, "%")
            yield f"Änderungen {what}unter {threshold} unterbleiben."
        if clause.applies_to_sum:
            yield "Sie gilt für die Summe der Beträge."
        yield str(clause.rounding)

    def _symbol(self, symbol: Symbol) -> Iterator[str]:
        if symbol.formula:
            yield f"Steht für {symbol.formula}."
        elif symbol.counts:
            yield f"Zählt {describe_count(self.clause, symbol, start=self.tariff.starts_on)}."
        elif symbol.constant is not None:
            yield f"Bleibt immer {format_number(symbol.constant)}."
        else:
            code, base_year = symbol.edition_on(min(self.days, default=self.tariff.starts_on))
            yield f"{edition_name(self.indices[code].name, base_year)}."
            yield from (f"Zum {format_date(d)} zählt {self._months(symbol, d)}." for d in self.days)
            yield from self._base(symbol)

    def _months(self, symbol: Symbol, on: date) -> str:
        window, frequency = symbol.window, self.indices[symbol.edition_on(on)[0]].frequency
        if window.kind is WindowKind.GIVEN:
            return "der Wert, der eigens für diesen Tag eingetragen ist"
        if frequency is Frequency.DATED:
            return "der zuletzt eingetragene Wert, wie alt er auch ist"
        if len(window.periods(on, frequency)) == 1 and frequency is not Frequency.DAILY:
            span = window.span(on, frequency)
            return f"das Jahr {span}" if frequency is Frequency.YEARLY else span
        mean = "gewichtete Mittel" if window.weights.strip() else "Mittel"
        return f"das {mean} von {window.span(on, frequency)}"

    def _base(self, symbol: Symbol) -> Iterator[str]:
        clause, start = self.clause, self.tariff.starts_on
        if not clause.uses(symbol.base_name):
            return
        on = min(self.days, default=start)
        if symbol.base_value is None:
            base = f"der Wert zum {format_date(start)}, also {self._months(symbol, start)}"
        else:
            value = symbol.rescaled(symbol.base_value, since=date.min, on=on)
            base = format_amount(value, self.indices[symbol.edition_on(on)[0]].unit)
            base += f" ({describe_base_period(symbol.base_period)})" if symbol.base_period else ""
        if clause.is_chained:
            yield f"Basiswert ist zuerst {base}, danach der Wert der letzten Anpassung."
        else:
            yield f"Basiswert ist {base}."
