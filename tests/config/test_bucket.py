"""Files in S3, played by moto on loopback. Endpoint and keys are always named."""

import json
from base64 import b64encode
from datetime import timedelta
from hashlib import md5
from io import BytesIO, StringIO
from threading import Thread
from types import SimpleNamespace
from uuid import uuid4

import environ
import pytest
from django.apps import apps
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from moto.server import DomainDispatcherApplication, ThreadedMotoServer, create_backend_app
from werkzeug import Request, Response
from werkzeug.serving import make_server

from config.home import secret_key
from config.jobs.pruning import prune
from config.operation.backup import write_backup
from config.operation.restore import restore_backup
from config.operation.startup import prepare_installation
from config.operation.verification import verify_installation
from config.storage import bucket
from config.storage.moving import CopyReport, copy_files_to_bucket, join_bucket
from config.storage.options import default_storage_setting
from pricing.engine.errors import Refusal
from pricing.models import Supplier
from quotes.documents.store import read_pdf
from quotes.models import Document
from tests.config.commands import tarifwerk
from tests.config.stored import PDF, add_document, add_logo, png
from tests.quotes.notices.helpers import customer

pytestmark = pytest.mark.django_db
KEYS = {"TARIFWERK_S3_ACCESS_KEY": "nur-im-test", "TARIFWERK_S3_SECRET_KEY": "auch-nur-im-test"}


def start_moto():
    server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
    server.start()
    return server, f"http://127.0.0.1:{server.get_host_and_port()[1]}"


@pytest.fixture(scope="module")
def endpoint():
    server, url = start_moto()
    yield url
    server.stop()


@pytest.fixture
def use_bucket(endpoint, settings, monkeypatch):
    """Moves the default storage to a new bucket, and returns the variables that name it."""
    monkeypatch.setattr(bucket, "ATTEMPTS", 1)

    def use_bucket(*, exists=True, endpoint=endpoint):
        url = f"{endpoint}/{uuid4().hex}/stadtwerke"
        variables = KEYS | {"TARIFWERK_S3_URL": url, "no_proxy": "*"}
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {"default": default_storage_setting(environ.Env())}
        if exists:
            default_storage.bucket.create()
        return variables

    return use_bucket


def keys():
    return sorted(stored.key for stored in default_storage.bucket.objects.all())


def test_documents_and_uploads_lie_in_the_bucket_and_leave_through_our_views(
    use_bucket, client_as, settings
):
    use_bucket()
    document, logo = add_document(), add_logo()
    reader = client_as("Lesen")

    assert keys() == [f"stadtwerke/{document.path}", "stadtwerke/logos/logo.png"]
    assert reader.get(document.get_absolute_url()).getvalue() == PDF
    assert reader.get(Supplier.objects.get().logo.url).getvalue() == png("red")
    assert add_logo() != logo
    assert not settings.MEDIA_ROOT.exists()


def test_a_backup_carries_files_from_one_bucket_to_another(transactional_db, use_bucket, tmp_path):
    use_bucket()
    document = add_document()
    add_logo()
    write_backup(target=tmp_path / "sicherung.zip")
    call_command("flush", interactive=False)

    use_bucket()
    restore_backup(source=tmp_path / "sicherung.zip")

    assert read_pdf(Document.objects.get()) == PDF
    assert verify_installation().problems == []
    default_storage.delete(document.path)
    with pytest.raises(Refusal, match="„Angebot A-2025-0001“ fehlt"):
        write_backup(target=tmp_path / "zweite.zip")


def test_pruning_keeps_to_its_own_folders_of_the_bucket(use_bucket):
    use_bucket()
    MigrationRecorder.Migration.objects.update(applied=timezone.now() - timedelta(days=1))
    document = add_document()
    join_bucket()
    default_storage.save("documents/ab/stray.pdf", ContentFile(PDF))
    default_storage.bucket.put_object(Key="nachbar/documents/ab/theirs.pdf", Body=PDF)

    prune(timezone.now())
    assert len(keys()) == 4
    prune(timezone.now() + timedelta(days=2))
    assert keys() == [
        "nachbar/documents/ab/theirs.pdf",
        f"stadtwerke/{document.path}",
        "stadtwerke/secret_key",
    ]


def test_an_installation_moves_into_a_bucket(product_env, use_bucket):
    document, _ = add_document(), add_logo()
    variables = use_bucket()
    with pytest.raises(Refusal, match="tarifwerk copy_files"):
        prepare_installation(tell=print)

    moved = tarifwerk("copy_files", env=product_env | variables)

    assert (moved.stdout, moved.stderr) == ("Kopiert: 2. Schon im Bucket: 0.\n", "")
    assert read_pdf(document) == PDF
    assert copy_files_to_bucket(apps) == CopyReport(copied=0, present=2)


