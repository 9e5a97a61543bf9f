import pytest
from django.urls import reverse

from tests.pricing.indices.fixtures import series, small_tariff, store, stored

pytestmark = pytest.mark.django_db
JANUARY, FEBRUARY = (f"verbraucherpreisindex_2015_2023-{month}" for month in ("01", "02"))


def test_an_old_page_does_not_undo_a_colleagues_change(client_as):
    store({"2023-01": "105.6"})
    data = {JANUARY: "105,5", f"initial-{JANUARY}": "105,5", FEBRUARY: "105,7 p"}
    client_as("Preispflege").post(series().get_absolute_url(), data)
    assert stored() == {"2023-01": "105,6", "2023-02": "105,7 p"}


def test_an_unclear_number_is_asked_about_and_nothing_typed_is_lost(client_as):
    store({"2022-12": "105.0"})
    data = {JANUARY: "105,5", FEBRUARY: "1.050"}
    page = client_as("Preispflege").post(series().get_absolute_url(), data)
    assert "nicht eindeutig" in page.text
    assert 'value="105,5"' in page.text
    assert stored() == {"2022-12": "105,0"}


def test_a_dated_series_takes_a_new_date(client_as):
    client, url = client_as("Preispflege"), series("gasspeicherumlage").get_absolute_url()
    assert "braucht Datum und Zahl" in client.post(url, {"new_day": "1.7.2027"}).text
    client.post(url, {"new_day": "1.7.2027", "new_reading": "2,10"})
    assert stored(None, "gasspeicherumlage")["2027-07-01"] == "2,10"


def test_a_series_without_values_asks_for_its_base_year_first(client_as):
    client, url = client_as("Preispflege"), series().get_absolute_url()
    assert "Werte speichern" not in client.get(url).text
    client.post(f"{url}?basis=2015&ab=2023", {JANUARY: "105,5"})
    assert stored() == {"2023-01": "105,5"}


def test_the_chart_marks_base_value_and_window(client_as):
    small_tariff()
    page = client_as("Lesen").get(series().get_absolute_url())
    assert "Basiswert 105,0" in page.text
    assert "Zeitfenster zum 01.01.2023" in page.text


def test_what_is_due_names_missing_and_provisional_values(client_as):
    small_tariff()
    store({"2022-11": "112.0 p"})
    store({"2022-12": "106.0"}, 2020)
    text = client_as("Lesen").get(reverse("indices:due")).text
    assert "Es fehlt: Dezember 2022" in text
    assert "Vorläufig: November 2022" in text
    assert "auf einer anderen Basis" in text


def test_readers_change_nothing(client_as):
    version, client = small_tariff(), client_as("Lesen")
    for url, data in [
        (series().get_absolute_url(), {JANUARY: "112"}),
        (reverse("indices:due"), {"round": f"{version.pk}:2023-01-01"}),
        (reverse("indices:takeover", args=[series().pk]), {}),
    ]:
        assert client.post(url, data).status_code == 403
