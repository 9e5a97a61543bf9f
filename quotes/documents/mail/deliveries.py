"""Mailing a stored document.

A delivery is first recorded, then claimed, then sent. So no two processes send the same mail,
and one that was under way in a crash is found and flagged.
"""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from django_tasks import task

from pricing.engine.errors import Refusal
from quotes.documents.mail.messages import (
    MailNotConfigured,
    checked_address,
    mail_is_configured,
    message_of,
    one_line,
)
from quotes.documents.mail.server import INTERRUPTED, MailServer, ServerAnswer, Verdict
from quotes.documents.signals import mail_cautions
from quotes.models import Delivery, Document

Status = Delivery.Status

LONGEST_SENDING = timedelta(minutes=5)
RETRY_AFTER_MINUTES = (1, 2, 5, 10, 30, 60, 120, 240, 480)
QUOTA_PERIOD = timedelta(hours=24)  # the server counts the last 24 hours, not a calendar day


def cautions_about(document: Document) -> list[str]:
    """Return what a person should know before this document is mailed, such as that it is old."""
    return [caution for _, caution in mail_cautions.send(Document, document=document) if caution]


def prepare_delivery(
    *,
    document: Document,
    recipient: str,
    subject: str,
    body: str,
    cc: Sequence[str] = (),
    bcc: Sequence[str] = (),
) -> Delivery:
    """Return a pending delivery, not yet saved, so that a batch of them takes one insert."""
    return Delivery(
        document=document,
        recipient=checked_address(recipient),
        cc=list(map(checked_address, cc)),
        bcc=list(map(checked_address, bcc)),
        subject=one_line(subject)[: Delivery.SUBJECT_LENGTH],
        body=body,
    )


def mail_document(
    *,
    document: Document,
    recipient: str,
    subject: str,
    body: str,
    cc: Sequence[str] = (),
    bcc: Sequence[str] = (),
    even_if_outdated: bool = False,
) -> Delivery:
    """Record and send a mail at once. Its `status` and `error` tell how it went."""
    _check_mailable(document, even_if_outdated=even_if_outdated)
    delivery = prepare_delivery(
        document=document, recipient=recipient, subject=subject, body=body, cc=cc, bcc=bcc
    )
    delivery.save()
    return _send_alone(delivery, if_in=[Status.PENDING])


def send_delivery(
    *, delivery: Delivery, even_if_unknown: bool = False, even_if_outdated: bool = False
) -> Delivery:
    """Send a pending or failed delivery, and leave any other as it is. Not within a transaction.

    Only a person who knows that the mail may arrive twice asks for `even_if_unknown`.
    """
    _check_mailable(delivery.document, even_if_outdated=even_if_outdated)
    sendable = [Status.PENDING, Status.FAILED, *([Status.UNKNOWN] if even_if_unknown else [])]
    return _send_alone(delivery, if_in=sendable)


@task()
def retry_delivery(delivery_id: int) -> None:
    """Try a mail again that the server has put off, unless its document is outdated by now."""
    waiting = Delivery.objects.filter(pk=delivery_id, status=Status.PENDING)
    if (delivery := waiting.filter(is_due(timezone.now())).first()) is None:
        return
    try:
        _check_mailable(delivery.document, even_if_outdated=False)
    except Refusal as refusal:
        waiting.update(status=Status.FAILED, error=str(refusal), not_before=None)
    else:
        _send_alone(delivery, if_in=[Status.PENDING], is_unattended=True)


def revive_retries(*, now: datetime) -> None:
    """Queue again the retries that a killed worker took with it. A run sees to its own."""
    overdue = Delivery.objects.filter(
        status=Status.PENDING, notice=None, not_before__lt=now - LONGEST_SENDING
    )
    for pk in overdue.values_list("pk", flat=True):
        with transaction.atomic():
            if overdue.filter(pk=pk).update(not_before=now):
                retry_delivery.enqueue(pk)


def flag_interrupted_deliveries(*, now: datetime) -> int:
    """Mark as unknown the mails that have been `sending` for too long to be still under way."""
    return Delivery.objects.filter(
        status=Status.SENDING, changed_at__lt=now - LONGEST_SENDING
    ).update(status=Status.UNKNOWN, error=INTERRUPTED, changed_at=now)


def is_due(now: datetime) -> Q:
    """Return the condition for deliveries that have not been put off beyond `now`."""
    return Q(not_before=None) | Q(not_before__lte=now)


def attempt(
    delivery: Delivery, server: MailServer, *, claim_if: Q, is_unattended: bool
) -> ServerAnswer | None:
    """Claim the delivery, send it and record how it went. None if it was not ours to claim."""
    row, now = Delivery.objects.filter(pk=delivery.pk), timezone.now()
    with transaction.atomic(durable=True):
        is_ours = row.filter(claim_if).update(
            status=Status.SENDING, attempts=F("attempts") + 1, attempted_at=now, changed_at=now
        )
    delivery.refresh_from_db(fields=["status", "error", "attempts", "not_before", "changed_at"])
    if not is_ours:
        return None
    try:
        answer = server.send(message_of(delivery))
    except Refusal as refusal:
        answer = ServerAnswer(Verdict.REFUSED, str(refusal))
    _record(delivery, answer, is_unattended=is_unattended)
    return answer


def _record(delivery: Delivery, answer: ServerAnswer, *, is_unattended: bool) -> None:
    # A person at the screen would rather hear at once that the server is not there.
    passing = {Verdict.LATER, Verdict.OVER_QUOTA, *([Verdict.UNREACHABLE] if is_unattended else [])}
    delivery.error, delivery.changed_at, delivery.not_before = answer.reason, timezone.now(), None
    if answer.verdict in passing and delivery.attempts <= len(RETRY_AFTER_MINUTES):
        wait = timedelta(minutes=RETRY_AFTER_MINUTES[delivery.attempts - 1])
        if answer.verdict is Verdict.OVER_QUOTA:
            wait = QUOTA_PERIOD
        delivery.status, delivery.not_before = Status.PENDING, delivery.changed_at + wait
    else:
        settled = {Verdict.SENT: Status.SENT, Verdict.UNKNOWN: Status.UNKNOWN}
        delivery.status = settled.get(answer.verdict, Status.FAILED)
    delivery.save(update_fields=["status", "error", "not_before", "changed_at"])


def _send_alone(
    delivery: Delivery, *, if_in: Collection[str], is_unattended: bool = False
) -> Delivery:
    with MailServer() as server:
        answer = attempt(
            delivery, server, claim_if=Q(status__in=if_in), is_unattended=is_unattended
        )
    if answer and delivery.not_before:
        retry_delivery.using(run_after=delivery.not_before).enqueue(delivery.pk)
    return delivery


def _check_mailable(document: Document, *, even_if_outdated: bool) -> None:
    if not mail_is_configured():
        raise MailNotConfigured
    if document.erased_at:
        raise Refusal("Das Dokument wurde mit den Daten des Kunden gelöscht.")
    if not even_if_outdated and (cautions := cautions_about(document)):
        raise Refusal(" ".join([*cautions, "Die E-Mail wurde deshalb nicht gesendet."]))
