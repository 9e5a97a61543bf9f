"""How long a customer's data must be kept (§ 257 HGB, § 147 AO), and whose time is up."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.db.models.functions import ExtractYear

from customers.models import Contract, Customer, Note
from pricing.engine.numbers import format_date
from quotes.models import Delivery, Document, Offer
from quotes.models.offers import Status

LETTER_YEARS, VOUCHER_YEARS = Note.Retention.LETTER.value, Note.Retention.VOUCHER.value


@dataclass(frozen=True, kw_only=True)
class Hold:
    """A hold is one reason why a customer may not be erased yet."""

    reason: str
    until: date | None  # its last day; None while a contract runs without an end


@dataclass(frozen=True)
class Period:
    """A period keeps records for whole years, from the end of the year in which `day` lies."""

    label: str
    years: int
    model: Any
    day: str
    only: Q = Q()
    customer: str = "customer"

    def binding(self, customer: object, *, today: date) -> QuerySet[Any]:
        """Return those of a customer's records that must still be kept."""
        recent = {self.customer: customer, f"{self.day}__year__gte": today.year - self.years}
        records: QuerySet[Any] = self.model.objects.filter(self.only, **recent)
        return records


# Bookings rest on a contract and on an accepted offer, so both count as vouchers.
PERIODS = (
    Period("Vertrag mit Ende", VOUCHER_YEARS, Contract, "ends_on"),
    Period(
        "Angenommenes Angebot von", VOUCHER_YEARS, Offer, "decided_on", Q(status=Status.ACCEPTED)
    ),
    Period("Abgelegter Beleg von", VOUCHER_YEARS, Note, "written_at", Q(kept_years=VOUCHER_YEARS)),
    Period("Abgelegter Brief von", LETTER_YEARS, Note, "written_at", Q(kept_years=LETTER_YEARS)),
    Period("Geschäftsbrief von", LETTER_YEARS, Document, "issued_at"),
    Period(
        "E-Mail von",
        LETTER_YEARS,
        Delivery,
        "changed_at",
        Q(status=Delivery.Status.SENT),
        customer="document__customer",
    ),
)


def holds_on(customer: Customer, *, today: date) -> list[Hold]:
    """Return all that forbids erasing a customer today, the longest first."""
    holds = [*_running_contracts(customer, today), *_periods(customer, today)]
    return sorted(holds, key=lambda hold: hold.until or date.max, reverse=True)


def until_when(holds: list[Hold]) -> str:
    """Word the end of the longest hold, to follow „gesperrt“ or „aufzubewahren“."""
    if last_day := holds[0].until:
        return f"bis zum {format_date(last_day)}"
    return f"bis {VOUCHER_YEARS} Jahre nach Ende des Jahres, in dem der letzte Vertrag endet"


def due_customers(*, today: date) -> QuerySet[Customer]:
    """Return the blocked and the former customers whom nothing obliges us to keep any longer."""
    customer = OuterRef("pk")
    contracts = Contract.objects.filter(customer=customer)
    had_business = Exists(contracts) | Exists(Document.objects.filter(customer=customer))
    is_courted = Exists(Offer.objects.drafts().filter(customer=customer))
    is_blocked = Q(blocked_on__isnull=False)
    # These narrow the search first, so that the start page does not ask about every customer.
    blocked = Customer.objects.filter(is_blocked).order_by().values("pk")
    ended = Contract.objects.filter(ends_on__lt=today).order_by().values("customer")
    old = Document.objects.filter(issued_at__year__lt=today.year - LETTER_YEARS)
    due = Customer.objects.filter(pk__in=blocked.union(ended, old.order_by().values("customer")))
    due = due.filter(is_blocked | had_business & ~is_courted)
    due = due.filter(~Exists(contracts.filter(ends_on=None)))
    for period in PERIODS:
        due = due.filter(~Exists(period.binding(customer, today=today)))
    return due


def _running_contracts(customer: Customer, today: date) -> Iterator[Hold]:
    running = Contract.objects.filter(Q(ends_on=None) | Q(ends_on__gte=today), customer=customer.pk)
    for number, ends_on in running.values_list("number", "ends_on"):
        yield Hold(reason=f"Der Vertrag {number} läuft noch.", until=ends_on)


def _periods(customer: Customer, today: date) -> Iterator[Hold]:
    for period in PERIODS:
        records = period.binding(customer.pk, today=today)
        if year := records.aggregate(year=Max(ExtractYear(period.day)))["year"]:
            yield Hold(
                reason=f"{period.label} {year}: {period.years} Jahre aufzubewahren.",
                until=date(min(year + period.years, date.max.year), 12, 31),
            )
