import re
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from pricing.models import Supplier

ADD = "/pricing/supplier/add/"
FORM = {
    "name": "Musterwerke GmbH",
    "street": "Am Werk 1",
    "postcode": "12345",
    "city": "Musterstadt",
    "business": "both",
    "needs_second_approver": "False",
    "offer_prefix": "A",
    "offer_valid_days": "30",
}


def picture(size=(300, 100), kind="PNG"):
    Image.radial_gradient("L").resize(size).save(content := BytesIO(), kind)
    return content.getvalue()


def test_logo_is_stored_and_shown_to_staff_only(client_as, client):
    logo = SimpleUploadedFile("Unser Logo.PNG", picture())
    client_as("Admin").post(ADD, FORM | {"logo": logo})

    url = Supplier.objects.get().logo.url
    assert b"".join(client_as("Lesen").get(url).streaming_content) == picture()
    assert client.get(url).status_code == 302


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param(b"<svg/>", "keine Datei der Art PNG oder JPEG", id="vector"),
        pytest.param(picture(kind="GIF"), "keine Datei der Art PNG oder JPEG", id="gif"),
        pytest.param(picture(kind="JPEG")[:-900], "kein lesbares PNG- oder JPEG-Bild", id="cut"),
        pytest.param(picture()[:-40], "kein lesbares PNG- oder JPEG-Bild", id="cut png"),
        pytest.param(picture((4001, 10)), "breiter oder höher als 4.000 Pixel", id="wide"),
        pytest.param(picture() + bytes(2 * 1024**2), "größer als 2 MB", id="heavy"),
    ],
)
def test_unfit_logo_is_refused(client_as, monkeypatch, content, message):
    monkeypatch.setattr("PIL.ImageFile.LOAD_TRUNCATED_IMAGES", True)  # as WeasyPrint leaves it
    response = client_as("Admin").post(ADD, FORM | {"logo": SimpleUploadedFile("a.png", content)})
    assert message in response.text
    assert not Supplier.objects.exists()


def test_a_logo_survives_an_error_elsewhere_in_the_form(client_as):
    admin, logo = client_as("Admin"), SimpleUploadedFile("Foto.gif", picture(kind="JPEG"))
    page = admin.post(ADD, FORM | {"logo": logo, "iban": "DE00"}).text
    assert "Hochgeladen: <b>Foto.jpg</b>" in page

    for iban in ("DE01", ""):
        ticket = re.search(r'name="logo-parked" value="([^"]+)"', page)[1]
        page = admin.post(ADD, FORM | {"logo-parked": ticket, "iban": iban}).text
    assert Supplier.objects.get().logo.read() == picture(kind="JPEG")


def test_a_ticket_for_no_file_asks_for_the_file_again(client_as):
    response = client_as("Admin").post(ADD, FORM | {"logo-parked": "logos/logo.png"})
    assert "noch einmal aus" in response.text
    assert not Supplier.objects.exists()


def test_a_logo_stays_until_it_is_removed(client_as):
    admin = client_as("Admin")
    admin.post(ADD, FORM | {"logo": SimpleUploadedFile("a.png", picture())})
    page = f"/pricing/supplier/{Supplier.objects.get().pk}/change/"
    admin.post(page, FORM)
    assert "Hinterlegt: <b>a.png</b>" in admin.get(page).text
    admin.post(page, FORM | {"logo-clear": "on"})
    assert not Supplier.objects.get().logo


def test_iban_is_checked_and_grouped(client_as):
    admin = client_as("Admin")
    assert "IBAN stimmt nicht" in admin.post(ADD, FORM | {"iban": "DE89370400440532013001"}).text
    admin.post(ADD, FORM | {"iban": "de89370400440532013000"})
    assert Supplier.objects.get().iban == "DE89 3704 0044 0532 0130 00"


def test_history_says_who_changed_what(client_as):
    admin = client_as("Admin")
    admin.post(ADD, FORM)
    url = f"/pricing/supplier/{Supplier.objects.get().pk}"
    admin.post(f"{url}/change/", FORM | {"city": "<b>Neustadt</b>", "needs_second_approver": "on"})

    page = client_as("Lesen").get(f"{url}/history/").text
    assert "<td>admin</td>" in page
    assert "Ort: Musterstadt → <strong>&lt;b&gt;Neustadt&lt;/b&gt;</strong>" in page
    assert "Vier-Augen-Prinzip: nein → <strong>ja</strong>" in page
