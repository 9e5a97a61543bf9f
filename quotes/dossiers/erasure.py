"""Erasing a customer (Art. 17 GDPR), or blocking one who must still be kept (Art. 18)."""

import logging
from datetime import date
from functools import partial
from typing import Any

from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet

from customers.models import Contract, Customer, RetiredNumber
from customers.numbering import CONTRACT_PREFIX, CUSTOMER_PREFIX, lock_numbers
from pricing.common.imports.operations import discard_imports
from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.common.uploads import PARKING
from pricing.models import StagedImport
from quotes.documents.store import erase_documents
from quotes.dossiers.holdings import HOLDINGS, Dossier
from quotes.dossiers.remains import Warn, wipe_remains
from quotes.dossiers.retention import Hold, holds_on
from quotes.dossiers.signals import customer_erased
from quotes.models import Delivery, Document, OfferUpload
from quotes.offers.attachments.uploads import delete_uploads

LISTS_OF_PEOPLE = ("customers", "contracts")  # kinds of import

logger = logging.getLogger(__name__)


@transaction.atomic
def erase_customer(
    *, customer: Customer, today: date, seen: str | None = None, warn: Warn = logger.warning
) -> list[Hold]:
    """Erase a customer for good, and return nothing; or block them, and return what forbids it.

    A page passes as `seen` the fingerprint of the holds that it showed. `warn` is told of any
    remains that are out of reach.
    """
    # An import holds these locks while it reads and saves, so none can bring the customer back.
    lock_numbers(CUSTOMER_PREFIX)
    lock_numbers(CONTRACT_PREFIX)
    stored = Customer.objects.select_for_update().filter(pk=customer.pk).first()
    holds = holds_on(customer, today=today)
    if seen is not None:
        message = "Inzwischen hat sich bei diesem Kunden etwas geändert. Bitte prüfen Sie es."
        refuse_if_stale(seen=seen, current=fingerprint(*holds), message=message)
    if not holds:
        _erase(Dossier(stored or customer))
        customer_erased.send(Customer, warn=warn)
        transaction.on_commit(partial(wipe_remains, warn))
    elif stored and not stored.is_blocked:
        stored.blocked_on = today
        stored.save(update_fields=["blocked_on"])
    return holds


@transaction.atomic
def unblock_customer(*, customer: Customer) -> None:
    """Lift a block, as when the customer withdraws the request or orders anew."""
    customer = Customer.objects.select_for_update().get(pk=customer.pk)
    customer.blocked_on = None
    customer.save(update_fields=["blocked_on"])


def _erase(dossier: Dossier) -> None:
    uploads = list(dossier.uploads())
    _retire_numbers(dossier)
    dossier.admin_log().delete()
    for holding in reversed(HOLDINGS):
        if holding.model is Document:
            erase_documents(dossier.rows(holding))
        elif holding.model not in (Delivery, RetiredNumber):  # go with documents; stay, unlinked
            _delete(dossier.rows(holding))
    # Last, since each deletion above has written one more entry.
    for holding in HOLDINGS:
        if holding.has_history:
            dossier.history(holding).delete()
    # Nothing says whom a waiting list or an unsaved upload is about, so they all go.
    discard_imports(StagedImport.objects.filter(kind__in=LISTS_OF_PEOPLE))
    delete_uploads(OfferUpload.objects.filter(offer=None))
    transaction.on_commit(partial(_remove_files, uploads), robust=True)
    transaction.on_commit(_remove_parked_uploads, robust=True)


def _retire_numbers(dossier: Dossier) -> None:
    """A deleted record's number is left alone if another record has taken it since."""
    customer = dossier.customer
    contracts = Contract.objects.filter(customer=customer.pk).values_list("number", flat=True)
    retired = [RetiredNumber(prefix=CONTRACT_PREFIX, number=number) for number in contracts]
    if not Customer.objects.filter(number=customer.number).exclude(pk=customer.pk).exists():
        retired.append(RetiredNumber(prefix=CUSTOMER_PREFIX, number=customer.number))
    RetiredNumber.objects.bulk_create(retired, ignore_conflicts=True)


def _delete(rows: QuerySet[Any]) -> None:
    """A revision or a correction protects the row that it follows, so the newest goes first."""
    model = rows.model
    links = [field.name for field in model._meta.fields if field.related_model is model]
    if not links:
        rows.delete()
        return
    for link in links:  # an offer may have been revised for another customer
        model.objects.filter(**{f"{link}__in": rows}).exclude(pk__in=rows).update(**{link: None})
    for row in rows.reverse():
        row.delete()


def _remove_files(paths: list[str]) -> None:
    for path in paths:
        default_storage.delete(path)


def _remove_parked_uploads() -> None:
    try:
        _, names = default_storage.listdir(PARKING)
    except FileNotFoundError:
        return
    _remove_files([f"{PARKING}/{name}" for name in names])
