"""The one way to e-mail a stored document.

A delivery is first recorded, then claimed, then sent. So no two processes send the same mail,
and one that was under way in a crash is found and flagged.
"""

import smtplib
from contextlib import suppress
from datetime import datetime, timedelta
from email.utils import formataddr, parseaddr

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage, get_connection
from django.core.validators import validate_email
from django.db import transaction
from django.db.models import F
from django.utils import timezone

from pricing.engine.errors import Refusal, quoted
from quotes.documents.store import file_name, read_pdf
from quotes.models import Delivery, Document

Status = Delivery.Status

TIMEOUT_SECONDS = 30
LONGEST_SENDING = timedelta(minutes=5)
MAX_ADDRESS = 254
INTERRUPTED = (
    "Der Versand wurde unterbrochen. Ob die E-Mail angekommen ist, lässt sich nicht sagen."
)


class MailNotConfigured(Refusal):
    """This refusal says that there is no mail server, and points to the download."""

    def __init__(self) -> None:
        super().__init__(
            "Der E-Mail-Versand ist nicht eingerichtet. "
            "Sie können das PDF herunterladen und selbst versenden."
        )


def mail_is_configured() -> bool:
    """Tell whether the installation names a mail server."""
    return bool(settings.EMAIL_HOST)


def prepare_delivery(*, document: Document, recipient: str, subject: str, body: str) -> Delivery:
    """Return a pending delivery, not yet saved, so that a batch of them takes one insert."""
    address = recipient.strip()
    if not _is_address(address):
        raise Refusal(f"{quoted(address)} ist keine gültige E-Mail-Adresse.")
    return Delivery(
        document=document,
        recipient=address,
        subject=_one_line(subject)[: Delivery.SUBJECT_LENGTH],
        body=body,
    )


def mail_document(*, document: Document, recipient: str, subject: str, body: str) -> Delivery:
    """Record and send a mail at once. Its `status` and `error` tell how it went."""
    if not mail_is_configured():
        raise MailNotConfigured
    delivery = prepare_delivery(document=document, recipient=recipient, subject=subject, body=body)
    delivery.save()
    return send_delivery(delivery=delivery)


def send_delivery(*, delivery: Delivery, even_if_unknown: bool = False) -> Delivery:
    """Send a pending or failed delivery, and leave any other as it is. Not within a transaction.

    Only a person who knows that the mail may arrive twice asks for `even_if_unknown`.
    """
    if not mail_is_configured():
        raise MailNotConfigured
    sendable = [Status.PENDING, Status.FAILED, *([Status.UNKNOWN] if even_if_unknown else [])]
    row = Delivery.objects.filter(pk=delivery.pk)
    with transaction.atomic(durable=True):
        is_ours = row.filter(status__in=sendable).update(
            status=Status.SENDING, error="", attempts=F("attempts") + 1, changed_at=timezone.now()
        )
    if is_ours:
        status, error = _transmit(delivery)
        row.update(status=status, error=error, changed_at=timezone.now())
    delivery.refresh_from_db(fields=["status", "error", "attempts", "changed_at"])
    return delivery


def flag_interrupted_deliveries(*, now: datetime) -> int:
    """Mark as unknown the mails that have been `sending` for too long to be still under way."""
    return Delivery.objects.filter(
        status=Status.SENDING, changed_at__lt=now - LONGEST_SENDING
    ).update(status=Status.UNKNOWN, error=INTERRUPTED, changed_at=now)


def _transmit(delivery: Delivery) -> tuple[Status, str]:
    # A connection per mail: only then does a broken one say something about this mail.
    connection = get_connection(timeout=settings.EMAIL_TIMEOUT or TIMEOUT_SECONDS)
    try:
        try:
            message = _message(delivery)
            connection.open()
        except (Refusal, OSError) as error:
            return Status.FAILED, _cause(error)
        try:
            connection.send_messages([message])
        except (smtplib.SMTPRecipientsRefused, smtplib.SMTPResponseException, ValueError) as error:
            return Status.FAILED, _cause(error)
        except OSError:
            return Status.UNKNOWN, INTERRUPTED
        return Status.SENT, ""
    finally:
        with suppress(OSError):
            connection.close()


def _message(delivery: Delivery) -> EmailMessage:
    document, supplier = delivery.document, delivery.document.supplier
    sender = parseaddr(settings.DEFAULT_FROM_EMAIL)[1] or supplier.email
    if not (sender.isascii() and _is_address(sender)):
        raise Refusal("Es fehlt ein gültiger Absender. Bitte die E-Mail des Anbieters eintragen.")
    message = EmailMessage(
        subject=delivery.subject,
        body=delivery.body,
        from_email=formataddr((_one_line(supplier.name), sender)),
        to=[delivery.recipient],
        reply_to=[supplier.email] if supplier.email else [],
    )
    message.attach(file_name(document.title), read_pdf(document), "application/pdf")
    return message


def _cause(error: Exception) -> str:
    match error:
        case Refusal():
            return str(error)
        case smtplib.SMTPAuthenticationError():
            return "Der Mailserver hat die Anmeldung abgelehnt. Bitte die Zugangsdaten prüfen."
        case smtplib.SMTPRecipientsRefused():
            reply = _reply(*next(iter(error.recipients.values())))
            return f"Der Mailserver hat den Empfänger abgelehnt ({reply})."
        case smtplib.SMTPResponseException():
            reply = _reply(error.smtp_code, error.smtp_error)
            return f"Der Mailserver hat die E-Mail abgelehnt ({reply})."
        case ValueError():
            return f"Die E-Mail ließ sich nicht erstellen ({error})."
    return f"Der Mailserver {settings.EMAIL_HOST} ist nicht erreichbar ({error})."


def _reply(code: int, text: bytes | str) -> str:
    return _one_line(f"{code} {text.decode(errors='replace') if isinstance(text, bytes) else text}")


def _is_address(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= MAX_ADDRESS


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
