"""Which of our series a file's series belongs to, and on which base."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from django.utils.text import slugify

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.units import convert, same_unit
from pricing.engine.errors import Refusal, quoted
from pricing.engine.periods import Frequency, Period
from pricing.indices.files import FoundSeries, IndexReading
from pricing.indices.files.naming import is_general
from pricing.indices.files.times import YEARS
from pricing.indices.values import ValueEntry
from pricing.models import IndexMatch, IndexSeries
from pricing.models.indices import FREQUENCIES

NO_BASE = "ohne"  # in place of a base year, in URLs, forms and options


class Unstated(Enum):
    """This means that nobody has named the values' base, which differs from their having none."""

    BASE = "unstated"


@dataclass(frozen=True)
class Match:
    """A match leads one of a file's series into one of ours."""

    found: FoundSeries
    series: IndexSeries  # unsaved where the import is to create it
    stated_base: int | Unstated | None = Unstated.BASE  # by the user, for a file that does not

    @property
    def base_year(self) -> int | None:
        found, series, stated = self.found, self.series, self.stated_base
        if found.base_year and stated not in (Unstated.BASE, found.base_year):
            raise Refusal(f"{quoted(found.name)} steht laut Datei auf der Basis {found.base}.")
        base_year = found.base_year or stated
        if base_year is Unstated.BASE:
            if has_base_year(series) and not found.unit:
                raise Refusal(f"Die Datei nennt für {quoted(found.name)} kein Basisjahr.")
            base_year = None
        is_amount = found.unit and not base_year
        if (base_year and series.unit) or (is_amount and _is_index(series)):
            given = f"{base_year}=100" if base_year else found.unit
            raise Refusal(
                f"{quoted(found.name)} ({given}) passt nicht zu „{series}“ "
                f"({series.unit or 'Index'})."
            )
        return base_year

    @property
    def entries(self) -> list[ValueEntry]:
        base_year = self.base_year
        return [
            ValueEntry(self.series, base_year, self._period(key), self._converted(reading))
            for key, reading in self.found.values.items()
        ]

    @property
    def conversion(self) -> str:
        """Words to append to the match's name, if its values change their unit."""
        theirs, ours = self.found.unit, self.series.unit
        is_converted = theirs and ours and not _is_spelling_of(theirs, ours)
        return f" (von {theirs} in {ours} umgerechnet)" if is_converted else ""

    def _converted(self, reading: IndexReading) -> IndexReading:
        if not self.conversion:
            return reading
        try:
            return reading._replace(value=convert(reading.value, self.found.unit, self.series.unit))
        except Refusal as refusal:
            name = quoted(self.found.name)
            raise Refusal(f"{name} passt nicht zu „{self.series}“. {refusal}") from refusal

    def _period(self, key: str) -> Period:
        period = Period.from_key(key)
        ours = Period.containing(period.start, Frequency(self.series.frequency))
        if ours == period or (self.found.from_dates and ours.start == period.start):
            return ours
        raise Refusal(
            f"Der Turnus passt nicht: {quoted(self.found.name)} ist "
            f"{FREQUENCIES[self.found.frequency]}, „{self.series}“ "
            f"{FREQUENCIES[self.series.frequency]}."
        )


def read_base_year(text: str | None) -> int | Unstated | None:
    """Read a base year as a URL, a form or an option gives it."""
    if text is None:
        return Unstated.BASE
    if text == NO_BASE:
        return None
    if text not in map(str, YEARS):
        raise Refusal(f"{quoted(text)} ist kein Basisjahr. Beispiel: 2020")
    return int(text)


def series_with_code(code: str) -> IndexSeries:
    """Return the series with this code, or refuse and name those that exist."""
    if series := IndexSeries.objects.filter(code=code).first():
        return series
    known = ", ".join(IndexSeries.objects.order_by("code").values_list("code", flat=True))
    raise Refusal(f"Die Indexreihe {quoted(code)} gibt es nicht. Bekannt: {known}.")


