"""The store of issued PDFs. A document's file is complete before its row exists."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import partial
from hashlib import sha256
from typing import Any
from uuid import uuid4

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from customers.models import Customer
from pricing.common.downloads import file_name
from pricing.common.filters import day
from pricing.engine.errors import Refusal
from quotes.models import Delivery, Document

_written_files: ContextVar[list[str]] = ContextVar("written_files")


@dataclass(frozen=True, kw_only=True)
class Printout:
    """A printout is a PDF on its way into the store. `data` is what it was printed from."""

    kind: str
    title: str
    pdf: bytes
    data: object
    supplier_id: int
    customer_id: int | None = None
    issued_by_id: int | None = None
    enclosed_in_id: int | None = None  # the document with which it is mailed


@contextmanager
def issuing() -> Iterator[None]:
    """Open a transaction that, on a rollback, also removes the files stored within it."""
    written = _written_files.get([])  # shared with the enclosing `issuing`, if there is one
    written_before = len(written)
    token = _written_files.set(written)
    try:
        # A failing commit may have gone through after all, so it leaves the files alone.
        with transaction.atomic():
            try:
                yield
            except BaseException:
                while len(written) > written_before:
                    _remove_file(written.pop())
                raise
    finally:
        _written_files.reset(token)


def store_documents(printouts: Iterable[Printout]) -> list[Document]:
    """Store all of them or none, in one insert."""
    with issuing():
        return Document.objects.bulk_create([_write_file(printout) for printout in printouts])


def store_document(printout: Printout) -> Document:
    """Store one printout, and return its document."""
    return store_documents([printout])[0]


def read_pdf(document: Document) -> bytes:
    """Return the PDF as it was issued. A file that is gone or altered is refused."""
    if document.erased_at:
        raise Refusal(
            f"Dokument {document.pk} wurde am {day(document.erased_at)} mit den Daten des Kunden "
            "gelöscht."
        )
    try:
        with default_storage.open(document.path) as file:
            pdf: bytes = file.read()
    except OSError as error:
        raise Refusal(_damage(document, "fehlt oder ist nicht lesbar")) from error
    if sha256(pdf).hexdigest() != document.sha256:
        raise Refusal(_damage(document, "wurde nach der Ausstellung verändert"))
    return pdf


@transaction.atomic
def erase_documents(documents: QuerySet[Document]) -> None:
    """Remove their files, enclosures, data and mails. Number and hash stay.

    The caller knows whether the law allows that yet, and removes the notices that name them first.
    """
    keys = list(documents.values_list("pk", flat=True))
    erased = Document.objects.filter(Q(pk__in=keys) | Q(enclosed_in__in=keys), erased_at=None)
    Delivery.objects.filter(document__in=erased).delete()
    for path in erased.values_list("path", flat=True):
        transaction.on_commit(partial(_remove_file, path))
    erased.blank(now=timezone.now())


def hand_over_documents(old_customer: Customer, new_customer: Customer) -> None:
    """File one customer's documents under another. The PDFs stay as they were issued."""
    Document.objects.filter(customer=old_customer).hand_over(new_customer.pk)


class FileNames:
    """Gives the documents in one folder or archive their names, no two alike."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def for_document(self, document: Document) -> str:
        name = file_name(document.title)
        if name.lower() in self._taken:  # contract numbers may differ in signs that a name drops
            name = file_name(f"{document.pk} {document.title}")
        self._taken.add(name.lower())
        return name


def _write_file(printout: Printout) -> Document:
    key = uuid4().hex
    path = f"documents/{key[:2]}/{key}.pdf"
    _written_files.get().append(path)  # first, since a full disk leaves the start of a file
    try:
        path = default_storage.save(path, ContentFile(printout.pdf))
    except OSError as error:
        raise Refusal(
            "Das Dokument ließ sich nicht speichern und wurde nicht ausgestellt. Bitte prüfen "
            f"Sie Speicherplatz und Schreibrechte der Ablage ({error.strerror or error})."
        ) from error
    return Document(
        kind=printout.kind,
        title=" ".join(printout.title.split())[: Document.TITLE_LENGTH],
        path=path,
        sha256=sha256(printout.pdf).hexdigest(),
        size=len(printout.pdf),
        data=_as_json(printout.data),
        supplier_id=printout.supplier_id,
        customer_id=printout.customer_id,
        issued_by_id=printout.issued_by_id,
        enclosed_in_id=printout.enclosed_in_id,
    )


def _remove_file(path: str) -> None:
    with suppress(OSError, Refusal):  # a file that belongs to nothing is pruned later
        default_storage.delete(path)


def _as_json(value: object) -> Any:
    """Numbers become text and keep every digit; a logo is recorded by its hash."""
    match value:
        case Enum():
            return value.value
        case None | str() | int():
            return value
        case Decimal():
            return f"{value:f}"
        case Fraction() | date():
            return str(value)
        case bytes():
            return f"sha256:{sha256(value).hexdigest()}" if value else ""
        case Mapping():
            return {str(key): _as_json(item) for key, item in value.items()}
        case Sequence():
            return [_as_json(item) for item in value]
        case set() | frozenset():
            return sorted(map(_as_json, value), key=str)
        case _ if is_dataclass(value):
            return {field.name: _as_json(getattr(value, field.name)) for field in fields(value)}
    raise TypeError(f"A document is printed from plain data, not from {type(value).__name__}.")


def _damage(document: Document, what: str) -> str:
    return (
        f"Die Datei zu Dokument {document.pk} „{document.title}“ {what} ({document.path}). "
        "Bitte stellen Sie sie aus einer Sicherung wieder her."
    )
