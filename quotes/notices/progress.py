"""How far a run has come."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from pricing.models import PriceRound
from quotes.models import Delivery, Notice, NoticeRun

LONGEST_SILENCE = timedelta(minutes=1)
UNDELIVERED = (Delivery.Status.FAILED, Delivery.Status.UNKNOWN)
_NOT_WORTH_SENDING = Q(delivery__status__in=UNDELIVERED) & (
    Q(correction__isnull=False) | Notice.IS_VOID
)


@dataclass(frozen=True, kw_only=True)
class RunProgress:
    """A run's progress counts its letters and mails by how far each has come."""

    total: int
    issued: int
    failed: int
    needless: int  # no longer due; they are not in the total
    mails: dict[str, int]  # by status, without those that went by post after all
    print_files: list[tuple[int, int]]  # each one's number, and how many letters it holds
    is_stalled: bool
    paused_until: datetime | None  # when the mail server will take the next mail

    @property
    def is_issuing(self) -> bool:
        return self.issued + self.failed < self.total

    @property
    def mail_total(self) -> int:
        return sum(self.mails.values())

    @property
    def undelivered(self) -> int:
        return sum(self.mails[status] for status in UNDELIVERED)

    @property
    def steps(self) -> int:
        return self.total + self.mail_total

    @property
    def steps_done(self) -> int:
        return self.issued + self.failed + self.mail_total - self.mails[Delivery.Status.PENDING]


def progress_of(run: NoticeRun, *, now: datetime) -> RunProgress:
    """Count what a run has done so far, and what is left."""
    letters = _counted(run.notices.all(), "status")
    failed = run.notices.still_failed().count() if letters[Notice.Status.FAILED] else 0
    needless = letters[Notice.Status.NEEDLESS] + letters[Notice.Status.FAILED] - failed
    by_mail = run.notices.filter(delivery__isnull=False, print_file=None).exclude(
        _NOT_WORTH_SENDING
    )
    mails = _counted(by_mail, "delivery__status")
    return RunProgress(
        total=letters.total() - needless,
        needless=needless,
        issued=letters[Notice.Status.ISSUED],
        failed=failed,
        mails={status: mails[status] for status in Delivery.Status.values},
        print_files=sorted(
            _counted(run.notices.filter(print_file__isnull=False), "print_file").items()
        ),
        is_stalled=not run.finished_at and now - run.worked_at > LONGEST_SILENCE,
        paused_until=run.worked_at if not run.finished_at and run.worked_at > now else None,
    )


def runs_under_way() -> QuerySet[NoticeRun]:
    """Return the runs that still have letters to issue or mails to send."""
    return NoticeRun.objects.filter(finished_at=None).select_related("version__tariff")


def runs_with_failures(*, since: datetime) -> list[NoticeRun]:
    """Return the runs finished `since` then in which a letter or a mail has not gone out."""
    finished = NoticeRun.objects.filter(finished_at__gte=since).select_related("version__tariff")
    current = finished.exclude(price_round__status=PriceRound.Status.SUPERSEDED)
    failed = Notice.objects.still_failed().filter(run=OuterRef("pk"))
    with_mails = undelivered_notices().values("run")
    return list(current.filter(Exists(failed) | Q(pk__in=with_mails)))


def undelivered_notices() -> QuerySet[Notice]:
    """Return those that still hold, and have reached their customer neither by mail nor by post."""
    undelivered = Notice.objects.filter(delivery__status__in=UNDELIVERED, print_file=None)
    return undelivered.exclude(_NOT_WORTH_SENDING)


def _counted(notices: QuerySet[Notice], field: str) -> Counter[Any]:
    return Counter(dict(notices.order_by().values_list(field).annotate(Count("pk"))))
