"""From a tariff or a round in the database to its PDFs and exports."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from django.contrib.auth.models import User
from django.db.models import QuerySet

from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import PriceRound, Tariff, TariffVersion
from pricing.tariffs.sheet import VersionSheet
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.store import Printout, issuing, store_documents
from quotes.models import Document
from quotes.sheets.determination import determine
from quotes.sheets.price_sheet import PriceSheet, price_sheet

WATERMARKS = {PriceRound.Status.CALCULATED: "ENTWURF", PriceRound.Status.SUPERSEDED: "ERSETZT"}


@dataclass(frozen=True, kw_only=True)
class Edition:
    """An edition says whose prices to print, of which day, and whether they are in force."""

    tariff: Tariff
    book: PriceBook
    on: date
    watermark: str = ""
    round_id: int | None = None
    succeeded_on: date | None = None  # when the tariff's next version starts
    remark: str = ""  # on how far a draft is worked out

    @classmethod
    def of_tariff(cls, tariff: Tariff, *, on: date) -> Self:
        return cls.of_version(catalogue.version_on(tariff, on), on=on)

    @classmethod
    def of_version(cls, version: TariffVersion, *, on: date) -> Self:
        """A draft has no rounds, so its clauses are worked out ahead, as on its page."""
        if version.is_published:
            book, succeeded_on = catalogue.price_book(version), _next_start(version)
            return cls(tariff=version.tariff, book=book, on=on, succeeded_on=succeeded_on)
        ahead = VersionSheet(version, on)
        return cls(
            tariff=version.tariff, book=ahead.book, on=on, watermark="ENTWURF", remark=ahead.remark
        )

    @classmethod
    def of_round(cls, price_round: PriceRound) -> Self:
        book = catalogue.price_book(price_round.version)
        return cls(
            tariff=price_round.version.tariff,
            book=book if price_round.is_approved else book.ending_with(price_round.adjustment),
            on=price_round.effective_on,
            watermark=WATERMARKS.get(PriceRound.Status(price_round.status), ""),
            round_id=price_round.pk,
            succeeded_on=_next_start(price_round.version),
        )

    def title(self, what: str) -> str:
        return f"{what} {self.tariff.name} {format_date(self.on)} {self.watermark}".strip()

    def price_sheet(self) -> PriceSheet:
        indices = catalogue.indices_for(self.book.tariff)
        return price_sheet(self.book, indices, on=self.on, succeeded_on=self.succeeded_on)


def print_price_sheet(edition: Edition, *, by: User | None = None) -> Printout:
    """Print an edition's price sheet. Nothing is stored."""
    data = {"sheet": edition.price_sheet(), "remark": edition.remark}
    return _print(edition, Document.Kind.SHEET, "quotes/sheets/price_sheet.html", data, by)


def print_determination(edition: Edition, *, by: User | None = None) -> Printout:
    """Print how an edition's round came to its prices. Nothing is stored."""
    data = {"determination": determine(edition.book, on=edition.on)}
    return _print(
        edition, Document.Kind.DETERMINATION, "quotes/sheets/determination.html", data, by
    )


def file_round(*, price_round: PriceRound, by: User | None) -> None:
    """Put an approved round's price sheet and determination into the store, once."""
    edition = Edition.of_round(price_round)
    printouts = [print_price_sheet(edition, by=by), print_determination(edition, by=by)]
    with issuing():
        if not PriceRound.objects.select_for_update().get(pk=price_round.pk).is_approved:
            raise Refusal("Ablegen lässt sich nur eine freigegebene Preisanpassung.")
        if not filed_documents(price_round).exists():
            store_documents(printouts)


def filed_documents(price_round: PriceRound) -> QuerySet[Document]:
    """Return the sheet and the determination that were stored for a round."""
    kinds = [Document.Kind.SHEET, Document.Kind.DETERMINATION]
    return Document.objects.filter(kind__in=kinds, data__round=price_round.pk).defer("data")


def _next_start(version: TariffVersion) -> date | None:
    later = version.tariff.versions.published().filter(starts_on__gt=version.starts_on)
    return later.values_list("starts_on", flat=True).first()


def _print(
    edition: Edition, kind: Document.Kind, template: str, data: dict[str, Any], by: User | None
) -> Printout:
    supplier = edition.tariff.supplier
    context = data | {"letterhead": Letterhead.of(supplier), "watermark": edition.watermark}
    return Printout(
        kind=kind,
        title=edition.title(kind.label),
        pdf=render_pdf(template, context),
        data=context | {"round": edition.round_id},
        supplier_id=supplier.pk,
        issued_by_id=by.pk if by else None,
    )
