"""Which periods of a series count for an adjustment date."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction

from pricing.engine.errors import Refusal
from pricing.engine.formula import number_of, parse
from pricing.engine.numbers import format_date
from pricing.engine.periods import MONTH_NAMES, MONTHS_IN, Frequency, Period, add_months


class WindowKind(StrEnum):
    """These are the rules by which a contract names the index values that count."""

    MEAN = "mean"  # `length` months or quarters, ending `lag` months before the date
    MONTH = "month"  # the named `month`, `years_back` years before the date's
    YEAR = "year"  # the calendar year, `years_back` years before the date's
    VALID = "valid"  # the value in force on the date
    GIVEN = "given"  # the value given for that very date


_FITTING = {
    WindowKind.MEAN: {Frequency.DAILY, Frequency.MONTHLY, Frequency.QUARTERLY},
    WindowKind.MONTH: {Frequency.DAILY, Frequency.MONTHLY},
    WindowKind.YEAR: {Frequency.DAILY, Frequency.MONTHLY, Frequency.QUARTERLY, Frequency.YEARLY},
    WindowKind.VALID: set(Frequency) - {Frequency.DAILY},
    WindowKind.GIVEN: {Frequency.DATED},
}


@dataclass(frozen=True, kw_only=True)
class Window:
    """A window is one such rule with its settings. Each kind uses only those that it names."""

    kind: WindowKind = WindowKind.VALID
    length: int = 12
    lag: int = 0
    month: int = 1
    years_back: int = 0
    weights: str = ""  # twelve, from January: "170; 150; …; 40/3; …"

    def periods(self, on: date, frequency: Frequency) -> list[Period]:
        """Return the periods that count on a date. Of a daily series, these are whole months."""
        if frequency not in _FITTING[self.kind]:
            raise Refusal(f"„{self.rule(frequency)}“ passt nicht zum Turnus der Indexreihe.")
        if frequency is Frequency.DAILY:
            frequency = Frequency.MONTHLY
        year = on.year - self.years_back
        match self.kind:
            case WindowKind.MEAN:
                last = Period.containing(add_months(on, -self.lag), frequency).shifted(-1)
                return last.shifted(1 - self.length).through(last)
            case WindowKind.MONTH:
                return [Period(date(year, self.month, 1), frequency)]
            case WindowKind.YEAR:
                december = Period.containing(date(year, 12, 1), frequency)
                return Period(date(year, 1, 1), frequency).through(december)
        return [Period.containing(on, frequency)]

    def weight_of(self, period: Period) -> Fraction | None:
        """Return the sum of the weights of a period's months; None for a plain mean."""
        if not self.weights.strip():
            return None
        by_month = [number_of(parse(weight), {}) for weight in self.weights.split(";")]
        if len(by_month) != 12 or min(by_month) <= 0:
            raise Refusal("Es braucht zwölf Monatsgewichte über 0, getrennt durch Semikolon.")
        first = period.start.month - 1
        return sum(by_month[first : first + MONTHS_IN.get(period.frequency, 1)], Fraction())

    def span(self, on: date, frequency: Frequency) -> str:
        """Return words such as "Oktober 2023 bis September 2024"."""
        if self.kind is WindowKind.VALID and frequency is Frequency.DATED:
            return f"am {format_date(on)} gültiger Wert"
        return describe_periods(self.periods(on, frequency))

    def rule(self, frequency: Frequency) -> str:
        """Return the window in a contract's words, for no date in particular."""
        mean = "gewichtetes Mittel" if self.weights.strip() else "Mittel"
        is_daily = frequency is Frequency.DAILY
        mean += " der Tageswerte" if is_daily else ""
        years = {0: "des Jahres der Anpassung", 1: "des Vorjahres", 2: "des Vorvorjahres"}
        year = years.get(self.years_back, f"des Jahres {self.years_back} Jahre vor der Anpassung")
        match self.kind:
            case WindowKind.MEAN:
                unit = "Quartal" if frequency is Frequency.QUARTERLY else "Monat"
                single = f"{mean} eines Monats" if is_daily else f"{unit}swert"
                what = f"{mean} aus {self.length} {unit}en" if self.length > 1 else single
                lag = {0: "unmittelbar", 1: "1 Monat"}.get(self.lag, f"{self.lag} Monate")
                return f"{what}, endend {lag} vor der Anpassung"
            case WindowKind.MONTH:
                return f"{mean if is_daily else 'Wert'} für {MONTH_NAMES[self.month - 1]} {year}"
            case WindowKind.YEAR:
                return f"{'Wert' if frequency is Frequency.YEARLY else mean} {year}"
            case WindowKind.VALID:
                return "am Tag der Anpassung gültiger Wert"
        return "zum Tag der Anpassung festgestellter Wert"


def describe_periods(periods: list[Period]) -> str:
    """Name sorted periods, with runs drawn together: "Januar 2024 bis Mai 2024, Juli 2024"."""
    runs: list[list[Period]] = []
    for period in periods:
        if runs and period.frequency is not Frequency.DATED and runs[-1][-1].shifted(1) == period:
            runs[-1].append(period)
        else:
            runs.append([period])
    return ", ".join(f"{run[0]} bis {run[-1]}" if run[1:] else str(run[0]) for run in runs)
