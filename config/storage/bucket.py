"""An S3 bucket that behaves like the folder in the home, and says in German what went wrong."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from errno import ENOENT
from hashlib import md5
from textwrap import shorten
from typing import Any

from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError, SSLError
from django.core.files.base import ContentFile, File
from django.utils.encoding import filepath_to_uri, force_bytes
from storages.backends.s3 import S3Storage
from storages.utils import clean_name

from pricing.engine.errors import Refusal

ATTEMPTS = 3
LONGEST_REASON = 300
_WITHOUT_VERSIONING = ("NotImplemented", "MethodNotAllowed")
_WRONG_KEYS = (
    "verweigert den Zugriff. Bitte TARIFWERK_S3_ACCESS_KEY, TARIFWERK_S3_SECRET_KEY und die Rechte "
    "am Bucket prüfen"
)
_FULL = "hat keinen Speicherplatz mehr"
_CAUSES = {
    "NoSuchBucket": "kennt diesen Bucket nicht. Bitte ihn anlegen oder TARIFWERK_S3_URL prüfen",
    "403": _WRONG_KEYS,
    "AccessDenied": _WRONG_KEYS,
    "InvalidAccessKeyId": _WRONG_KEYS,
    "SignatureDoesNotMatch": _WRONG_KEYS,
    "AuthorizationHeaderMalformed": "erwartet eine andere Region in TARIFWERK_S3_REGION",
    "QuotaExceeded": _FULL,
    "XMinioStorageFull": _FULL,
}


class BucketStorage(S3Storage):
    """This storage keeps files in a bucket.

    A missing file is a `FileNotFoundError`. Any other failure is a `Refusal` and no `OSError`,
    so that no caller takes an outage for a lost document.
    """

    def get_default_settings(self) -> dict[str, Any]:
        return super().get_default_settings() | {
            "file_overwrite": False,
            "session_profile": None,
            "security_token": None,
            "client_config": Config(
                defaults_mode="standard",
                s3={"addressing_style": "path"},
                connect_timeout=5,
                read_timeout=30,
                retries={"mode": "standard", "total_max_attempts": ATTEMPTS},
                # Many compatible stores do not know the newer checksums.
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            ),
        }

    def __str__(self) -> str:
        return f"{self.endpoint_url}/{self.bucket_name}/{self.location}".rstrip("/")

    def _open(self, name: str, mode: str = "rb") -> File:
        # Read at once, so that a failure shows here and not at some later `read`.
        with self._plain_errors(name):
            stored = self.bucket.Object(self._normalize_name(name)).get()
            return ContentFile(stored["Body"].read(), name=name)

    def _save(self, name: str, content: File) -> str:
        # A bucket with Object Lock takes nothing without Content-MD5, which boto no longer sends.
        body = b"".join(map(force_bytes, content.chunks()))
        checksum = b64encode(md5(body, usedforsecurity=False).digest()).decode()
        key = self._normalize_name(name := clean_name(name))
        with self._plain_errors(name):
            described = self._get_write_parameters(key, content)
            self.bucket.Object(key).put(Body=body, ContentMD5=checksum, **described)
        return name

    def delete(self, name: str) -> None:
        with self._plain_errors(name):
            super().delete(name)

    def exists(self, name: str) -> bool:
        with self._plain_errors(name):
            return super().exists(name)

    def size(self, name: str) -> int:
        with self._plain_errors(name):
            return super().size(name)

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        with self._plain_errors(name):
            return super().listdir(name)

    def get_modified_time(self, name: str) -> datetime:
        with self._plain_errors(name):
            return super().get_modified_time(name)

    def url(self, name: str, *_: Any, **__: Any) -> str:
        """Return the address within Tarifwerk, since files leave only through its views."""
        return f"/{filepath_to_uri(name)}"

    def keeps_deleted_files(self) -> bool:
        """Tell whether the bucket has versioning, or has had it, which leaves the old versions."""
        with self._plain_errors(""):
            try:
                return bool(self.bucket.Versioning().status)
            except ClientError as error:
                if _code_of(error) in _WITHOUT_VERSIONING:
                    return False
                raise

    @contextmanager
    def _plain_errors(self, name: str) -> Iterator[None]:
        try:
            yield
        except ClientError as error:
            code = _code_of(error)
            if code in ("404", "NoSuchKey"):
                raise FileNotFoundError(ENOENT, "Die Datei fehlt", name) from error
            cause = _CAUSES.get(code, "meldet einen Fehler")
            words = shorten(error.response.get("Error", {}).get("Message") or "", LONGEST_REASON)
            reason = f"{code}: {words}" if words else code
            raise Refusal(f"Die Dateiablage {self} {cause} ({reason}).") from error
        except SSLError as error:
            raise Refusal(
                f"Die Dateiablage {self} hat kein vertrauenswürdiges Zertifikat. Eine eigene "
                "Zertifizierungsstelle lässt sich in AWS_CA_BUNDLE nennen."
            ) from error
        except BotoCoreError as error:
            raise Refusal(
                f"Die Dateiablage {self} ist nicht erreichbar ({type(error).__name__}). "
                "Bitte später noch einmal versuchen."
            ) from error


def _code_of(error: ClientError) -> str:
    return str(error.response.get("Error", {}).get("Code", ""))
