"""Addresses and headers in the ASCII that mail servers take, where Django's own falls short."""

from email.header import Header
from email.utils import formataddr
from typing import Any, NamedTuple

import idna
from django.core.mail import EmailMessage

from pricing.engine.errors import Refusal, quoted

LONGEST_LINE = 76  # RFC 2047, which leaves 75 characters for an encoded word


class Sender(NamedTuple):
    """A sender is the name that a reader sees, and the address that the server checks."""

    name: str
    address: str


class Mail(EmailMessage):
    """A mail keeps to IDNA 2008 in its addresses, and to RFC 2047 in its subject and sender."""

    def __init__(self, *, sender: Sender, **parts: Any) -> None:
        for name in ("to", "cc", "bcc", "reply_to"):
            parts[name] = [ascii_address(address) for address in parts.get(name, [])]
        super().__init__(from_email=ascii_address(sender.address), **parts)
        self.sender_name = sender.name

    def message(self, **options: Any) -> Any:
        message = super().message(**options)
        if _needs_encoding(subject := str(self.subject)):
            message.replace_header("Subject", _encoded(subject, header="Subject"))
        if _needs_encoding(self.sender_name):
            sender = f"{_encoded(self.sender_name, header='From')}\n <{self.from_email}>"
        else:
            sender = formataddr((self.sender_name, self.from_email))
        message.replace_header("From", sender)
        return message


def ascii_address(address: str) -> str:
    """Return `a@xn--strae-oqa.de` for `a@straße.de`. Django would send to `a@strasse.de`."""
    mailbox, _, domain = address.rpartition("@")
    if domain.isascii():
        return address
    try:
        return f"{mailbox}@{idna.encode(domain, uts46=True).decode()}"
    except UnicodeError as error:
        raise Refusal(f"{quoted(address)} ist keine gültige E-Mail-Adresse.") from error


def _needs_encoding(text: str) -> bool:
    """Text that only looks like an encoded word would be decoded by its reader."""
    return not text.isascii() or "=?" in text


def _encoded(text: str, *, header: str) -> str:
    return Header(text, "utf-8", maxlinelen=LONGEST_LINE, header_name=header).encode()
