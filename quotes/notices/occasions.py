"""What customers are notified of: the days on which prices change on a tariff version.

An occasion names the contracts that it may concern, by query. Only a contract's timeline says
whether it does.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from customers.models import Contract, ContractState
from pricing import catalogue
from pricing.engine.contracts.changes import Cause
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_dates
from pricing.engine.tariff import Billing
from pricing.models import Component, PriceRound, TariffVersion, VatRate
from quotes.models import Notice, NoticeRun

LOOK_BACK, LOOK_AHEAD = timedelta(days=90), timedelta(days=120)
ONE_DAY = timedelta(days=1)
SUPERSEDED = "Die Preisanpassung wurde durch eine Korrektur ersetzt."


@dataclass(frozen=True, kw_only=True)
class Occasion:
    """One day on one version. All its causes share a run, and a letter."""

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

    @classmethod
    def of_day(cls, version: TariffVersion, on: date) -> "Occasion":
        approved = version.rounds.filter(effective_on=on, status=PriceRound.Status.APPROVED)
        return cls(version=version, on=on, price_round=approved.first())

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.on)}"

    def get_absolute_url(self) -> str:
        if self.price_round:
            return reverse("notices:occasion", args=[self.price_round.pk])
        return reverse("notices:occasion", args=[self.version.pk, self.on])

    @cached_property
    def cause(self) -> str:
        """Such as "Preisanpassung" or "Umsatzsteuer ändert sich"; empty if nothing happens."""
        if self.price_round:
            return "Korrektur" if self.is_correction else "Preisanpassung"
        running = self._running()
        own = (
            label for label, changes in _own_changes(self.on) if running.filter(changes).exists()
        )
        return ", ".join(dict.fromkeys([*self._general_causes, *own]))

    @property
    def is_correction(self) -> bool:
        return bool(self.price_round and self.price_round.supersedes_id)

    @cached_property
    def version_pks(self) -> list[int]:
        """Its version; for a correction also the copies that go on with that one's prices."""
        found = {self.version.starts_on: self.version.pk}
        for version in self.version.tariff.versions.published() if self.is_correction else ():
            if version.continues in found:
                found[version.starts_on] = version.pk
        return list(found.values())

    @property
    def states(self) -> QuerySet[ContractState]:
        """Those of the contracts that may need a notice."""
        if self.is_correction:
            return self._running() | self._begun_since()
        if self.price_round or self._general_causes:
            return self._running()
        changes = Q()
        for _, condition in _own_changes(self.on):
            changes |= condition
        return self._running().filter(changes)

    def day_of(self, contract: Contract) -> date:
        """Return the day that a contract's notice is about: its own first, if it came later."""
        first = self.states.filter(contract=contract).order_by("starts_on").first()
        return max(first.starts_on, self.on) if first else self.on

    @property
    def run(self) -> NoticeRun | None:
        runs = NoticeRun.objects.filter(version=self.version, effective_on=self.on)
        return runs.filter(price_round=self.price_round).first()

    def obstacle(self) -> str:
        """Return why no notices can be issued now, or nothing."""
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
        if self.cause or self.run:
            return ""
        return f"Zum {format_date(self.on)} ändert sich in diesem Tarif nichts."

    def awaits_round(self) -> bool:
        """Return whether a clause is due on the same day, so that one letter could tell of both."""
        if self.price_round:
            return False
        tariff = catalogue.definition(self.version)
        return self.on in due_dates(tariff, catalogue.indices_for(tariff), until=self.on)

    @cached_property
    def _general_causes(self) -> list[str]:
        return [cause for _, _, cause in _general_changes(self.on, self.on, version=self.version)]

    def _running(self) -> QuerySet[ContractState]:
        """A contract's first day is no occasion."""
        running = ContractState.objects.running(on=self.on).filter(version=self.version)
        return running.filter(contract__starts_on__lt=self.on)

    def _begun_since(self) -> QuerySet[ContractState]:
        """Those that came onto the version while the prices that are now corrected held."""
        assert self.price_round
        approved_at = self.price_round.approved_at or timezone.now()
        made_before = Contract.history.filter(history_date__lt=approved_at).values("id")
        return ContractState.objects.filter(
            Q(starts_on__lte=timezone.localdate(approved_at)) | Q(contract__in=made_before),
            version__in=self.version_pks,
            starts_on__gte=self.on,
        )


