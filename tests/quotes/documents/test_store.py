import errno
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from django.core.files.storage import FileSystemStorage

from pricing.common.downloads import file_name
from pricing.engine.errors import Refusal
from quotes.documents.store import (
    issuing,
    read_pdf,
    store_document,
    store_documents,
)
from quotes.models.documents import Document, DocumentIsFinal


@dataclass(frozen=True)
class Line:
    price: Decimal
    share: Fraction
    on: date


def test_a_document_keeps_its_pdf_its_hash_and_every_digit_of_its_data(printout):
    line = Line(Decimal("4.80"), Fraction(1, 3), date(2021, 7, 1))
    store_document(printout(pdf=b"abc", data={"lines": (line,)}))

    stored = Document.objects.get()
    assert read_pdf(stored) == b"abc"
    assert stored.sha256 == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert stored.data == {"lines": [{"price": "4.80", "share": "1/3", "on": "2021-07-01"}]}


@pytest.mark.parametrize(
    "attempt",
    [
        lambda document: document.save(),
        lambda document: document.delete(),
        lambda document: Document.objects.update(title="anders"),
        lambda document: document.supplier.documents.all().delete(),
    ],
)
def test_an_issued_document_is_never_changed_or_deleted(document, attempt):
    with pytest.raises(DocumentIsFinal):
        attempt(document)


def test_a_rollback_leaves_neither_row_nor_file(printout, files):
    def issue_and_fail():
        with issuing():
            store_document(printout())
            raise Refusal("Nein.")

    with issuing():
        kept = store_document(printout())
        with pytest.raises(Refusal):
            issue_and_fail()

    assert list(Document.objects.all()) == [kept]
    assert [path.name for path in files()] == [Path(kept.path).name]


def test_a_full_disk_leaves_nothing_of_a_batch(printout, files, monkeypatch):
    save = FileSystemStorage._save

    def fill_up(storage, name, content):
        saved = save(storage, name, content)
        if len(files()) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")
        return saved

    monkeypatch.setattr(FileSystemStorage, "_save", fill_up)
    with pytest.raises(Refusal, match="Speicherplatz"):
        store_documents([printout(), printout(), printout()])

    assert not Document.objects.exists()
    assert files() == []


def test_a_batch_takes_one_insert(printout, django_assert_num_queries):
    with django_assert_num_queries(3):  # with the savepoint and its release
        stored = store_documents([printout() for _ in range(20)])
    assert len({document.pk for document in stored}) == 20


def test_reading_names_altered_and_missing_files(printout, settings):
    _, altered, missing = store_documents(printout(title=title) for title in "ABC")
    (settings.MEDIA_ROOT / altered.path).write_bytes(b"anders")
    (settings.MEDIA_ROOT / missing.path).unlink()

    with pytest.raises(Refusal, match="„B“ wurde nach der Ausstellung verändert"):
        read_pdf(altered)
    with pytest.raises(Refusal, match="„C“ fehlt"):
        read_pdf(missing)


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Angebot A-2025-0001 für Müller", "Angebot_A-2025-0001_fuer_Mueller.pdf"),
        ("Łukasz Dvořák, 01.07.2021", "Lukasz_Dvorak_01.07.2021.pdf"),
        ('../Wärme/Strom "neu"\r\n', "Waerme_Strom_neu.pdf"),
        ("…", "Dokument.pdf"),
        ("x" * 300, "x" * 100 + ".pdf"),
    ],
)
def test_file_names_are_safe_and_readable(title, name):
    assert file_name(title) == name
