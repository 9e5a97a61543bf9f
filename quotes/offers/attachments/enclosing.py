"""Which PDFs go out with an offer, and how they are frozen with it."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from django.db.models import Q, QuerySet
from django.db.models.fields.files import FieldFile

from pricing.engine.errors import Refusal, quoted
from pricing.models import Tariff
from quotes.documents.store import Printout, store_documents
from quotes.models import Document, OfferUpload, StandingAttachment
from quotes.sheets.printouts import Edition, print_price_sheet

# Encoding makes a mail a third larger, and many servers take 25 MB.
MAX_MEGABYTES_TOGETHER = 18


@dataclass(frozen=True)
class Enclosure:
    """An enclosure is a PDF that an offer will have. It is read or printed only when needed."""

    title: str
    read: Callable[[], bytes]


def standing_attachments(tariffs: Sequence[Tariff]) -> QuerySet[StandingAttachment]:
    """Return what goes out with an offer of these tariffs, unless the clerk leaves it out."""
    of_suppliers = Q(tariff=None, supplier__in=[tariff.supplier_id for tariff in tariffs])
    return StandingAttachment.objects.filter(of_suppliers | Q(tariff__in=tariffs))


def enclosures_for(
    tariffs: Sequence[Tariff], *, on: date, omitted: Collection[int], uploads: Sequence[OfferUpload]
) -> list[Enclosure]:
    """Return the enclosures of an offer with prices of a day: its own, then the standing ones."""
    standing = list(standing_attachments(tariffs).exclude(pk__in=omitted))
    files: list[OfferUpload | StandingAttachment] = [*uploads]
    files += (each for each in standing if not each.is_price_sheet)
    return [
        *(Enclosure(each.title, partial(read_file, each.file, each.title)) for each in files),
        *_price_sheets([each for each in standing if each.is_price_sheet], tariffs, on),
    ]


def store_enclosures(enclosures: Sequence[Enclosure], *, letter: Document, number: str) -> None:
    """Store a copy of each enclosure as a document that goes wherever the letter goes."""
    printouts = [
        Printout(
            kind=Document.Kind.ENCLOSURE,
            title=f"{enclosure.title} zu {number}",
            pdf=enclosure.read(),
            data={},
            supplier_id=letter.supplier_id,
            customer_id=letter.customer_id,
            issued_by_id=letter.issued_by_id,
            enclosed_in_id=letter.pk,
        )
        for enclosure in enclosures
    ]
    if sum(len(printout.pdf) for printout in printouts) > MAX_MEGABYTES_TOGETHER * 1024**2:
        raise Refusal(
            f"Die Anlagen sind zusammen größer als {MAX_MEGABYTES_TOGETHER} MB und passen so in "
            "keine E-Mail. Bitte lassen Sie eine weg oder verkleinern Sie sie."
        )
    store_documents(printouts)


def read_file(file: FieldFile, title: str) -> bytes:
    """Return an attachment's PDF, or refuse if the storage has lost it."""
    try:
        with file.open("rb"):
            content: bytes = file.read()
    except OSError as error:
        raise Refusal(
            f"Die Datei der Anlage {quoted(title)} fehlt. Bitte laden Sie sie neu hoch."
        ) from error
    return content


def _price_sheets(
    attachments: Sequence[StandingAttachment], tariffs: Sequence[Tariff], on: date
) -> Iterator[Enclosure]:
    """Each tariff's sheet goes out once, even if both it and its supplier ask for it."""
    distinct = list(dict.fromkeys(tariffs))
    for tariff in distinct:
        titles = [each.title for each in attachments if each.tariff_id in (None, tariff.pk)]
        if titles:
            title = titles[0] if len(distinct) == 1 else f"{titles[0]} {tariff.name}"
            yield Enclosure(title, partial(_print_sheet, tariff, on))


def _print_sheet(tariff: Tariff, on: date) -> bytes:
    return print_price_sheet(Edition.of_tariff(tariff, on=on)).pdf
