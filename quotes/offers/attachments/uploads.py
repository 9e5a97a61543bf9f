"""The PDFs that a clerk uploads for one offer."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import partial
from uuid import uuid4

from django.core.files.base import ContentFile
from django.db import transaction

from pricing.common.uploads import PARKED_FOR
from quotes.models import Offer, OfferUpload
from quotes.models.attachments import TITLE_LENGTH
from quotes.offers.attachments.enclosing import read_file

MAX_UPLOADS = 10


def receive_upload(*, pdf: bytes, title: str, now: datetime) -> OfferUpload:
    """Store a PDF for a page that is not saved yet."""
    return OfferUpload.objects.create(title=title[:TITLE_LENGTH], file=_file(pdf), uploaded_at=now)


@transaction.atomic
def drop_unclaimed_uploads(*, now: datetime) -> None:
    """Delete the uploads of pages that were left without saving."""
    delete_uploads(OfferUpload.objects.filter(offer=None, uploaded_at__lt=now - PARKED_FOR))


def keep_uploads(offer: Offer, uploads: Sequence[OfferUpload]) -> None:
    """Make these the offer's uploads. One that belongs to another offer is copied."""
    delete_uploads(offer.uploads.exclude(pk__in=[upload.pk for upload in uploads]))
    for upload in uploads:
        if upload.offer_id in (None, offer.pk):
            upload.offer = offer
            upload.save()
        else:
            copy = _file(read_file(upload.file, upload.title))
            offer.uploads.create(title=upload.title, file=copy)


def delete_uploads(uploads: Iterable[OfferUpload]) -> None:
    """Delete uploads, and their files once the transaction has gone through."""
    for upload in uploads:
        transaction.on_commit(partial(upload.file.storage.delete, upload.file.name), robust=True)
        upload.delete()


def _file(pdf: bytes) -> "ContentFile[bytes]":
    return ContentFile(pdf, name=f"{uuid4().hex}.pdf")  # its own name may be a customer's
