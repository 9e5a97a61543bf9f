"""What an erasure means for the installation's own records, and for its bucket."""

from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction

from config.models import JobRecord, Submission
from config.storage.moving import uses_bucket
from pricing.engine.errors import Refusal
from quotes.dossiers.remains import Warn

REMEDY = (
    "Richten Sie dort eine Lebenszyklusregel ein, die alte Versionen löscht "
    "(NoncurrentVersionExpiration). Unter Object Lock wirkt sie erst nach dessen Frist."
)


def forget_quoted_texts(**_: Any) -> None:
    """Blank the answers kept for repeats and the jobs' details. The rows stay, and still guard."""
    Submission.objects.update(content=b"", messages="[]")
    JobRecord.objects.update(details=[])


def warn_of_old_versions(*, warn: Warn, **_: Any) -> None:
    """Once the files are deleted, say so if the bucket has only hidden them."""
    if uses_bucket():
        transaction.on_commit(partial(_ask_bucket, warn))


def _ask_bucket(warn: Warn) -> None:
    bucket: Any = default_storage
    try:
        if bucket.keeps_deleted_files():
            warn(
                f"Die Dateiablage {bucket} hebt gelöschte Dateien als alte Versionen auf. {REMEDY}"
            )
    except Refusal as refusal:
        warn(
            "Ob die Dateiablage gelöschte Dateien als alte Versionen aufhebt, ließ sich nicht "
            f"feststellen; dazu braucht sie das Recht s3:GetBucketVersioning. {refusal}"
        )
