"""The choice of storage, read from the environment."""

from typing import Any
from urllib.parse import urlsplit

import environ

from pricing.engine.errors import Refusal


def default_storage_setting(env: environ.Env) -> dict[str, Any]:
    """Return the entry for `STORAGES`: the bucket of TARIFWERK_S3_URL, or else `MEDIA_ROOT`."""
    url = env.str("TARIFWERK_S3_URL", default="")
    if not url:
        return {"BACKEND": "django.core.files.storage.FileSystemStorage"}
    address = urlsplit(url)
    bucket, _, folder = address.path.strip("/").partition("/")
    if address.scheme not in ("http", "https") or not (address.hostname and bucket) or "@" in url:
        raise Refusal(
            "TARIFWERK_S3_URL muss eine Adresse wie https://s3.example.org/bucket sein, auf Wunsch "
            "mit einem Ordner dahinter."
        )
    access_key = env.str("TARIFWERK_S3_ACCESS_KEY", default="")
    secret_key = env.str("TARIFWERK_S3_SECRET_KEY", default="")
    # Without them, boto would go looking for credentials in files and on the network.
    if not (access_key and secret_key):
        raise Refusal(
            "Zu TARIFWERK_S3_URL gehören TARIFWERK_S3_ACCESS_KEY und TARIFWERK_S3_SECRET_KEY."
        )
    return {
        "BACKEND": "config.storage.bucket.BucketStorage",
        "OPTIONS": {
            "endpoint_url": f"{address.scheme}://{address.netloc}",
            "bucket_name": bucket,
            "location": folder,
            "region_name": env.str("TARIFWERK_S3_REGION", default="") or "us-east-1",
            "access_key": access_key,
            "secret_key": secret_key,
        },
    }