def open_occasions(*, since: date = date.min, until: date = date.max) -> list[Occasion]:
    """Return those that concern contracts which no run has taken up yet, the latest first."""
    approved = PriceRound.objects.filter(
        status=PriceRound.Status.APPROVED, effective_on__range=(since, until)
    )
    rounds = {
        (price_round.version_id, price_round.effective_on): price_round
        for price_round in approved.select_related("version__tariff").defer("result")
    }
    runs = set(NoticeRun.objects.values_list("version", "effective_on", "price_round"))
    general = {(version, day) for version, day, _ in _general_changes(since, until)}
    untold = set(_untold_own_changes(since, until))
    versions = TariffVersion.objects.published().select_related("tariff").in_bulk()
    found = []
    for pk, day in {*rounds, *general, *untold, *_vat_on_free_lines(since, until)}:
        price_round = rounds.get((pk, day))
        occasion = Occasion(version=versions[pk], on=day, price_round=price_round)
        has_run = (pk, day, price_round.pk if price_round else None) in runs
        if (not has_run or (pk, day) in untold) and occasion.states.exists():
            found.append(occasion)
    return sorted(found, key=lambda occasion: (occasion.on, occasion.version.pk), reverse=True)


def due_occasions(*, today: date) -> list[Occasion]:
    """Return the open occasions around today, without those that a coming round will cover."""
    near = open_occasions(since=today - LOOK_BACK, until=today + LOOK_AHEAD)
    return [occasion for occasion in near if not occasion.awaits_round()]


def _own_changes(day: date) -> Iterator[tuple[str, Q]]:
    """The causes that lie in single contracts, each with the states that have it on a day."""
    yield "Tarifwechsel oder neue Vereinbarung", Q(starts_on=day, changes_prices=True)
    yield Cause.DISCOUNT_ENDS.label, Q(discounts_end_on=day - ONE_DAY)
    for code in VatRate.objects.filter(starts_on=day).values_list("vat_class__code", flat=True):
        yield Cause.VAT.label, Q(free_lines__icontains=f'"{code}"')


def _untold_own_changes(since: date, until: date) -> Iterator[tuple[int, date]]:
    notices = Notice.objects.filter(contract=OuterRef("contract"))
    changed = ContractState.objects.filter(changes_prices=True, starts_on__range=(since, until))
    untold = changed.exclude(Exists(notices.filter(effective_on=OuterRef("starts_on"))))
    yield from untold.order_by().values_list("version", "starts_on").distinct()

    ending = ContractState.objects.filter(discounts_end_on__lt=until).order_by()
    for version, last_day in ending.values_list("version", "discounts_end_on").distinct():
        assert last_day
        day = last_day + ONE_DAY
        concerned = ending.running(on=day).filter(version=version, discounts_end_on=last_day)
        if day >= since and concerned.exclude(Exists(notices.filter(effective_on=day))).exists():
            yield version, day


def _vat_on_free_lines(since: date, until: date) -> Iterator[tuple[int, date]]:
    days = set(
        VatRate.objects.filter(starts_on__range=(since, until)).values_list("starts_on", flat=True)
    )
    with_lines = ContractState.objects.exclude(free_lines=[]).order_by()
    for version in with_lines.values_list("version", flat=True).distinct() if days else ():
        yield from ((version, day) for day in days)


def _general_changes(
    since: date, until: date, **of: TariffVersion
) -> Iterator[tuple[int, date, str]]:
    """The days on which a version's recurring charges change by no clause."""
    vat_days: dict[int, list[date]] = {}
    for vat_class, day in VatRate.objects.values_list("vat_class", "starts_on"):
        vat_days.setdefault(vat_class, []).append(day)
    recurring = Component.objects.exclude(billing__in=[Billing.ONCE, Billing.FEE])
    published = recurring.filter(version__published_at__isnull=False, **of)
    for component in published.select_related("version", "vat_class"):
        end, is_taxable = component.ends_on, component.vat_class.is_taxable
        changes = [
            (day, Cause.VAT.label)
            for day in vat_days.get(component.vat_class_id, ())
            if is_taxable and day < (end or date.max)
        ]
        changes += [(end, f"{component.label} entfällt")] if end else []
        for day, cause in changes:
            if component.version.starts_on < day and since <= day <= until:
                yield component.version_id, day, cause
