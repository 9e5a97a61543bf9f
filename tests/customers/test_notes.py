import re
from io import BytesIO

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from customers.contracts.operations import delete_contract
from customers.models import Note
from customers.notes.operations import add_note


def photo(name="Zähler.png"):
    Image.new("RGB", (4, 4)).save(content := BytesIO(), "PNG")
    return SimpleUploadedFile(name, content.getvalue())


def test_a_file_survives_an_error_and_is_shown_on_both_pages(contract_with, client_as):
    contract, client = contract_with(), client_as("Vertrieb")
    url = f"/kunden/notizen/vertrag/{contract.pk}/"
    refused = client.post(url, {"text": "x" * 10_001, "file": photo(), "kept_years": 8})
    ticket = re.search(r'name="file-parked" value="([^"]+)"', refused.text)[1]
    client.post(url, {"text": "<i>Stand</i> 4711", "file-parked": ticket, "kept_years": 8})
    for subject in (contract, contract.customer):
        page = client_as("Lesen").get(subject.get_absolute_url()).text
        assert "&lt;i&gt;Stand&lt;/i&gt; 4711" in page
        assert "Zähler.png" in page
    note = Note.objects.get()
    assert (note.kept_years, note.written_by.username) == (8, "vertrieb")
    assert client.get(f"/kunden/notizen/{note.pk}/datei/").getvalue() == photo().read()


def test_an_empty_note_and_a_disguised_file_are_refused(customer, client_as):
    client, url = client_as("Vertrieb"), f"/kunden/{customer.pk}/notizen/neu/"
    assert "Bitte schreiben Sie eine Notiz" in client.post(url, {"kept_years": 6}).text
    page = SimpleUploadedFile("brief.pdf", b"<html></html>")
    assert "keine Datei der Art PDF" in client.post(url, {"file": page, "kept_years": 6}).text
    assert not Note.objects.exists()


def test_a_note_outlives_its_contract_and_takes_its_file_along(
    contract_with, client_as, django_capture_on_commit_callbacks
):
    contract = contract_with()
    note = add_note(subject=contract, by=None, file=photo())
    delete_contract(contract=contract)
    assert contract.customer.filed_notes.get() == note
    with django_capture_on_commit_callbacks(execute=True):
        client_as("Vertrieb").post(f"/kunden/notizen/{note.pk}/loeschen/")
    assert not default_storage.exists(note.file.name)
