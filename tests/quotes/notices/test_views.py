from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from quotes.models import Document, NoticeRun
from tests.quotes.documents.pdfs import pdf_pages, pdf_text
from tests.quotes.notices.helpers import (
    command,
    contract_on,
    customer,
    finished_run,
    started_run,
    work_off,
)


def test_a_clerk_finds_a_customer_and_previews_their_letter(client_as, herten, vat_2024):
    contract_on(herten)
    wanted = contract_on(herten, customer(last_name="Beispiel"))
    client, url = client_as("Lesen"), vat_2024.get_absolute_url()

    assert url in client.get(reverse("notices:overview")).text
    for search in ["beispiel", wanted.number.lower()]:
        found = client.get(url, {"suche": search}, headers={"HX-Request": "true"}).text
        assert ("Erika Beispiel" in found, "Erika Mustermann" in found) == (True, False)
    preview = pdf_text(client.get(f"{url}vorschau/{wanted.pk}/").content)

    assert "ENTWURF" in preview
    assert "2.293,88 €" in preview
    assert not Document.objects.exists()


def test_a_run_from_its_start_to_its_downloads(client_as, herten, vat_2024):
    contract_on(herten)
    client = client_as("Preispflege")

    command("mark_told", "herten", "--until", "31.03.2024")

    page = client.post(f"{vat_2024.get_absolute_url()}starten/", follow=True)
    run = NoticeRun.objects.get()
    assert "0 von 1 Briefen erstellt" in page.text
    assert client.get(vat_2024.get_absolute_url()).url == run.get_absolute_url()

    work_off()
    assert client.get(reverse("notices:progress", args=[run.pk]))["HX-Refresh"] == "true"
    assert "Druckdatei 1 (1 Brief)" in client.get(run.get_absolute_url()).text
    assert "Mustermann" not in client.get(run.get_absolute_url(), {"zeige": "fehler"}).text
    assert len(pdf_pages(client.get(reverse("notices:print_file", args=[run.pk, 1])).content)) == 2
    assert client.get(reverse("notices:print_file", args=[run.pk, 2])).status_code == 404
    archive = client.get(reverse("notices:archive", args=[run.pk]))
    assert len(ZipFile(BytesIO(archive.getvalue())).namelist()) == 1


def test_a_day_on_which_nothing_changes_is_no_occasion(client_as, herten):
    url = reverse("notices:occasion", args=[herten.pk, "2024-04-02"])

    assert client_as("Preispflege").get(url).status_code == 404
    assert "nichts mitzuteilen" in client_as("Preispflege").post(f"{url}starten/", follow=True).text


@pytest.mark.parametrize("role", ["Lesen", "Vertrieb"])
def test_only_price_staff_start_and_resume_a_run(client_as, role, herten, herten_2021, vat_2024):
    contract_on(herten)
    run = started_run(vat_2024)
    urls = [reverse(f"notices:{action}", args=[run.pk]) for action in ["resume", "by_post"]]

    for url in [*urls, f"{herten_2021.get_absolute_url()}starten/"]:
        assert client_as(role).post(url).status_code == 403


def test_the_page_of_a_run_needs_no_more_queries_for_more_notices(
    client_as, herten, vat_2024, django_assert_max_num_queries
):
    for _ in range(30):
        contract_on(herten)
    url, client = finished_run(vat_2024).get_absolute_url(), client_as("Lesen")

    with django_assert_max_num_queries(60):
        assert client.get(url).text.count("Druckdatei 1") == 31
