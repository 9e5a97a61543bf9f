"""Plain mails to staff, which carry no document and leave no record."""

from collections.abc import Sequence

from pricing.engine.errors import Refusal
from pricing.models import Supplier
from quotes.documents.mail.headers import Mail
from quotes.documents.mail.messages import (
    checked_address,
    mail_is_configured,
    one_line,
    sender_for,
)
from quotes.documents.mail.server import MailServer, Verdict


def mail_staff(*, recipients: Sequence[str], subject: str, body: str) -> None:
    """Send one mail to all recipients at once, or refuse with the reason why it did not go."""
    if not mail_is_configured():
        raise Refusal("Der E-Mail-Versand ist nicht eingerichtet.")
    message = Mail(
        subject=one_line(subject),
        body=body,
        sender=sender_for(Supplier.objects.exclude(email="").order_by("pk").first()),
        to=list(map(checked_address, recipients)),
    )
    with MailServer() as server:
        answer = server.send(message)
    if answer.verdict is not Verdict.SENT:
        raise Refusal(answer.reason)
