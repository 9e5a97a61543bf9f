"""Notice in weeks and days, and to the end of a month, a quarter or a year, wherever it shows."""

from datetime import date, timedelta

import pytest
from django.urls import reverse

from customers.contracts.endings.deadlines import near_deadlines
from customers.contracts.endings.terminating import cancel_contract
from customers.contracts.operations import adopt_tariff_durations
from customers.exchange.contracts import ContractReader
from customers.exchange.exports import ContractResource
from customers.models import Contract
from pricing.common.spreadsheets.writer import write_csv
from pricing.engine.contracts.duration import Duration
from pricing.engine.errors import Refusal
from pricing.models import Tariff
from quotes.cancellations.letters import compose_confirmation
from tests.config.api.conftest import caller_as, errors_of  # noqa: F401
from tests.customers.exchange.running import run_list
from tests.replay import published_tariff

SIX_WEEKS = Duration(notice_weeks=6, notice_to="quarter_end")
RENEWING = Duration(term_months=24, renewal_months=12, notice_months=3, notice_to="year_end")
START = date(2022, 3, 15)


@pytest.mark.parametrize(
    ("duration", "notice_on", "ends_on"),
    [
        (SIX_WEEKS, "2025-05-19", "2025-06-30"),
        (SIX_WEEKS, "2025-05-20", "2025-09-30"),
        (Duration(notice_days=14), "2024-02-20", "2024-03-05"),
        (Duration(notice_to="month_end"), "2024-02-01", "2024-02-29"),
        (Duration(notice_months=1, notice_to="month_end"), "2025-01-31", "2025-02-28"),
        (Duration(notice_months=1, notice_to="month_end"), "2025-02-01", "2025-03-31"),
        (Duration(term_months=12, renewal_months=12, notice_weeks=4), "2023-02-14", "2023-03-14"),
        (Duration(term_months=12, renewal_months=12, notice_weeks=4), "2023-02-15", "2024-03-14"),
        (
            Duration(term_months=12, notice_days=30, notice_to="month_end"),
            "2022-04-01",
            "2023-03-31",
        ),
        (
            Duration(term_months=12, notice_days=30, notice_to="month_end"),
            "2023-03-02",
            "2023-04-30",
        ),
        (RENEWING, "2022-04-01", "2024-12-31"),
        (RENEWING, "2024-09-30", "2024-12-31"),
        (RENEWING, "2024-10-01", "2025-12-31"),
    ],
)
def test_the_earliest_end(duration, notice_on, ends_on):
    end = duration.earliest_end(starts_on=START, notice_on=date.fromisoformat(notice_on))
    assert end.isoformat() == ends_on


def test_the_last_day_for_notice_is_the_last_that_reaches_its_end():
    duration = Duration(term_months=7, renewal_months=5, notice_days=45, notice_to="quarter_end")
    for days in range(0, 900, 7):
        way_out = duration.next_exit(starts_on=START, on=START + timedelta(days))
        assert (way_out.ends_on - way_out.notice_by).days == 45
        later = way_out.notice_by + timedelta(1)
        assert duration.earliest_end(starts_on=START, notice_on=later) > way_out.ends_on


def test_the_wording():
    assert SIX_WEEKS.facts == {"Kündigungsfrist": "6 Wochen zum Quartalsende"}
    assert Duration(term_months=12, notice_days=14, notice_to="month_end").wording.endswith(
        "Er ist mit einer Frist von 14 Tagen zum Monatsende kündbar, frühestens zum Ende der "
        "Laufzeit."
    )
    assert RENEWING.wording == (
        "Die Laufzeit beträgt 2 Jahre. Sie verlängert sich um jeweils 1 Jahr, wenn der Vertrag "
        "nicht gekündigt wird. Er ist mit einer Frist von 3 Monaten zum Jahresende kündbar, "
        "frühestens zum Ende der jeweiligen Laufzeit."
    )


def test_a_tariff_file_states_one_period(db, tariff_text):
    with pytest.raises(Refusal, match="nur einmal"):
        published_tariff(f"notice_weeks = 6\nnotice_days = 3\n{tariff_text}")
    with pytest.raises(Refusal, match="notice_to"):
        published_tariff(f'notice_to = "Ostern"\n{tariff_text}')
    tariff = published_tariff(f'notice_weeks = 6\nnotice_to = "quarter_end"\n{tariff_text}')
    assert tariff.duration == SIX_WEEKS


