from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pricing.engine.contracts.duration import Duration

day = date.fromisoformat
HEAT = Duration(term_months=120, renewal_months=60, notice_months=9)
SERVICE = Duration(term_months=24, notice_months=1)
OPEN_ENDED = Duration(notice_months=1)


@pytest.mark.parametrize(
    ("start", "months", "last_day"),
    [
        ("2020-01-01", 120, "2029-12-31"),
        ("2023-03-01", 12, "2024-02-29"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2023-01-31", 1, "2023-02-28"),
        ("2023-01-28", 1, "2023-02-27"),
        ("2023-05-15", 24, "2025-05-14"),
    ],
)
def test_a_term_counts_its_first_day(start, months, last_day):
    assert list(Duration(term_months=months).term_ends(day(start))) == [day(last_day)]


@pytest.mark.parametrize(
    ("duration", "start", "notice", "end"),
    [
        (HEAT, "2020-01-01", "2029-03-31", "2029-12-31"),
        (HEAT, "2020-01-01", "2029-04-01", "2034-12-31"),
        (HEAT, "2020-01-01", "2034-04-01", "2039-12-31"),
        (HEAT, "2020-01-01", "2019-06-01", "2029-12-31"),
        (HEAT, "2020-10-01", "2029-12-31", "2030-09-30"),
        (HEAT, "2020-10-01", "2030-01-01", "2035-09-30"),
        (HEAT, "2020-12-01", "2030-02-28", "2030-11-30"),
        (HEAT, "2020-12-01", "2030-03-01", "2035-11-30"),
        (HEAT, "2020-05-15", "2029-08-14", "2030-05-14"),
        (HEAT, "2020-05-15", "2029-08-15", "2035-05-14"),
        (SERVICE, "2023-03-01", "2025-01-31", "2025-02-28"),
        (SERVICE, "2023-03-01", "2025-02-01", "2025-03-01"),
        (OPEN_ENDED, "2020-01-01", "2024-01-31", "2024-02-29"),
        (OPEN_ENDED, "2020-01-01", "2023-02-28", "2023-03-28"),
    ],
)
def test_notice_gives_the_earliest_end(duration, start, notice, end):
    assert duration.earliest_end(starts_on=day(start), notice_on=day(notice)) == day(end)


@given(st.dates(date(2000, 1, 1), date(2040, 1, 1)), st.integers(1, 60), st.integers(1, 12))
def test_the_deadline_is_the_very_last_day_that_reaches_its_end(start, term, notice):
    duration = Duration(term_months=term, renewal_months=12, notice_months=notice)
    way_out = duration.next_exit(starts_on=start, on=start)
    just_notice = Duration(notice_months=notice)
    in_time, too_late = (
        just_notice.earliest_end(starts_on=start, notice_on=way_out.notice_by + timedelta(days))
        for days in (0, 1)
    )
    assert in_time <= way_out.ends_on < too_late


def test_a_duration_reads_as_german():
    assert HEAT.wording == (
        "Die Laufzeit beträgt 10 Jahre. Sie verlängert sich um jeweils 5 Jahre, wenn der Vertrag "
        "nicht mit einer Frist von 9 Monaten zu ihrem Ende gekündigt wird."
    )
    assert OPEN_ENDED.wording == (
        "Der Vertrag läuft auf unbestimmte Zeit und ist mit einer Frist von 1 Monat kündbar."
    )
    assert SERVICE.facts == {"Erstlaufzeit": "2 Jahre", "Kündigungsfrist": "1 Monat"}
    assert Duration().wording == ""
