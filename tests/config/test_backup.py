"""On PostgreSQL these tests carry data to SQLite and back, since new homes use SQLite."""

import json
import threading
from zipfile import ZipFile

import pytest
from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import connection

from config.operation import backup
from config.operation.backup import write_backup
from config.operation.restore import restore_backup
from config.operation.verification import verify_installation
from customers.models import Customer
from customers.search import search_customers
from pricing.engine.errors import Refusal
from pricing.models import Supplier
from quotes.documents.store import Printout, erase_documents, read_pdf, store_document
from quotes.models import Document
from tests.config.commands import fresh_env, tarifwerk
from tests.config.stored import add_document, add_logo
from tests.customers.builders import create_customer
from tests.examples import load_example
from tests.releases.installation import unused_home

pytestmark = pytest.mark.django_db(transaction=True)


def add_customer(name):
    return create_customer(last_name=name, street="Weg 1", postcode="01067", city="Musterstadt")


@pytest.fixture
def document(user_with):
    version = load_example("herten")
    return store_document(
        Printout(
            kind=Document.Kind.OFFER,
            title="Angebot A-2025-0001",
            pdf=b"%PDF-1.7 Angebot",
            data={"betrag": "1.50", "leer": None},
            supplier_id=version.tariff.supplier_id,
            customer_id=add_customer("Łukasiewicz-Çelik").pk,
            issued_by_id=user_with("Vertrieb").pk,
        )
    )


@pytest.fixture
def archive(document, tmp_path):
    write_backup(target=tmp_path / "sicherung.zip")
    return tmp_path / "sicherung.zip"


def contents(path):
    """Each member, with rows parsed, since PostgreSQL reorders the keys of JSON columns."""
    with ZipFile(path) as archive:
        return {
            name: [json.loads(line) for line in archive.open(name)]
            if name.endswith(".jsonl")
            else archive.read(name)
            for name in archive.namelist()
        }


def rewritten(path, name, change):
    with ZipFile(path) as old, ZipFile(path.with_name("anders.zip"), "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return path.with_name("anders.zip")


def test_backup_moves_to_a_new_installation_and_back_unchanged(archive, document, tmp_path):
    env = fresh_env(unused_home(tmp_path / "neu"))
    assert tarifwerk("restore", archive, env=env).stderr == ""
    verified = tarifwerk("verify", "--json", env=env)
    assert json.loads(verified.stdout) == {"documents": 1, "rounds": 2, "problems": []}
    tarifwerk("backup", tmp_path / "zweite.zip", env=env)
    assert contents(tmp_path / "zweite.zip") == contents(archive)

    call_command("flush", interactive=False)
    default_storage.delete(document.path)
    restore_backup(source=tmp_path / "zweite.zip")

    assert read_pdf(Document.objects.get()) == b"%PDF-1.7 Angebot"
    assert Document.objects.get().issued_at == document.issued_at
    assert User.objects.get().has_perm("customers.add_customer")
    assert [customer.name for customer in search_customers("celik")] == ["Łukasiewicz-Çelik"]
    assert add_customer("Neumann").pk > document.customer_id
    assert archive.stat().st_mode & 0o777 == 0o600


def test_backup_holds_one_moment_while_others_write(document, tmp_path, monkeypatch):
    def write():
        add_customer("Später")
        connection.close()

    def dump_after_a_write(table, dump_rows=backup.dump_rows):
        if table is Customer:
            (writer := threading.Thread(target=write)).start()
            writer.join()
        return dump_rows(table)

    monkeypatch.setattr(backup, "dump_rows", dump_after_a_write)
    write_backup(target=tmp_path / "sicherung.zip")

    assert Customer.objects.count() == 2
    assert len(contents(tmp_path / "sicherung.zip")["tables/customers_customer.jsonl"]) == 1


def test_full_disk_leaves_no_partial_archive(document, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    (folder := tmp_path / "ziel").mkdir()
    monkeypatch.setattr(backup.ZipFile, "writestr", fail)
    with pytest.raises(Refusal, match="lässt sich nicht schreiben"):
        write_backup(target=folder / "sicherung.zip")
    assert list(folder.iterdir()) == []


def test_nothing_is_overwritten(archive):
    with pytest.raises(Refusal, match="gibt es schon"):
        write_backup(target=archive)
    add_customer("Neumann")
    with pytest.raises(Refusal, match="wird schon benutzt"):
        restore_backup(source=archive)
    assert Customer.objects.count() == 2


def test_unfit_archives_restore_nothing(archive):
    call_command("flush", interactive=False)

    newer = rewritten(archive, "manifest.json", lambda text: text.replace(b"0001_", b"0099_"))
    with pytest.raises(Refusal, match="neueren Version"):
        restore_backup(source=newer)

    halved = rewritten(archive, "tables/quotes_document.jsonl", lambda rows: rows[:40])
    with pytest.raises(Refusal, match="beschädigt"):
        restore_backup(source=halved)

    archive.write_bytes(archive.read_bytes()[:-200])
    with pytest.raises(Refusal, match="beschädigt"):
        restore_backup(source=archive)
    assert not Supplier.objects.exists()


def test_verify_names_an_altered_document(document, product_env, settings):
    (settings.MEDIA_ROOT / document.path).write_bytes(b"%PDF-1.7 anders")
    result = tarifwerk("verify", env=product_env)
    assert result.returncode == 1
    assert "Angebot A-2025-0001" in result.stderr


def test_missing_and_altered_files_fail_the_backup_and_the_rest_is_kept(tmp_path, settings):
    lost, altered, whole = (add_document(f"Angebot {number}") for number in "123")
    logo = add_logo()
    default_storage.delete(lost.path), default_storage.delete(logo)
    (settings.MEDIA_ROOT / altered.path).write_bytes(b"%PDF-1.7 anders")

    with pytest.raises(Refusal) as refusal:
        write_backup(target=tmp_path / "sicherung.zip")

    rest = tmp_path / "sicherung-unvollstaendig.zip"
    faults = [
        f"Die Datei zu Anbieter {whole.supplier_id}, Feld Logo fehlt (logos/logo.png).",
        f"Die Datei zu Dokument {lost.pk} „Angebot 1“ fehlt ({lost.path}).",
        f"Die Datei zu Dokument {altered.pk} „Angebot 2“ wurde nach der Ausstellung verändert "
        f"({altered.path}).",
    ]
    assert str(refusal.value).splitlines() == [
        f"Die Sicherung ist unvollständig. Was vorhanden ist, steht in {rest}.",
        *faults,
    ]
    assert list(tmp_path.glob("*.zip")) == [rest]
    assert contents(rest)[f"files/{whole.path}"] == b"%PDF-1.7 Angebot"
    assert verify_installation().problems == faults


def test_erased_documents_and_stray_files_stay_out(document, tmp_path):
    erase_documents(Document.objects.all())
    default_storage.save("parked/upload.pdf", ContentFile(b"%PDF"))

    assert write_backup(target=tmp_path / "sicherung.zip").files == 0
    assert verify_installation().problems == []


def test_a_file_deleted_with_its_row_during_the_backup_is_not_missing(tmp_path, monkeypatch):
    add_logo()

    def read_after_deleting(storage, name, read_file=backup.read_file):
        Supplier.objects.get().logo.delete()
        return read_file(storage, name)

    monkeypatch.setattr(backup, "read_file", read_after_deleting)
    write_backup(target=tmp_path / "sicherung.zip")

    assert contents(tmp_path / "sicherung.zip")["tables/pricing_supplier.jsonl"][0]["logo"] == ""