def test_the_cancellation_and_its_letter_follow_an_adopted_period(contract_with):
    contract, own = contract_with(), contract_with(duration=Duration(notice_days=14))
    Tariff.objects.update(notice_weeks=6, notice_to="quarter_end")
    assert adopt_tariff_durations(contracts=Contract.objects.all()) == 1
    day = date(2025, 5, 20)
    assert cancel_contract(contract=own, received_on=day).ends_on == date(2025, 6, 3)
    letter = compose_confirmation(
        cancel_contract(contract=contract, received_on=day), today=day, clerk=""
    )
    assert letter.ends_on == date(2025, 9, 30)
    assert "mit einer Frist von 6 Wochen zum Quartalsende kündbar" in letter.duration


def test_the_deadline_counts_back_from_the_end_of_the_year(contract_with):
    contract_with(starts_on=START, duration=RENEWING)
    (deadline,) = near_deadlines(today=date(2024, 9, 1))
    assert (deadline.on, deadline.term_ends_on) == (date(2024, 9, 30), date(2024, 12, 31))


def test_the_page_takes_one_period(contract_with, client_as):
    contract, clerk = contract_with(number="A"), client_as("Vertrieb")
    data = {"number": "A", "site": contract.site_id, "starts_on": "01.01.2022"}
    data |= {"notice_weeks": "6", "notice_to": "quarter_end"}
    amend = reverse("contracts:amend", args=[contract.pk])
    assert "nur einmal angeben" in clerk.post(amend, data | {"notice_months": "3"}).text
    assert "6 Wochen zum Quartalsende" in clerk.post(amend, data, follow=True).text


def listed(headings, cells):
    head = "Vertragsnummer;Kundennummer;Tarif;Beginn;kw;kwh"
    return run_list(ContractReader(), f"{head};{headings}\nA;0815;probe;01.03.2022;1;1;{cells}")


@pytest.mark.parametrize(
    ("headings", "cells", "duration"),
    [
        ("Kündigungsfrist", "6 Wochen zum Quartalsende", SIX_WEEKS),
        ("Kündigungsfrist (Wochen);Kündigung zum", "6;zum Quartalsende", SIX_WEEKS),
        ("Kündigungsfrist in Tagen;Kündbar zum", "14;jederzeit", Duration(notice_days=14)),
        ("Kündigungsfrist", "zum Jahresende", Duration(notice_to="year_end")),
        ("Kündigungsfrist;Kündbar zum", "keine;31.12.2030", Duration(notice_to="month_end")),
        ("Kündigungsfrist", "", Duration(notice_months=9, notice_to="month_end")),
    ],
)
def test_a_list_replaces_the_tariffs_period_and_its_export_says_the_same(
    customer, version, headings, cells, duration
):
    Tariff.objects.update(notice_months=9, notice_to="month_end")
    assert listed(headings, cells).errors == []
    assert Contract.objects.get().duration == duration
    exported = ContractResource().export(Contract.objects.all())
    content = write_csv([exported.headers, *exported])
    assert run_list(ContractReader(), content).summary == "0 neu, 0 geändert, 1 unverändert"
    Contract.objects.all().delete()
    run_list(ContractReader(), content)
    assert Contract.objects.get().duration == duration


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Kündigungsfrist", "10 Werktage", "„6 Wochen zum Quartalsende“ schreiben"),
        ("Kündigungsfrist", "3 Monate zum 30.06.", "kein Kündigungstermin"),
        ("Kündigungsfrist (Monate);Kündigungsfrist (Tage)", "3;14", "in einer anderen Spalte"),
        ("Kündigungsfrist;Kündbar zum", "1 Monat zum Monatsende;Jahresende", "anderen Termin"),
        ("Erstlaufzeit", "6 Wochen", "„2 Jahre“ schreiben"),
    ],
)
def test_a_list_is_not_guessed_at(customer, version, headings, cells, message):
    (error,) = listed(headings, cells).errors
    assert message in error


def test_the_api_takes_and_gives_a_duration(customer, version, caller_as):  # noqa: F811
    api = caller_as("Vertrieb")
    body = {"customer": "0815", "tariff": "probe", "starts_on": "2022-05-01"}
    body["inputs"] = {"kw": 1, "kwh": 1}
    twice = api.send("/contracts", body | {"duration": {"notice_weeks": 6, "notice_days": 1}})
    assert "nur einmal" in errors_of(twice)["duration"]
    given = {"notice_weeks": 6, "notice_to": "quarter_end"}
    assert (
        Duration(**api.send("/contracts", body | {"duration": given}).json()["duration"])
        == SIX_WEEKS
    )
    assert Duration(**api.read("/tariffs")["items"][0]["duration"]) == Duration()


def test_a_column_assigned_to_weeks_counts_in_weeks(customer, version):
    content = "Kundennummer;Tarif;Beginn;kw;kwh;Frist\n0815;probe;01.03.2022;1;1;6"
    run_list(ContractReader(), content, mapped={"Frist": "notice_weeks"})
    assert Contract.objects.get().duration == Duration(notice_weeks=6)
