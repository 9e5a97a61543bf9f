from datetime import date

import pytest
from django.urls import reverse

from pricing.common.spreadsheets.reader import read_spreadsheet
from quotes.documents.store import read_pdf
from quotes.models import Document
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import work_off


@pytest.fixture
def herten(db):
    return load_example("herten")


@pytest.fixture
def round_2021(herten):
    return herten.rounds.get(effective_on=date(2021, 7, 1))


@pytest.fixture
def draft_2021(herten, round_2021):
    herten.rounds.filter(pk=round_2021.pk).update(status="calculated", approved_at=None)
    return round_2021


@pytest.mark.parametrize("extension", ["xlsx", "csv"])
def test_prices_export_for_the_billing_system(client_as, herten, extension):
    url = reverse("sheets:tariff", args=[herten.tariff_id, extension])
    response = client_as("Lesen").get(url, {"datum": "1.7.2021"})

    heading, *rows = (row.cells for row in read_spreadsheet(response.content)[0].rows)
    by_key = {row[2]: dict(zip(heading, row, strict=False)) for row in rows}
    meter = by_key["messpreis.2"]
    assert len(by_key) == 8
    assert (meter["netto"], meter["USt. in %"], meter["brutto"]) == ("98,08", "19", "116,72")
    assert (meter["über"], meter["Preis seit"]) == ("0,75", "01.07.2021")


def test_the_tariffs_page_warns_of_an_overdue_round(client_as, herten, draft_2021):
    html = client_as("Lesen").get(reverse("tariffs:detail", args=[herten.tariff_id])).text
    assert "Die Preisanpassung zum 01.07.2021 ist nicht freigegeben" in html


def test_a_bad_date_is_explained(client_as, herten):
    url = reverse("sheets:tariff", args=[herten.tariff_id, "pdf"])
    assert "Bitte ein Datum wie" in client_as("Lesen").get(url, {"datum": "31.02.2021"}).text


def test_printouts_need_permission(client_as, herten, round_2021):
    urls = [
        reverse("sheets:tariff", args=[herten.tariff_id, "pdf"]),
        reverse("sheets:version", args=[herten.pk, "csv"]),
        reverse("sheets:round", args=[round_2021.pk, "xlsx"]),
        reverse("sheets:determination", args=[round_2021.pk]),
    ]
    assert [client_as().get(url).status_code for url in urls] == [403] * 4


def test_a_draft_round_is_watermarked_and_neither_exported_nor_filed(client_as, draft_2021):
    client = client_as("Preispflege")
    sheet = pdf_text(client.get(reverse("sheets:round", args=[draft_2021.pk, "pdf"])).content)
    export = client.get(reverse("sheets:round", args=[draft_2021.pk, "csv"]))
    client.post(reverse("sheets:file_round", args=[draft_2021.pk]))

    assert "ENTWURF" in sheet
    assert "35,21" in sheet
    assert "nur freigegebene Preise" in export.text
    assert not Document.objects.exists()


def test_an_approved_round_is_filed_once(client_as, round_2021):
    for _ in range(2):
        client_as("Preispflege").post(reverse("sheets:file_round", args=[round_2021.pk]))

    determination, sheet = Document.objects.all()
    assert (sheet.kind, determination.kind) == ("sheet", "determination")
    assert "2.252,22" in pdf_text(read_pdf(determination))
    assert determination.data["determination"]["effective_on"] == "2021-07-01"


def test_approval_leaves_the_filing_to_a_worker(
    unprinted, client_as, draft_2021, django_capture_on_commit_callbacks
):
    approver = client_as("Freigabe")
    with django_capture_on_commit_callbacks(execute=True):
        approve = reverse("rounds:approve", args=[draft_2021.pk])
        approver.post(approve, {"seen": draft_2021.fingerprint})
    assert not Document.objects.exists()
    assert "von selbst" in client_as("Preispflege").get(draft_2021.get_absolute_url()).text

    work_off()

    filed = Document.objects.values_list("kind", "issued_by__username")
    assert sorted(filed) == [("determination", "freigabe"), ("sheet", "freigabe")]
