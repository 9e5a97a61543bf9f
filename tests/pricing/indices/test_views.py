import pytest
from django.urls import reverse

from pricing.models import IndexSeries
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


def test_a_value_may_be_typed_with_its_series_unit_and_with_no_other(client_as):
    client, url = client_as("Preispflege"), series("gasspeicherumlage").get_absolute_url()
    refused = client.post(url, {"new_day": "1.7.2027", "new_reading": "0,21 ct/kWh"})
    assert "Die Reihe zählt in €/MWh" in refused.text
    client.post(url, {"new_day": "1.7.2027", "new_reading": "2,10\xa0€/MWh p"})
    assert stored(None, "gasspeicherumlage")["2027-07-01"] == "2,10 p"


def test_the_history_shows_the_figure_that_was_first_entered_and_that_was_deleted(client_as):
    store({"2020-01": "105.6"})
    store({"2020-01": "105.9"}, reason="Revision")
    store({"2020-01": None}, reason="Irrtum")
    store({f"2022-{month:02}": "106.0" for month in range(1, 13)})

    entries = client_as("Lesen").get(series().get_absolute_url()).context["entries"]

    assert [(e.action, e.changes[0].old, e.changes[0].new) for e in entries[-3:]] == [
        ("gelöscht", "105,9", "–"),
        ("geändert", "105,6", "105,9"),
        ("angelegt", "–", "105,6"),
    ]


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


def test_a_confirmation_lapses_when_a_colleague_changes_the_value(client_as):
    store({"2023-01": "105.6"})
    client, url = client_as("Preispflege"), series().get_absolute_url()
    seen = client.post(url, {JANUARY: "105,7"}).context["confirmation"].review.fingerprint
    store({"2023-01": "105.9"}, reason="Revision")
    page = client.post(url, {JANUARY: "105,7", "reason": "Tippfehler", "seen": seen})
    assert "seit der Rückfrage geändert" in page.text
    assert stored() == {"2023-01": "105,9"}


def test_a_daily_series_is_pasted_shown_by_year_and_missed_by_month(client_as):
    symbols = small_tariff().clauses.get().symbols
    gas = IndexSeries.objects.create(code="gas", name="Gas", frequency="daily", unit="€/MWh")
    client, url = client_as("Preispflege"), gas.get_absolute_url()
    table = "30.12.2021\t30,1\n02.11.2022\t31,2\n03.11.2022\t31,4"
    preview = client.post(url, {"table": table}).url
    client.post(preview, {"series-0": gas.pk, "import": ""})
    client.post(url, {"new_day": "4.11.2022", "new_reading": "31,5"})
    assert " ".join(sorted(stored(None, "gas"))) == "2021-12-30 2022-11-02 2022-11-03 2022-11-04"

    symbols.update(series=gas, base_year=None, base_period="")
    assert 'value="30,1"' not in client.get(url).text
    assert 'value="30,1"' in client.get(f"{url}?ab=2021").text
    due = client.get(reverse("indices:due")).text
    assert "Es fehlt: Dezember 2022" in due
    assert 'name="gas_' not in due