def has_base_year(series: IndexSeries) -> bool:
    """Tell whether values for this series must say which base they are on."""
    years = [edition.base_year for edition in series.editions.all()] if series.pk else []
    return not series.unit and years != [None]


def suggest_series(found: list[FoundSeries]) -> dict[int, IndexSeries]:
    """Return, by position in `found`, the series it went into last, or else the one that fits."""
    ours = list(IndexSeries.objects.prefetch_related("editions"))
    by_pk = {series.pk: series for series in ours}
    remembered = {match.key: match for match in IndexMatch.objects.all()}
    sure = {
        at: by_pk[match.series_id]
        for at, item in enumerate(found)
        if (match := _remembered(item, remembered))
    }
    fitting = {
        at: candidates[0]
        for at, item in enumerate(found)
        if at not in sure and len(candidates := _fitting(item, ours)) == 1
    }
    # Where several of the file's series would fit one edition, a person must choose.
    rivals = Counter((series, found[at].base_year) for at, series in (fitting | sure).items())
    return sure | {
        at: series for at, series in fitting.items() if rivals[series, found[at].base_year] == 1
    }


def remember(matches: Iterable[Match]) -> None:
    """Keep the matches for the next file, where that can be told from any other."""
    for match in matches:
        if key := match.found.key:
            IndexMatch.objects.filter(
                key__in=match.found.keys_without_title, ignores_title=True
            ).delete()
            IndexMatch.objects.update_or_create(key=key, defaults={"series": match.series})


def new_series_for(found: FoundSeries, *, taken: set[str]) -> IndexSeries:
    """Return an unsaved series as the file describes it. Its code joins those `taken`."""
    stem = slugify(found.code or found.name)[:44] or "reihe"
    codes = (stem if count == 1 else f"{stem}-{count}" for count in range(1, len(taken) + 2))
    taken.add(code := next(code for code in codes if code not in taken))
    return IndexSeries(
        code=code,
        name=(found.label if found.code and found.label else found.name)[:200],
        frequency=found.frequency.value,
        unit="" if found.base_year else found.unit[:20],
        source=f"Statistisches Bundesamt, {found.statistic} {found.code}"[:300].strip()
        if found.statistic
        else "",
    )


def _remembered(found: FoundSeries, matches: dict[str, IndexMatch]) -> IndexMatch | None:
    if found.key in matches:
        return matches[found.key]
    older = (matches.get(key) for key in found.keys_without_title)
    return next((match for match in older if match and match.ignores_title), None)


def _fitting(found: FoundSeries, ours: list[IndexSeries]) -> list[IndexSeries]:
    name = "" if is_general(found.label) else found.label
    if exported := [series for series in ours if series.code == (found.code or name)]:
        return exported
    return [
        series
        for series in ours
        if (Frequency(series.frequency).of_periods is found.frequency or found.from_dates)
        and (_has_genesis_codes(found, series) or (name and plain(series.name) == plain(name)))
    ]


def _has_genesis_codes(found: FoundSeries, series: IndexSeries) -> bool:
    wanted = series.genesis_codes
    if not found.measure:  # only a flat file gives the code of what is measured
        wanted = wanted[: len(series.genesis_variables) or 1]
    codes = re.sub(r"(?<=\d) (?=\d{1,3}\b)", "", found.code).split()  # GP19-3522 27 is one
    has_codes = bool(wanted) and {*codes, *found.code.split(), found.measure}.issuperset(wanted)
    return has_codes and series.genesis_table.startswith(found.statistic)


def _is_index(series: IndexSeries) -> bool:
    return bool(not series.unit and series.pk and series.editions.exclude(base_year=None).exists())


def _is_spelling_of(theirs: str, ours: str) -> bool:
    """GENESIS may say EUR for what is EUR/hl."""
    is_currency = same_unit(theirs, ours.partition("/")[0])
    return is_currency or same_unit(theirs, ours)
