"""Contracts, and the dated states that say what each costs."""

from collections.abc import Mapping
from dataclasses import fields
from datetime import date
from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from djmoney.models.fields import MoneyField
from simple_history.models import HistoricalRecords

from customers.models.addressing import Addressee
from customers.models.customers import Customer, Site
from customers.models.numbers import NUMBER_LENGTH
from customers.models.own_fields import WithOwnFields
from pricing.common.snapshots import freeze, thaw
from pricing.engine.contracts.instalments import EnteredInstalment
from pricing.engine.contracts.terms import OwnTerm, OwnTerms
from pricing.engine.contracts.version import CopyLink
from pricing.engine.numbers import format_amount, format_date, format_number
from pricing.fields import ExactDecimalField
from pricing.models import TariffVersion
from pricing.models.tariffs import WithDuration

OWN_TERMS = tuple(field.name for field in fields(OwnTerms))
ADDRESSEE_RELATIONS = ("customer__recipient", "site__recipient")


class Contract(WithDuration, WithOwnFields):
    """A contract says who is supplied where, and for how long. What it costs is in its states."""

    number = models.CharField("Vertragsnummer", max_length=NUMBER_LENGTH, unique=True)
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="contracts", verbose_name="Kunde"
    )
    site = models.ForeignKey(
        Site, models.PROTECT, related_name="contracts", verbose_name="Lieferstelle"
    )
    starts_on = models.DateField("Beginn")
    ends_on = models.DateField("Ende", null=True, blank=True)  # its last day
    term_starts_on = models.DateField("Laufzeit zählt ab", null=True, blank=True)

    history = HistoricalRecords()

    class Meta:
        ordering = ["-pk"]
        verbose_name = "Vertrag"
        verbose_name_plural = "Verträge"
        constraints = [
            *WithDuration.Meta.constraints,
            models.CheckConstraint(
                condition=Q(ends_on__gte=F("starts_on")), name="contract_ends_after_its_start"
            ),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("contracts:detail", args=[self.pk])

    @property
    def addressee(self) -> Addressee:
        """Whom its letters go to. For many contracts, select `ADDRESSEE_RELATIONS` with them."""
        return self.customer.addressee_for(self.site)

    @property
    def term_counts_from(self) -> date:
        """Its start, unless it goes on with the term of an earlier owner's contract."""
        return self.term_starts_on or self.starts_on

    @property
    def latest_state(self) -> "ContractState":
        return list(self.states.all())[-1]

    @property
    def proposals(self) -> dict[date, Decimal]:
        """The instalments that its issued notices name, by their day. Void ones do not count."""
        told = self.proposed_instalments.all() if self.pk else []
        first, last = self.starts_on, self.ends_on or date.max
        return {each.starts_on: each.amount for each in told if first <= each.starts_on <= last}

    @property
    def latest_instalment(self) -> Decimal | None:
        return self.instalment_on(date.max)

    def instalment_on(self, day: date) -> Decimal | None:
        return self.state_on(day).entered_instalment.on(day, self.proposals)

    def state_on(self, day: date) -> "ContractState":
        """Before the contract starts, that is its first state."""
        first, *later = self.states.all()
        return next((state for state in reversed(later) if state.starts_on <= day), first)


class ContractStateQuerySet(models.QuerySet["ContractState"]):
    """This query set finds the states that hold on a day."""

    def running(self, *, on: date, until: date | None = None) -> "ContractStateQuerySet":
        """One state for each contract that runs on this day, or all that hold up to `until`."""
        return self.filter(
            Q(ends_on=None) | Q(ends_on__gte=on),
            Q(contract__ends_on=None) | Q(contract__ends_on__gte=on),
            starts_on__lte=until or on,
        )


class WithPast(models.Model):
    """These facts say how a state's prices go on from those before it."""

    copied_rows = models.JSONField(null=True, editable=False)  # of a move. Use `copies`.
    # Only contracts of releases up to 1.1, and what a new owner inherits, have such a day.
    counts_from = models.DateField("Klausel zählt ab", null=True, blank=True)

    class Meta:
        abstract = True

    @property
    def copies(self) -> tuple[CopyLink, ...] | None:
        """The rows that its move has found to be unchanged copies."""
        rows = self.copied_rows
        return None if rows is None else tuple(thaw(CopyLink, row) for row in rows)

    @copies.setter
    def copies(self, links: tuple[CopyLink, ...] | None) -> None:
        self.copied_rows = None if links is None else list(map(freeze, links))


class ContractState(WithPast):
    """A state is what a contract says from one day until its next change."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="states", verbose_name="Vertrag", db_index=False
    )
    version = models.ForeignKey(
        TariffVersion, models.PROTECT, related_name="contract_states", verbose_name="Tarifversion"
    )
    starts_on = models.DateField("gültig ab")
    ends_on = models.DateField(null=True, editable=False)  # the eve of the next state
    inputs = models.JSONField("Angaben", default=dict)  # as `Answers.texts` spells them
    instalment = MoneyField(
        "Abschlag", max_digits=12, decimal_places=2, default_currency="EUR", null=True, blank=True
    )
    # Which prices the instalment answers to: a notice for a later day replaces it. The one that
    # a contract starts with has no such day.
    instalment_for = models.DateField("Abschlag festgelegt zum", null=True, editable=False)
    # The figure that a list gave for this state, entry or not, so that it can be given twice.
    listed_instalment = ExactDecimalField(null=True, editable=False)
    # These hold the fields of the engine's `OwnTerms`, with decimals as text. Use `own`.
    agreed_prices = models.JSONField("vereinbarte Preise", default=dict, blank=True)
    free_lines = models.JSONField("freie Positionen", default=list, blank=True)
    discounts = models.JSONField("Nachlässe", default=list, blank=True)
    base_prices = models.JSONField("eigene Basispreise", default=dict, blank=True)
    base_values = models.JSONField("eigene Basiswerte", default=dict, blank=True)
    starts_afresh = models.BooleanField("wechselt zu den allgemeinen Preisen", default=False)

    objects = ContractStateQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["ends_on"])

    class Meta:
        ordering = ["contract_id", "starts_on"]
        verbose_name = "Vertragsstand"
        verbose_name_plural = "Vertragsstände"
        default_permissions = ()
        indexes = [
            models.Index(
                fields=["version", "contract", "ends_on"],
                condition=Q(ends_on=None),
                name="latest_states_by_version",
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["contract", "starts_on"], name="one_state_a_day"),
            models.UniqueConstraint(
                fields=["contract"], condition=Q(ends_on=None), name="one_latest_state"
            ),
            models.CheckConstraint(
                condition=Q(ends_on__gte=F("starts_on")), name="state_ends_after_its_start"
            ),
            models.CheckConstraint(condition=Q(instalment__gte=0), name="instalment_not_negative"),
        ]

    def __str__(self) -> str:
        return f"ab {format_date(self.starts_on)}"

    @property
    def instalment_amount(self) -> Decimal | None:
        return getattr(self.instalment, "amount", None)

    @property
    def entered_instalment(self) -> EnteredInstalment:
        return EnteredInstalment(self.instalment_amount, self.instalment_for or date.min)

    @property
    def agreed_prices_text(self) -> str:
        return _terms_text(self.own.agreed_prices)

    @property
    def base_prices_text(self) -> str:
        return _terms_text(self.own.base_prices)

    @property
    def base_values_text(self) -> str:
        return _terms_text(self.own.base_values)

    @property
    def free_lines_text(self) -> str:
        return "; ".join(map(str, self.own.free_lines))

    @property
    def discounts_text(self) -> str:
        return "; ".join(
            each.terms + (f" bis {format_date(each.ends_on)}" if each.ends_on else "")
            for each in self.own.discounts
        )

    @property
    def own(self) -> OwnTerms:
        """What this state says beyond its tariff."""
        return thaw(OwnTerms, {name: getattr(self, name) for name in OWN_TERMS})

    @own.setter
    def own(self, terms: OwnTerms) -> None:
        for name, value in freeze(terms).items():
            setattr(self, name, value)


def _terms_text(terms: Mapping[str, OwnTerm]) -> str:
    return "; ".join(
        f"{key}: {format_number(term.figure)} zum {format_date(term.since)}"
        for key, term in terms.items()
    )


class InheritedState(WithPast):
    """An inherited state is one of an earlier owner's contract, from which the prices go on.

    It is a copy, so that the prices stay right when the earlier owner is erased.
    """

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="inherited_states")
    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="+")
    starts_on = models.DateField("gültig ab")
    own_prices = models.JSONField("eigene Preise")  # a frozen `OwnTerms`. Use `own`.
    starts_afresh = models.BooleanField(default=False)

    class Meta:
        ordering = ["contract_id", "starts_on"]
        verbose_name = "übernommener Vertragsstand"
        verbose_name_plural = "übernommene Vertragsstände"
        default_permissions = ()

    def __str__(self) -> str:
        return f"ab {format_date(self.starts_on)}"

    @property
    def own(self) -> OwnTerms:
        return thaw(OwnTerms, self.own_prices)

    @own.setter
    def own(self, terms: OwnTerms) -> None:
        self.own_prices = freeze(terms.prices_alone)


class ProposedInstalment(models.Model):
    """A proposed instalment is the one that an issued notice names. It holds from its day."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="proposed_instalments", db_index=False
    )
    starts_on = models.DateField("gültig ab")
    amount = ExactDecimalField("Abschlag")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["contract", "starts_on"], name="one_proposal_a_day")
        ]

    def __str__(self) -> str:
        return f"{format_amount(self.amount)} ab {format_date(self.starts_on)}"
