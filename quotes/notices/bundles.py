"""A run's letters in bulk: print files and the ZIP.

Both are put together from the stored PDFs when they are asked for, a bounded number at a time.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from io import BytesIO
from zipfile import ZipFile, ZipInfo

import pikepdf
from django.db.models import Max, QuerySet
from django.utils import timezone

from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.errors import Refusal
from quotes.documents.store import FileNames, read_pdf
from quotes.models import Document, Notice, NoticeRun

LETTERS_PER_FILE = 500
_BY_ADDRESS = ("contract__customer__postcode", "contract__customer", "contract")


def fill_print_files(run: NoticeRun, notices: QuerySet[Notice]) -> int:
    """Put those that are in none yet into new files. A file never changes, so none prints twice."""
    last = run.notices.aggregate(last=Max("print_file"))["last"] or 0
    loose = list(
        notices.filter(print_file=None).order_by(*_BY_ADDRESS).values_list("pk", flat=True)
    )
    for number, batch in enumerate(batches(loose, LETTERS_PER_FILE), start=last + 1):
        Notice.objects.filter(pk__in=batch).update(print_file=number)
    return len(loose)


def print_file(run: NoticeRun, number: int) -> bytes:
    """The letters by postcode, each on a fresh sheet when both sides are printed."""
    notices = run.notices.filter(print_file=number).order_by(*_BY_ADDRESS)
    documents = [n.document for n in notices.select_related("document").defer("document__data")]
    merged, output = pikepdf.new(), BytesIO()
    resources: dict[bytes, pikepdf.Object] = {}
    with ExitStack() as sources:
        for document in filter(None, documents):
            letter = pikepdf.open(BytesIO(read_pdf(document)))
            # Letters from one stencil have its identifier, and can share its fonts and logo.
            stencil = bytes(letter.trailer.ID[0])
            is_first = stencil not in resources
            if not resources:
                _archive_like(letter, merged)
            if is_first:
                resources[stencil] = merged.copy_foreign(letter.pages[0].Resources)
                sources.enter_context(letter)  # its streams are read when `merged` is saved
            _append(merged, letter, resources[stencil])
            if not is_first:
                letter.close()
        merged.Root.ViewerPreferences = pikepdf.Dictionary(
            Duplex=pikepdf.Name.DuplexFlipLongEdge, PrintScaling=pikepdf.Name("/None")
        )
        merged.save(output, min_version="1.7", fix_metadata_version=False)
    return output.getvalue()


def _archive_like(letter: pikepdf.Pdf, merged: pikepdf.Pdf) -> None:
    """Take over the colour profile and the metadata that make a letter PDF/A."""
    for key in ("/OutputIntents", "/Metadata"):
        merged.Root[key] = merged.copy_foreign(letter.make_indirect(letter.Root[key]))
    merged.Root.Lang = "de"


def _append(merged: pikepdf.Pdf, letter: pikepdf.Pdf, resources: pikepdf.Object) -> None:
    for page in letter.pages:
        content = page.Contents
        copy = pikepdf.Dictionary(
            Type=pikepdf.Name.Page,
            MediaBox=list(page.mediabox),
            Resources=resources,
            Contents=merged.make_stream(content.read_raw_bytes(), Filter=content.Filter),
        )
        merged.pages.append(pikepdf.Page(merged.make_indirect(copy)))
    if len(letter.pages) % 2:
        merged.add_blank_page().MediaBox = list(letter.pages[0].mediabox)


def zipped(run: NoticeRun) -> Iterator[bytes]:
    """The ZIP of all issued letters, piece by piece. It names any that the store has lost."""
    pipe, lost, names = _Pipe(), [], FileNames()
    with ZipFile(pipe, "w") as archive:  # type: ignore[call-overload]
        for document in _documents(run):
            name = names.for_document(document)
            entry = ZipInfo(name, timezone.localtime(document.issued_at).timetuple()[:6])
            entry.external_attr = 0o644 << 16
            try:
                archive.writestr(entry, read_pdf(document))
            except Refusal as refusal:
                lost.append(str(refusal))
            yield pipe.drain()
        if lost:
            archive.writestr("FEHLENDE_DATEIEN.txt", "\n".join(lost))
    yield pipe.drain()


def _documents(run: NoticeRun) -> Iterator[Document]:
    """In separate queries, since a cursor would stay open for as long as the download takes."""
    issued = run.notices.exclude(document=None).values_list("document", flat=True)
    for batch in batches(list(issued), BATCH_SIZE):
        yield from Document.objects.filter(pk__in=batch).defer("data").order_by("pk")


class _Pipe:
    """A file that cannot seek, so that `ZipFile` writes straight ahead."""

    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def write(self, piece: bytes) -> int:
        self.pieces.append(piece)
        return len(piece)

    def flush(self) -> None:
        pass

    def drain(self) -> bytes:
        written, self.pieces = b"".join(self.pieces), []
        return written