def test_a_second_machine_takes_the_first_ones_key(use_bucket, settings, tmp_path):
    use_bucket()
    first_key = settings.SECRET_KEY
    join_bucket()
    settings.HOME, settings.SECRET_KEY = tmp_path, secret_key(tmp_path)

    join_bucket()

    assert settings.SECRET_KEY == secret_key(tmp_path) == first_key
    assert (tmp_path / "secret_key").stat().st_mode & 0o777 == 0o600


def test_an_outage_is_named_and_not_taken_for_a_lost_document(use_bucket, client_as):
    server, url = start_moto()
    use_bucket(endpoint=url)
    document = add_document()
    server.stop()

    page = client_as("Lesen").get(document.get_absolute_url())

    assert f"Die Dateiablage {url}/" in page.text
    for step in (add_document, verify_installation, join_bucket):
        with pytest.raises(Refusal, match="ist nicht erreichbar"):
            step()
    assert Document.objects.count() == 1


def test_a_bucket_that_does_not_exist_is_named(use_bucket):
    document = add_document()
    use_bucket(exists=False)
    for step in (add_document, join_bucket, lambda: read_pdf(document)):
        with pytest.raises(Refusal, match="kennt diesen Bucket nicht"):
            step()


def test_wrong_keys_are_named(use_bucket, monkeypatch):
    use_bucket()
    monkeypatch.setattr("moto.settings.INITIAL_NO_AUTH_ACTION_COUNT", 0)
    for step in (add_document, join_bucket):
        with pytest.raises(Refusal, match="verweigert den Zugriff"):
            step()


@pytest.fixture
def strict_endpoint():
    """Unlike moto, S3 checks Content-MD5, and under Object Lock it demands one."""
    moto, answers = DomainDispatcherApplication(create_backend_app), {}

    @Request.application
    def s3(request):
        content = request.get_data()
        request.environ["wsgi.input"] = BytesIO(content)
        is_upload = request.method == "PUT" and request.path.count("/") > 1
        if (
            is_upload
            and request.headers.get("Content-MD5") != b64encode(md5(content).digest()).decode()
        ):
            return s3_error(400, "InvalidRequest", "Content-MD5 HTTP header is required")
        return answers.get("upload" if is_upload else request.query_string.decode(), moto)

    server = make_server("127.0.0.1", 0, s3, threaded=True)
    Thread(target=server.serve_forever, args=[0.01]).start()
    yield SimpleNamespace(url=f"http://127.0.0.1:{server.port}", answers=answers)
    server.shutdown()


def s3_error(status, code, message):
    return Response(f"<Error><Code>{code}</Code><Message>{message}</Message></Error>", status)


def test_a_bucket_with_object_lock_takes_small_and_large_files(use_bucket, strict_endpoint):
    use_bucket(endpoint=strict_endpoint.url, exists=False)
    default_storage.bucket.create(ObjectLockEnabledForBucket=True)
    assert read_pdf(add_document()) == PDF
    name = default_storage.save("imports/large", ContentFile(b"x" * 9_000_000))
    assert default_storage.size(name) == 9_000_000


def test_the_servers_own_reason_is_shown(use_bucket, strict_endpoint):
    use_bucket(endpoint=strict_endpoint.url)
    strict_endpoint.answers["upload"] = s3_error(400, "InvalidRequest", "Encryption is required")
    with pytest.raises(Refusal, match=r"\(InvalidRequest: Encryption is required\)"):
        add_document()


def test_an_erasure_says_when_old_versions_stay(transactional_db, use_bucket, strict_endpoint):
    def warnings():
        erase = ["erase_customer", customer().number, "--json"]
        call_command(*erase, stdout=(out := StringIO()))
        return " ".join(json.loads(out.getvalue())["warnings"])

    use_bucket(endpoint=strict_endpoint.url)
    assert warnings() == ""
    for switch in (
        default_storage.bucket.Versioning().enable,
        default_storage.bucket.Versioning().suspend,
    ):
        switch()
        assert "NoncurrentVersionExpiration" in warnings()
    strict_endpoint.answers["versioning"] = s3_error(403, "AccessDenied", "Access Denied")
    assert "s3:GetBucketVersioning" in warnings()
    strict_endpoint.answers["versioning"] = s3_error(501, "NotImplemented", "No versioning")
    assert warnings() == ""


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (KEYS | {"TARIFWERK_S3_URL": "s3://dokumente"}, "muss eine Adresse wie"),
        (KEYS | {"TARIFWERK_S3_URL": "http://127.0.0.1:9000"}, "muss eine Adresse wie"),
        ({"TARIFWERK_S3_URL": "http://127.0.0.1:9000/dokumente"}, "TARIFWERK_S3_ACCESS_KEY"),
    ],
)
def test_half_a_setting_is_refused_before_any_connection(variables, message, monkeypatch):
    monkeypatch.setattr(environ.Env, "ENVIRON", variables)
    with pytest.raises(Refusal, match=message):
        default_storage_setting(environ.Env())
