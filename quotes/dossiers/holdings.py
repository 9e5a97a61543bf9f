"""Every table that holds something about a customer. A test fails if one is missing here."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db.models import FileField, Q, QuerySet

from customers.models import (
    ChosenInstalment,
    Contact,
    Contract,
    ContractState,
    Customer,
    DueNotice,
    InheritedState,
    Namesake,
    Note,
    ProposedInstalment,
    RetiredNumber,
    SearchWord,
    Site,
    Termination,
    ToldEntry,
)
from customers.numbering import CUSTOMER_PREFIX, check_not_retired
from pricing.engine.errors import Refusal, quoted
from quotes.models import Delivery, Document, Notice, Offer, OfferUpload, OfferVariant


@dataclass(frozen=True)
class Holding:
    """A holding is one table with a customer's data, and the lookup from it to the customer."""

    key: str  # names its section of the export, and is public
    label: str
    model: Any
    path: str

    @property
    def has_history(self) -> bool:
        return hasattr(self.model, "history")

    @property
    def file_fields(self) -> list[str]:
        return [field.name for field in self.model._meta.fields if isinstance(field, FileField)]


# A table stands after those that it depends on, so erasing goes from the bottom up.
HOLDINGS = (
    Holding("customer", "Stammdaten", Customer, "id"),
    Holding("former_numbers", "frühere Kundennummern", RetiredNumber, "merged_into"),
    Holding("search_words", "Suchwörter", SearchWord, "customer"),
    Holding("namesakes", "ausgeschlossene Dubletten", Namesake, "customer"),
    Holding("contacts", "Ansprechpersonen", Contact, "customer"),
    Holding("sites", "Lieferstellen", Site, "customer"),
    Holding("documents", "Dokumente", Document, "customer"),
    Holding("mails", "E-Mails", Delivery, "document__customer"),
    Holding("contracts", "Verträge", Contract, "customer"),
    Holding("contract_states", "Vertragsstände", ContractState, "contract__customer"),
    Holding("inherited_states", "übernommene Stände", InheritedState, "contract__customer"),
    Holding("instalments", "mitgeteilte Abschläge", ProposedInstalment, "contract__customer"),
    Holding("chosen_instalments", "vorgemerkte Abschläge", ChosenInstalment, "contract__customer"),
    Holding("told", "mitgeteilte Preisstände", ToldEntry, "contract__customer"),
    Holding("due_notices", "fällige Mitteilungen", DueNotice, "contract__customer"),
    Holding("terminations", "Vertragsenden", Termination, "contract__customer"),
    Holding("notes", "Notizen und Dateien", Note, "customer"),
    Holding("notices", "Preismitteilungen", Notice, "contract__customer"),
    Holding("offers", "Angebote", Offer, "customer"),
    Holding("offer_variants", "Angebotsvarianten", OfferVariant, "offer__customer"),
    Holding("offer_uploads", "Anlagen zu Angeboten", OfferUpload, "offer__customer"),
)


class Dossier:
    """A dossier finds one customer's rows, with those of deleted and merged records' histories."""

    def __init__(self, customer: Customer) -> None:
        self.customer = customer
        merged = RetiredNumber.objects.filter(merged_into=customer.pk)
        self.customer_keys = [customer.pk, *merged.values_list("former_id", flat=True)]
        stored = Contract.objects.filter(customer=customer.pk).values_list("pk", flat=True)
        recorded = Contract.history.filter(customer__in=self.customer_keys)
        self.contract_keys = list({*stored, *recorded.values_list("id", flat=True)})

    def rows(self, holding: Holding) -> QuerySet[Any]:
        rows: QuerySet[Any] = holding.model.objects.filter(**{holding.path: self.customer.pk})
        return rows.order_by("pk")

    def history(self, holding: Holding) -> QuerySet[Any]:
        """A history is asked by stored keys, since the rows that they name may be gone."""
        owner = holding.path.split("__")[0]
        keys = self.contract_keys if owner == "contract" else self.customer_keys
        records: QuerySet[Any] = holding.model.history.filter(**{f"{owner}__in": keys})
        return records.order_by("history_id")

    def admin_log(self) -> QuerySet[LogEntry]:
        """Django's own log of changes names a record by its kind and key, with no relation."""
        ours = Q(pk=None)
        for holding in HOLDINGS:
            keys = set(self.rows(holding).values_list("pk", flat=True))
            if holding.has_history:
                keys.update(self.history(holding).values_list("id", flat=True))
            kind = ContentType.objects.get_for_model(holding.model)
            ours |= Q(content_type=kind, object_id__in=[str(key) for key in keys])
        return LogEntry.objects.filter(ours).order_by("pk")

    def uploads(self) -> Iterator[str]:
        """Yield the storage paths of the files that staff have uploaded."""
        for holding in HOLDINGS:
            for name in holding.file_fields:
                yield from filter(None, self.rows(holding).values_list(name, flat=True))

    def counts(self) -> dict[str, int]:
        """Return the number of rows by each holding's label, leaving out the empty ones."""
        counts = {holding.label: self.rows(holding).count() for holding in HOLDINGS}
        histories = (self.history(holding) for holding in HOLDINGS if holding.has_history)
        counts["Einträge im Verlauf"] = sum(history.count() for history in histories)
        return {label: count for label, count in counts.items() if count}


def deletions() -> QuerySet[Any]:
    """Return the last history entry of each customer who was deleted, but not merged or erased."""
    merged = RetiredNumber.objects.exclude(merged_into=None).values("former_id")
    entries: QuerySet[Any] = Customer.history.filter(history_type="-").exclude(id__in=merged)
    return entries


def customer_by(**lookup: object) -> Customer | None:
    """Return a stored customer, or a deleted one as the history still knows them."""
    if customer := Customer.objects.filter(**lookup).first():
        return customer
    deletion = deletions().filter(**lookup).first()
    return deletion.instance if deletion else None


def customer_numbered(number: str) -> Customer:
    """Return the customer whom a command means, or refuse and say what became of the number."""
    if customer := customer_by(number=number.strip()):
        return customer
    check_not_retired([number.strip()], prefix=CUSTOMER_PREFIX)
    raise Refusal(f"Den Kunden {quoted(number)} gibt es nicht.")
