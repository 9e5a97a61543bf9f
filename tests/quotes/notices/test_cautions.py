"""Before letters go out, staff hear of what may soon make them wrong."""

import re
from datetime import date
from decimal import Decimal

import pytest

from pricing.models import IndexValue
from pricing.rounds.operations import calculate_round
from quotes.models import Notice, NoticeRun
from quotes.notices.occasions import Occasion
from tests.customers.netz import contract_on, due, load_netz
from tests.quotes.notices.helpers import command, work_off

Y2024 = date(2024, 1, 1)


def change_a_value(version):
    IndexValue.objects.filter(period="2024").update(value=Decimal(140))


def calculate_a_correction(version):
    change_a_value(version)
    return calculate_round(version=version, on=Y2024, by=None, reason="Vertippt.")


def add_an_untold_day(version):
    contract_on(version)


def confirmation(page):
    return {"seen": re.search(r'name="seen" value="(\w+)"', page)[1], "despite_cautions": "on"}


CAUSES = [
    (change_a_value, "hat sich ein Indexwert"),
    (calculate_a_correction, "Eine Korrektur der Preisanpassung zum 01.01.2024 wartet"),
    (add_an_untold_day, "Die Änderung zum 01.01.2023 ist noch nicht mitgeteilt"),
]


@pytest.fixture
def version(db):
    version, _ = load_netz()
    contract_on(version, date(2023, 3, 1))
    return version


@pytest.mark.parametrize(("happen", "words"), CAUSES)
def test_the_page_asks_and_the_command_warns(version, client_as, happen, words):
    happen(version)
    client, url = client_as("Preispflege"), Occasion.of_day(version, Y2024).get_absolute_url()

    page = client.post(f"{url}starten/", follow=True).text
    assert words in page
    assert not NoticeRun.objects.exists()

    client.post(f"{url}starten/", confirmation(page))
    assert NoticeRun.objects.exists()
    (warning,) = command("notify", "netz", "--date", str(Y2024))["warnings"]
    assert words in warning


def test_a_confirmation_does_not_cover_a_caution_that_came_later(version, client_as):
    change_a_value(version)
    client, url = client_as("Preispflege"), Occasion.of_day(version, Y2024).get_absolute_url()
    confirmed = confirmation(client.get(url).text)
    add_an_untold_day(version)

    client.post(f"{url}starten/", confirmed)

    assert not NoticeRun.objects.exists()


def test_one_contract_is_told_or_marked_from_its_page(version, client_as):
    contract, client = contract_on(version), client_as("Preispflege")
    urls = [f"/mitteilungen/vertrag/{contract.pk}/{year}-01-01/" for year in (2023, 2024)]
    assert "2 älteren Änderungen bis zum 01.01.2024" in client.get(contract.get_absolute_url()).text

    assert client_as("Vertrieb").post(urls[0]).status_code == 403
    assert "01.01.2023 ist noch nicht mitgeteilt" in client.post(urls[1]).text
    client.post(f"{urls[0]}vermerken/")
    for _ in range(2):
        client.post(urls[1])
        work_off()

    assert (due(contract), Notice.objects.get().contract) == ([], contract)
    assert "Auf anderem Weg mitgeteilt" in client.get(contract.get_absolute_url()).text


def test_old_changes_fold_into_one_line_that_marks_them(version, client_as):
    add_an_untold_day(version)
    client = client_as("Preispflege")
    assert "3 ältere Änderungen ohne Mitteilung" in client.get("/").text

    assert "errorlist" in client.post("/mitteilungen/vermerken/", {"until": "bald"}).text
    page = client.post("/mitteilungen/vermerken/", {"until": "31.12.2023"}, follow=True).text

    assert "vermerkte Änderungen: 1" in page
    assert "nie mitgeteilt: 2 Änderungen" in page


def test_the_approver_sees_a_correction_beside_the_round_that_it_replaces(version, client_as):
    approved = Occasion.of_day(version, Y2024).price_round
    form = client_as("Preispflege").get(approved.get_absolute_url()).text
    assert "Ihre Kunden lesen diesen Satz" in form

    page = client_as("Freigabe").get(calculate_a_correction(version).get_absolute_url()).text

    table = page.partition("Was diese Korrektur ändert")[2].partition("</table>")[0]
    assert " ".join(re.sub("<[^>]+>", " ", table).split()).endswith(
        "Probeindex, 2024 150 140 Arbeitspreis, bis 500 MWh 135,00 €/MWh 128,00 €/MWh"
    )
