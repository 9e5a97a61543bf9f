"""How due letters are grouped for staff: by tariff version and day. Each group shares a run."""

from dataclasses import dataclass, field
from datetime import date

from django.db.models import QuerySet
from django.urls import reverse

from customers.contracts.told.backlog import LOOK_BACK, Backlog, DueGroup, is_listed
from customers.models import Contract, ContractState, DueNotice
from pricing.engine.contracts.changes import ROUND_CAUSES, Cause
from pricing.engine.contracts.due import DueLetter, ToldRecord
from pricing.engine.numbers import format_date
from pricing.models import PriceRound, TariffVersion
from quotes.models import NoticeRun

SUPERSEDED = "Die Preisanpassung wurde durch eine Korrektur ersetzt."


@dataclass(frozen=True, kw_only=True)
class Occasion:
    """One day on one version. A round's also takes in the first days that it has changed."""

    version: TariffVersion
    on: date
    price_round: PriceRound | None = None

    @classmethod
    def of_round(cls, price_round: PriceRound) -> "Occasion":
        if price_round.is_recorded:
            return cls(version=price_round.version, on=price_round.effective_on)
        return cls(
            version=price_round.version, on=price_round.effective_on, price_round=price_round
        )

    @classmethod
    def of_run(cls, run: NoticeRun) -> "Occasion":
        return cls(version=run.version, on=run.effective_on, price_round=run.price_round)

    @classmethod
    def of_day(cls, version: TariffVersion, on: date) -> "Occasion":
        approved = version.rounds.announced().filter(effective_on=on)
        return cls(version=version, on=on, price_round=approved.first())

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.on)}"

    def get_absolute_url(self) -> str:
        if self.price_round:
            return reverse("notices:occasion", args=[self.price_round.pk])
        return reverse("notices:occasion", args=[self.version.pk, self.on])

    @property
    def unapproved_round(self) -> PriceRound | None:
        """The round that a preview has to assume."""
        return self.price_round if self.price_round and not self.price_round.is_approved else None

    @property
    def run(self) -> NoticeRun | None:
        runs = NoticeRun.objects.filter(version=self.version, effective_on=self.on)
        return runs.filter(price_round=self.price_round).first()

    @property
    def due(self) -> QuerySet[DueNotice]:
        """Its letters, as the last comparison found them."""
        return DueNotice.objects.filter(version=self.version, occasion_on=self.on)

    @property
    def running_contracts(self) -> QuerySet[Contract]:
        """Those that it may concern, for as long as no comparison can say."""
        states = ContractState.objects.running(on=self.on).filter(version=self.version)
        return Contract.objects.filter(pk__in=states.values("contract"), starts_on__lt=self.on)

    def letter_in(self, record: ToldRecord) -> DueLetter | None:
        """Return the letter of this occasion that a contract is due, if there is one."""
        first = record.due_on(record.timeline.first_day)
        return first if first and self.on in first.round_days else record.due_on(self.on)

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
        if rounds.announced().exists():
            return "Zu diesem Tag gibt es eine Preisanpassung. Deren Mitteilung nennt auch dies."
        return ""


@dataclass(frozen=True)
class OpenOccasion:
    """This is an occasion with the letters that it is due."""

    occasion: Occasion
    groups: list[DueGroup] = field(default_factory=list)

    @property
    def count(self) -> int:
        return sum(group.count for group in self.groups)

    @property
    def corrections(self) -> int:
        return sum(group.count for group in self.groups if group.is_correction)

    @property
    def cause(self) -> str:
        """Such as "Preisanpassung, Tarifwechsel" or "Berichtigung"."""
        causes = {cause for g in self.groups if not g.is_correction for cause in g.causes}
        if causes & ROUND_CAUSES:  # one that nobody was told of is no correction to anyone
            causes = causes - ROUND_CAUSES | {Cause.ROUND}
        labels = [cause.label for cause in Cause if cause in causes]
        return (
            ", ".join([*labels, *(["Berichtigung"] if self.corrections else [])]) or "Neue Preise"
        )


@dataclass(frozen=True, kw_only=True)
class OpenOccasions:
    """These are all occasions with letters due, the oldest first, as they should go out."""

    current: list[OpenOccasion]
    older: list[OpenOccasion]  # never told, and long past
    is_complete: bool

    @property
    def older_count(self) -> int:
        return sum(each.count for each in self.older)


def open_occasions(*, today: date) -> OpenOccasions:
    """Return what there is to tell. What was told wrongly is current, whatever its age."""
    backlog = Backlog()
    groups = sorted(backlog.groups(), key=lambda group: (group.on, group.version_id))
    keys = {group.version_id for group in groups}
    versions = TariffVersion.objects.select_related("tariff").in_bulk(keys)
    approved = PriceRound.objects.announced().filter(version__in=keys)
    rounds = {(each.version_id, each.effective_on): each for each in approved.defer("result")}
    current: dict[tuple[int, date], OpenOccasion] = {}
    older: dict[tuple[int, date], OpenOccasion] = {}
    for group in groups:
        day, key = group.on, (group.version_id, group.on)
        if is_listed(
            on=day, is_correction=group.is_correction, has_round=key in rounds, today=today
        ):
            occasion = Occasion(version=versions[key[0]], on=day, price_round=rounds.get(key))
            is_old = day < today - LOOK_BACK and not group.is_correction
            (older if is_old else current).setdefault(key, OpenOccasion(occasion)).groups.append(
                group
            )
    return OpenOccasions(
        current=list(current.values()), older=list(older.values()), is_complete=backlog.is_complete
    )
