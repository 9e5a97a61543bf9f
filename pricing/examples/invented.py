"""A past for a tariff whose series are all invented, with one round left to play."""

from collections.abc import Mapping
from datetime import date
from itertools import accumulate, cycle
from typing import Any

from simple_history.utils import bulk_create_with_history

from pricing import catalogue
from pricing.engine.numbers import parse_number
from pricing.engine.periods import Frequency, Period, add_months
from pricing.engine.schedule import due_dates, needs_on
from pricing.models import IndexEdition, IndexValue, TariffVersion
from pricing.rounds.operations import adopt_round

MONTHS_BEFORE_START = 24


def play_until(today: date, *, version: TariffVersion, recipes: Mapping[str, Any]) -> None:
    """Invent values up to last month and approve the rounds they allow, all but the latest.

    That one lacks a single value, which a newcomer enters.
    """
    tariff = catalogue.definition(version)
    indices = catalogue.indices_for(tariff)
    if not indices or not all(code in recipes for code in indices):
        return
    first = Period(add_months(tariff.starts_on, -MONTHS_BEFORE_START), Frequency.MONTHLY)
    last = Period(add_months(today, -1), Frequency.MONTHLY)
    *past, due = [
        day
        for day in due_dates(tariff, indices, until=add_months(today, 12))
        if all(need.period <= last for need in needs_on(tariff, indices, day))
    ]
    withheld = max(needs_on(tariff, indices, due), key=lambda need: need.period)
    for edition in IndexEdition.objects.filter(series__code__in=indices).select_related("series"):
        code = edition.series.code
        steps = cycle(map(parse_number, recipes[code]["steps"]))
        values = accumulate(steps, initial=parse_number(recipes[code]["first"]))
        periods = first.through(withheld.period.shifted(-1) if code == withheld.series else last)
        records = [
            IndexValue(edition=edition, period=period.key, value=value)
            for period, value in zip(periods, values, strict=False)
        ]
        bulk_create_with_history(records, IndexValue, default_change_reason="Erfundener Wert")
    for day in past:
        adopt_round(version=version, on=day, waivers={}, used={}, by=None)
