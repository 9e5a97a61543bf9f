from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from pricing import catalogue
from pricing.models import IndexEdition, IndexValue, Symbol
from pricing.rounds.operations import calculate_round
from tests.examples import load_example

pytestmark = pytest.mark.django_db


def test_missing_values_block_the_round_but_allow_a_marked_preview(client_as):
    version, client = load_example("herten"), client_as("Preispflege")
    args = [version.pk, date(2022, 7, 1)]
    page = client.post(reverse("rounds:calculate", args=args), follow=True).text
    assert "Lohn (Herten): 01.07.2022" in page
    assert "Fehlende Werte eintragen" in page
    values_before = IndexValue.objects.count()
    assumed = {
        "herten-investitionsgueter-None": "105,7",
        "herten-lohn-None": "19,08",
        "herten-waermemarkt-None": "120",
    }
    preview = client.get(reverse("rounds:preview", args=args), assumed).text
    assert "<strong>5,20</strong>" in preview
    assert "Preise freigeben" not in preview
    assert (version.rounds.count(), IndexValue.objects.count()) == (2, values_before)


def test_charging_less_needs_a_lower_price_and_a_reason(client_as):
    version, client = load_example("herten"), client_as("Preispflege")
    version.rounds.last().delete()
    url = reverse(
        "rounds:waive", args=[calculate_round(version=version, on=date(2021, 7, 1), by=None).pk]
    )
    assert "Bitte begründen" in client.post(url, {"price-arbeitspreis": "4,80"}).text
    assert (
        "unter dem der Formel"
        in client.post(url, {"price-arbeitspreis": "4,90", "reason": "x"}).text
    )
    page = client.post(url, {"price-arbeitspreis": "4,8", "reason": "<b>Kulanz"}, follow=True).text
    assert "laut Formel 4,82" in page
    assert "4,80\xa0ct/kWh. &lt;b&gt;Kulanz" in page


def test_another_date_must_be_one_of_the_tariffs(client_as):
    version, client = load_example("herten"), client_as("Lesen")
    asked = {"version": version.pk, "on": "01.01.2024"}
    assert "keine Anpassung an" in client.get(reverse("rounds:overview"), asked).text
    page = client.get(reverse("rounds:overview"), asked | {"on": "01.07.2024"}, follow=True).text
    assert "Anpassung zum 01.07.2022</a> und 1 weitere sind" in page


def test_a_value_in_force_that_the_last_round_used_is_asked_about(client_as):
    version, client = load_example("herten"), client_as("Preispflege")
    Symbol.objects.update(window="valid")
    catalogue.forget_loaded()
    wage = IndexEdition.objects.get(series__code="herten-lohn")
    url = reverse("rounds:guide", args=[version.pk, date(2022, 7, 1)])
    question = "Gilt für „Lohn (Herten)“ zum 01.07.2022 noch 19,08\xa0€/h?"

    assert question in client.get(url).text
    assert "Alle Werte liegen vor" not in client.get(reverse("indices:due")).text
    calculate_round(version=version, on=date(2022, 7, 1), by=None)
    assert question in client.get(url).text

    wage.values.create(period="2022-03-01", value=Decimal("19.08"))
    page = client.get(url).text
    assert question not in page
    assert "zählte schon für die Anpassung zum 01.07.2021" in page
