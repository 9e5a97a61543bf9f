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
        pytest.param(b"<svg/>", "kein lesbares PNG- oder JPEG-Bild", id="vector"),
        pytest.param(picture(kind="GIF"), "kein lesbares PNG- oder JPEG-Bild", id="gif"),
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
