"""What customers are notified of: a price round, a change of VAT, or a charge that ends."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import QuerySet
from django.urls import reverse

from customers.models import ContractState
from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_dates
from pricing.engine.tariff import Billing
from pricing.models import Component, PriceRound, TariffVersion, VatRate
from quotes.models import NoticeRun

LOOK_BACK, LOOK_AHEAD = timedelta(days=90), timedelta(days=120)
SUPERSEDED = "Die Preisanpassung wurde durch eine Korrektur ersetzt."


@dataclass(frozen=True, kw_only=True)
class Occasion:
    version: TariffVersion
    on: date
    price_round: PriceRound | None = None

    @classmethod
    def of_round(cls, price_round: PriceRound) -> "Occasion":
        return cls(
            version=price_round.version, on=price_round.effective_on, price_round=price_round
        )

    @classmethod
    def of_run(cls, run: NoticeRun) -> "Occasion":
        return cls(version=run.version, on=run.effective_on, price_round=run.price_round)

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.on)}"

    def get_absolute_url(self) -> str:
        if self.price_round:
            return reverse("notices:occasion", args=[self.price_round.pk])
        return reverse("notices:occasion", args=[self.version.pk, self.on])

    @property
    def cause(self) -> str:
        """Such as "Preisanpassung" or "Umsatzsteuer ändert sich"."""
        if self.price_round:
            return "Korrektur" if self.price_round.supersedes_id else "Preisanpassung"
        return ", ".join(
            dict.fromkeys(cause for day, cause in _changes(self.version) if day == self.on)
        )

    @property
    def states(self) -> QuerySet[ContractState]:
        """One for each contract that gets a notice."""
        return ContractState.objects.running(on=self.on).filter(version=self.version)

    @property
    def run(self) -> NoticeRun | None:
        runs = NoticeRun.objects.filter(version=self.version, effective_on=self.on)
        return runs.filter(price_round=self.price_round).first()

    def price_book(self) -> PriceBook:
        book = catalogue.price_book(self.version)
        return book.ending_with(self.price_round.adjustment) if self.price_round else book

    def obstacle(self) -> str:
        """Why no notices can be issued now, or nothing."""
        rounds = self.version.rounds.filter(effective_on=self.on)
        if self.price_round:
            status = rounds.filter(pk=self.price_round.pk).values_list("status", flat=True).first()
            if status == PriceRound.Status.SUPERSEDED:
                return SUPERSEDED
            is_approved = status == PriceRound.Status.APPROVED
            return (
                "" if is_approved else "Mitteilungen lassen sich erst nach der Freigabe erstellen."
            )
        if rounds.filter(status=PriceRound.Status.APPROVED).exists():
            return "Zu diesem Tag gibt es eine Preisanpassung. Deren Mitteilung nennt auch dies."
        return (
            "" if self.cause else f"Zum {format_date(self.on)} ändert sich in diesem Tarif nichts."
        )

    def awaits_round(self) -> bool:
        """Whether a clause is due on the same day, so that one letter could tell of both."""
        if self.price_round:
            return False
        tariff = catalogue.definition(self.version)
        return self.on in due_dates(tariff, catalogue.indices_for(tariff), until=self.on)


def open_occasions(*, since: date = date.min, until: date = date.max) -> list[Occasion]:
    """Those that concern contracts and have no run yet, the latest first."""
    approved = PriceRound.objects.filter(
        status=PriceRound.Status.APPROVED, effective_on__range=(since, until)
    )
    rounds = list(approved.select_related("version__tariff").defer("result"))
    runs = set(NoticeRun.objects.values_list("version", "effective_on", "price_round"))
    taken = {(price_round.version_id, price_round.effective_on) for price_round in rounds}
    others = {
        Occasion(version=version, on=day)
        for version, day, _ in _changes_between(since, until)
        if (version.pk, day) not in taken
    }
    found = (
        occasion
        for occasion in [*map(Occasion.of_round, rounds), *others]
        if (occasion.version.pk, occasion.on, getattr(occasion.price_round, "pk", None)) not in runs
        and occasion.states.exists()
    )
    return sorted(found, key=lambda occasion: (occasion.on, occasion.version.pk), reverse=True)


def due_occasions(*, today: date) -> list[Occasion]:
    """The open occasions around today, without those that a coming round will cover."""
    near = open_occasions(since=today - LOOK_BACK, until=today + LOOK_AHEAD)
    return [occasion for occasion in near if not occasion.awaits_round()]


def _changes(version: TariffVersion) -> Iterator[tuple[date, str]]:
    return ((day, cause) for _, day, cause in _changes_between(date.min, date.max, version=version))


def _changes_between(
    since: date, until: date, **of: TariffVersion
) -> Iterator[tuple[TariffVersion, date, str]]:
    """The days on which recurring charges change by no clause."""
    vat_days: dict[int, list[date]] = {}
    for vat_class, day in VatRate.objects.values_list("vat_class", "starts_on"):
        vat_days.setdefault(vat_class, []).append(day)
    recurring = Component.objects.exclude(billing__in=[Billing.ONCE, Billing.FEE])
    published = recurring.filter(version__published_at__isnull=False, **of)
    for component in published.select_related("version__tariff", "vat_class"):
        end, is_taxable = component.ends_on, component.vat_class.is_taxable
        changes = [
            (day, "Umsatzsteuer ändert sich")
            for day in vat_days.get(component.vat_class_id, ())
            if is_taxable and day < (end or date.max)
        ]
        changes += [(end, f"{component.label} entfällt")] if end else []
        for day, cause in changes:
            if component.version.starts_on < day and since <= day <= until:
                yield component.version, day, cause
