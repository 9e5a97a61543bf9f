"""What a mail holds: its sender, addresses, text and attachments."""

from email.utils import parseaddr

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from pricing.engine.errors import Refusal, quoted
from pricing.models import Supplier
from quotes.documents.mail.headers import Mail, Sender, ascii_address
from quotes.documents.store import FileNames, read_pdf
from quotes.models import Delivery

MAX_ADDRESS = 254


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


def message_of(delivery: Delivery) -> Mail:
    """Return the mail with its document and that document's enclosures."""
    document, supplier = delivery.document, delivery.document.supplier
    message = Mail(
        sender=sender_for(supplier),
        subject=delivery.subject,
        body=delivery.body,
        to=[delivery.recipient],
        cc=delivery.cc,
        bcc=delivery.bcc,
        reply_to=[supplier.email] if supplier.email else [],
    )
    names = FileNames()
    for attached in [document, *document.enclosures.defer("data").order_by("pk")]:
        message.attach(names.for_document(attached), read_pdf(attached), "application/pdf")
    return message


def sender_for(supplier: Supplier | None) -> Sender:
    """Return the installation's sender address, or else the supplier's, under a name."""
    address = parseaddr(settings.DEFAULT_FROM_EMAIL)[1] or (supplier.email if supplier else "")
    if not _is_address(address):
        raise Refusal("Es fehlt ein gültiger Absender. Bitte die E-Mail des Anbieters eintragen.")
    return Sender(one_line(supplier.name) if supplier else "Tarifwerk", address)


def checked_address(text: str) -> str:
    """Return the address without the space around it, or refuse it."""
    address = text.strip()
    if not _is_address(address):
        raise Refusal(f"{quoted(address)} ist keine gültige E-Mail-Adresse.")
    return address


def one_line(text: str) -> str:
    """Return the text as a header may hold it."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _is_address(text: str) -> bool:
    try:
        validate_email(text)
        return len(ascii_address(text)) <= MAX_ADDRESS
    except (ValidationError, Refusal):
        return False
