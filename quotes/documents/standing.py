"""Whether an issued document still holds. The PDF never changes, but its standing may."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from django.db.models import BooleanField, ExpressionWrapper
from django.utils import timezone

from customers.models import Termination
from pricing.engine.numbers import format_date
from pricing.models import PriceRound
from quotes.models import Document, Notice, Offer
from quotes.models.offers import Status

Kind = Document.Kind


class Standing(StrEnum):
    """The standing says whether a document holds, and if not, in which way."""

    VALID = "valid"
    REPLACED = "replaced"
    WITHDRAWN = "withdrawn"
    EXPIRED = "expired"
    VOID = "void"

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    Standing.VALID: "gültig",
    Standing.REPLACED: "ersetzt",
    Standing.WITHDRAWN: "zurückgenommen",
    Standing.EXPIRED: "abgelaufen",
    Standing.VOID: "gegenstandslos",
}


@dataclass(frozen=True)
class Verdict:
    """A verdict is a standing with its reason, which is empty for a valid document."""

    standing: Standing = Standing.VALID
    reason: str = ""

    @property
    def is_valid(self) -> bool:
        return self.standing is Standing.VALID

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return "success" if self.is_valid else "warning"


Found = Iterator[tuple[int, Verdict]]


def standings(documents: Iterable[Document]) -> dict[int, Verdict]:
    """Return each document's verdict by key, in few queries. An enclosure has its letter's."""
    documents = [document for document in documents if not document.erased_at]
    keys: dict[str, list[int]] = {}
    for document in documents:
        kind = Kind.OFFER if document.enclosed_in_id else document.kind
        keys.setdefault(kind, []).append(document.enclosed_in_id or document.pk)
    found = {pk: verdict for kind, pks in keys.items() for pk, verdict in _JUDGES[kind](pks)}
    return {each.pk: found.get(each.enclosed_in_id or each.pk, Verdict()) for each in documents}


def standing_of(document: Document) -> Verdict:
    """Return one document's verdict."""
    return standings([document]).get(document.pk, Verdict(Standing.VOID, "Es wurde gelöscht."))


def termination_verdict(termination: Termination | None) -> Verdict:
    """Return the verdict that any letter about this termination has."""
    if termination is None or termination.withdrawn_on:
        return Verdict(Standing.WITHDRAWN, "Dieses Vertragsende wurde zurückgenommen.")
    *_, latest = (each for each in termination.contract.terminations.all() if not each.withdrawn_on)
    if latest == termination:
        return Verdict()
    return Verdict(Standing.REPLACED, f"Inzwischen gilt ein anderes Vertragsende: {latest}.")


def _offers(keys: list[int]) -> Found:
    today = timezone.localdate()
    for offer in Offer.objects.filter(document__in=keys).select_related("successor"):
        assert offer.document_id
        yield offer.document_id, _offer_verdict(offer, today)


def _offer_verdict(offer: Offer, today: date) -> Verdict:
    match offer.status_on(today):
        case Status.SUPERSEDED:
            reason = f"Das Angebot {offer} ist durch {offer.successor} ersetzt."
            return Verdict(Standing.REPLACED, reason)
        case Status.DECLINED:
            return Verdict(Standing.VOID, f"Der Kunde hat das Angebot {offer} abgelehnt.")
        case Status.EXPIRED if offer.valid_until:
            reason = f"Das Angebot {offer} galt nur bis zum {format_date(offer.valid_until)}."
            return Verdict(Standing.EXPIRED, reason)
    return Verdict()


def _confirmations(keys: list[int]) -> Found:
    holding = Offer.objects.filter(confirmation__in=keys).values_list("confirmation", flat=True)
    reason = "Die Annahme zu dieser Auftragsbestätigung ist zurückgenommen."
    return ((key, Verdict(Standing.WITHDRAWN, reason)) for key in set(keys) - set(holding))


def _notices(keys: list[int]) -> Found:
    notices = Notice.objects.filter(document__in=keys).annotate(
        is_void=ExpressionWrapper(Notice.IS_VOID, BooleanField())
    )
    rows = notices.values_list(
        "document", "effective_on", "is_void", "correction__document__issued_at"
    )
    for key, day, is_void, replaced_at in rows:
        if replaced_at:
            replaced_on = format_date(timezone.localdate(replaced_at))
            reason = f"Diese Mitteilung ist durch die vom {replaced_on} ersetzt."
            yield key, Verdict(Standing.REPLACED, reason)
        elif is_void:
            yield key, Verdict(Standing.VOID, f"Der Vertrag läuft am {format_date(day)} nicht.")


def _cancellations(keys: list[int]) -> Found:
    named = dict(Document.objects.filter(pk__in=keys).values_list("pk", "data__termination_id"))
    terminations = Termination.objects.prefetch_related("contract__terminations").in_bulk(
        filter(None, named.values())
    )
    return ((key, termination_verdict(terminations.get(pk))) for key, pk in named.items())


def _sheets(keys: list[int]) -> Found:
    named = dict(Document.objects.filter(pk__in=keys).values_list("pk", "data__round"))
    rounds = PriceRound.objects.filter(pk__in=[pk for pk in named.values() if pk])
    superseded = set(
        rounds.filter(status=PriceRound.Status.SUPERSEDED).values_list("pk", flat=True)
    )
    verdict = Verdict(Standing.REPLACED, "Die Preisanpassung wurde durch eine Korrektur ersetzt.")
    return ((key, verdict) for key, pk in named.items() if pk in superseded)


_JUDGES = {
    Kind.OFFER.value: _offers,
    Kind.CONFIRMATION.value: _confirmations,
    Kind.NOTICE.value: _notices,
    Kind.CANCELLATION.value: _cancellations,
    Kind.SHEET.value: _sheets,
    Kind.DETERMINATION.value: _sheets,
    Kind.ENCLOSURE.value: _offers,
}
