"""Working off many mails, no faster than the server allows."""

from datetime import datetime, timedelta
from time import monotonic

from django.conf import settings
from django.db.models import Min, Q, QuerySet
from django.utils import timezone

from quotes.documents.mail.deliveries import attempt, is_due
from quotes.documents.mail.messages import MailNotConfigured, mail_is_configured
from quotes.documents.mail.server import MailServer, Verdict
from quotes.models import Delivery

Status = Delivery.Status

MINUTE = timedelta(seconds=62)  # the server's clock starts a little after ours
MOST_AT_ONCE = 200


def send_waiting(deliveries: QuerySet[Delivery], *, seconds: float) -> None:
    """Send the pending ones that are due over one connection, while time and pace allow."""
    if not mail_is_configured():
        raise MailNotConfigured
    waiting, deadline = deliveries.filter(status=Status.PENDING), monotonic() + seconds
    due = waiting.filter(is_due(timezone.now())).order_by("pk")
    was_put_off = False
    with MailServer() as server:
        for delivery in due.select_related("document__supplier").defer("document__data")[
            :MOST_AT_ONCE
        ]:
            now = timezone.now()
            if _pace_allows_at(now) > now:
                return
            claim_if = Q(status=Status.PENDING) & is_due(now)
            answer = attempt(delivery, server, claim_if=claim_if, is_unattended=True)
            if answer is None:
                continue
            if answer.verdict in (Verdict.LOCKED_OUT, Verdict.OVER_QUOTA, Verdict.UNREACHABLE):
                _share_fate(waiting, delivery)
                return
            if answer.verdict is Verdict.LATER and was_put_off:
                # One refusal may be about its recipient. Two in a row are about our speed.
                waiting.filter(is_due(now)).update(not_before=now + MINUTE)
                return
            was_put_off = answer.verdict is Verdict.LATER
            if monotonic() > deadline:
                return


def next_attempt_at(deliveries: QuerySet[Delivery], *, now: datetime) -> datetime | None:
    """Return when the next of them may be sent, `now` at the earliest, or None if none waits."""
    waiting = deliveries.filter(status=Status.PENDING)
    if waiting.filter(is_due(now)).exists():
        return _pace_allows_at(now)
    first_due = waiting.aggregate(first=Min("not_before"))["first"]
    return first_due and max(first_due, _pace_allows_at(now))


def _pace_allows_at(now: datetime) -> datetime:
    """The mails of all processes count, since the server counts them together too."""
    limit = settings.EMAIL_PER_MINUTE
    if not limit:
        return now
    recent = Delivery.objects.filter(attempted_at__gt=now - MINUTE).order_by("-attempted_at")
    oldest_that_counts = recent.values_list("attempted_at", flat=True)[limit - 1 : limit]
    return next((moment + MINUTE for moment in oldest_that_counts if moment), now)


def _share_fate(waiting: QuerySet[Delivery], tried: Delivery) -> None:
    """Spare the others a try that would end the same way, and might lock the account."""
    waiting.update(
        status=tried.status,
        error=tried.error,
        not_before=tried.not_before,
        changed_at=tried.changed_at,
    )
