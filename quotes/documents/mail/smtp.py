"""Django's SMTP backend, with sign-in by OAuth2 or any password, and no partly sent mail."""

import smtplib
from base64 import b64encode
from collections.abc import Sequence
from typing import Any

from django.conf import settings
from django.core.mail.backends import smtp

from quotes.documents.mail import oauth

ACCEPTED = (250, 251)
SIGNED_IN, GO_ON = 235, 334


class Session(smtplib.SMTP):
    """A session is one connection to the mail server."""

    has_begun_content = False  # until then, a broken line means that the mail was not sent

    def login(self, user: str, password: str, **options: Any) -> tuple[int, bytes]:
        """Unlike smtplib's, this takes umlauts, and tries a wrong password only once."""
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        if settings.EMAIL_OAUTH["url"]:
            bearer = f"user={user}\x01auth=Bearer {oauth.access_token()}\x01\x01"
            return self._sign_in("XOAUTH2", [bearer, ""])  # the empty line asks for the reason
        if "PLAIN" in offered:
            return self._sign_in("PLAIN", [f"\0{user}\0{password}"])
        if "LOGIN" in offered:
            return self._sign_in("LOGIN", [user, password])
        return super().login(user, password, **options)

    def mail(self, sender: str, options: Sequence[str] = ()) -> tuple[int, bytes]:
        self.has_begun_content = False
        return super().mail(sender, options)

    def rcpt(self, recip: str, options: Sequence[str] = ()) -> tuple[int, bytes]:
        """smtplib would call a mail sent that only its CC has got."""
        code, text = super().rcpt(recip, options)
        if code not in ACCEPTED:
            raise smtplib.SMTPRecipientsRefused({recip: (code, text)})
        return code, text

    def data(self, msg: Any) -> tuple[int, bytes]:
        self.has_begun_content = True
        return super().data(msg)

    def _sign_in(self, mechanism: str, answers: list[str]) -> tuple[int, bytes]:
        code, text = self.docmd("AUTH", mechanism)
        for answer in answers:
            if code == GO_ON:
                code, text = self.docmd(b64encode(answer.encode()).decode())
        if code != SIGNED_IN:
            oauth.forget_token()
            raise smtplib.SMTPAuthenticationError(code, text)
        return code, text


class TlsSession(Session, smtplib.SMTP_SSL):
    """This session is encrypted from its first byte."""


class EmailBackend(smtp.EmailBackend):
    """This backend sends through a `Session`."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        if settings.EMAIL_OAUTH["url"]:
            self.password = "by token"  # without one, Django would not sign in

    @property
    def connection_class(self) -> type[Session]:
        return TlsSession if self.use_ssl else Session
