"""Handing mails to the server, and what its answers mean."""

import re
import smtplib
import ssl
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from textwrap import shorten
from typing import Self

from django.conf import settings
from django.core.mail import EmailMessage

from pricing.engine.errors import Refusal
from quotes.documents.mail.messages import one_line
from quotes.documents.mail.smtp import EmailBackend

SIGN_IN_REQUIRED = 530
LONGEST_REPLY = 200
INTERRUPTED = (
    "Der Versand wurde unterbrochen. Ob die E-Mail angekommen ist, lässt sich nicht sagen."
)


class Verdict(Enum):
    """A verdict says what became of a mail, and whether the next one would fare the same."""

    SENT = auto()
    REFUSED = auto()  # this mail, for good
    LATER = auto()  # a 4xx answer
    UNREACHABLE = auto()
    LOCKED_OUT = auto()  # every mail, until the settings are mended
    OVER_QUOTA = auto()  # every mail, until the next day
    UNKNOWN = auto()


@dataclass(frozen=True)
class ServerAnswer:
    """This is a verdict with its reason in German."""

    verdict: Verdict
    reason: str = ""


# Microsoft 365 refuses the sending mailbox only after a mail's content, as if that were at fault,
# and shuts it for a while if we go on.
_MAILBOX_TROUBLES = {
    r"SubmissionQuotaExceeded": ServerAnswer(
        Verdict.OVER_QUOTA, "Das Postfach des Absenders hat sein Tageslimit erreicht."
    ),
    r"SendAsDenied|^5\d\d 5\.7\.60\b": ServerAnswer(
        Verdict.LOCKED_OUT,
        "Das Postfach darf nicht unter dieser Absenderadresse senden. Bitte TARIFWERK_MAIL_FROM "
        "prüfen oder ihm das Recht „Senden als“ geben.",
    ),
    r"^554 5\.2\.2\b": ServerAnswer(
        Verdict.LOCKED_OUT, "Das Postfach des Absenders ist voll. Bitte dort Platz schaffen."
    ),
    r"^550 5\.2\.25[1-5]\b": ServerAnswer(
        Verdict.LOCKED_OUT,
        "Das Postfach des Absenders ist nach zu vielen Fehlern für eine Weile gesperrt.",
    ),
}


class MailServer:
    """This takes one mail after the other over the same connection. Use it in a `with` block."""

    def __init__(self) -> None:
        self._backend = EmailBackend()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._hang_up()

    def send(self, message: EmailMessage) -> ServerAnswer:
        was_connected = self._backend.connection is not None
        answer = self._connect() or self._hand_over(message)
        if answer.verdict is Verdict.UNREACHABLE and was_connected:
            # Servers hang up after so many mails. This one has not left, so it can go again.
            answer = self._connect() or self._hand_over(message)
        return answer

    def _connect(self) -> ServerAnswer | None:
        try:
            self._backend.open()
        except Refusal as refusal:
            return ServerAnswer(Verdict.LOCKED_OUT, str(refusal))
        except smtplib.SMTPResponseException as error:
            is_sign_in = isinstance(error, smtplib.SMTPAuthenticationError)
            what = "die Anmeldung" if is_sign_in else "die Verbindung"
            if _is_temporary(error.smtp_code):
                return ServerAnswer(Verdict.UNREACHABLE, _refused(what, error))
            advice = " Bitte die Zugangsdaten prüfen." if is_sign_in else ""
            return ServerAnswer(Verdict.LOCKED_OUT, _refused(what, error) + advice)
        except (smtplib.SMTPNotSupportedError, ssl.SSLCertVerificationError, ValueError) as error:
            reason = f"Der Mailserver {settings.EMAIL_HOST} passt nicht zu den Einstellungen"
            return ServerAnswer(Verdict.LOCKED_OUT, f"{reason} ({error}).")
        except OSError as error:
            return _unreachable(error)
        return None

    def _hand_over(self, message: EmailMessage) -> ServerAnswer:
        try:
            self._backend.send_messages([message])
        except (OSError, ValueError) as error:
            answer = self._meaning_of(error, message)
            self._hang_up()
            return answer
        return ServerAnswer(Verdict.SENT)

    def _meaning_of(self, error: Exception, message: EmailMessage) -> ServerAnswer:
        if isinstance(error, ValueError):
            return ServerAnswer(Verdict.REFUSED, f"Die E-Mail ließ sich nicht erstellen ({error}).")
        what = "die E-Mail"
        if isinstance(error, smtplib.SMTPRecipientsRefused):
            address, reply = next(iter(error.recipients.items()))
            what = "den Empfänger" if [address] == message.to else f"den Empfänger {address}"
            error = smtplib.SMTPResponseException(*reply)
        if not isinstance(error, smtplib.SMTPResponseException):
            if getattr(self._backend.connection, "has_begun_content", True):
                return ServerAnswer(Verdict.UNKNOWN, INTERRUPTED)
            return _unreachable(error)
        if isinstance(error, smtplib.SMTPDataError) and (trouble := _mailbox_trouble(error)):
            return trouble
        if _is_temporary(error.smtp_code):
            return ServerAnswer(Verdict.LATER, _refused(f"{what} vorerst", error))
        if isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code != 552:  # too large
            what = "den Absender"
        if what == "den Absender" or error.smtp_code == SIGN_IN_REQUIRED:
            return ServerAnswer(Verdict.LOCKED_OUT, _refused(what, error))
        return ServerAnswer(Verdict.REFUSED, _refused(what, error))

    def _hang_up(self) -> None:
        with suppress(OSError):
            self._backend.close()


def _is_temporary(code: int) -> bool:
    return code // 100 == 4


def _unreachable(error: Exception) -> ServerAnswer:
    reason = f"Der Mailserver {settings.EMAIL_HOST} ist nicht erreichbar ({error})."
    return ServerAnswer(Verdict.UNREACHABLE, reason)


def _mailbox_trouble(error: smtplib.SMTPResponseException) -> ServerAnswer | None:
    reply = _reply_of(error)
    for sign, answer in _MAILBOX_TROUBLES.items():
        if re.search(sign, reply):
            gist, _, _dump = reply.partition("; Failed to process message")
            gist = shorten(gist, LONGEST_REPLY, placeholder=" …")
            return replace(answer, reason=f"{answer.reason} Der Mailserver meldet: „{gist}“.")
    return None


def _refused(what: str, error: smtplib.SMTPResponseException) -> str:
    return f"Der Mailserver hat {what} abgelehnt ({_reply_of(error)})."


def _reply_of(error: smtplib.SMTPResponseException) -> str:
    text = error.smtp_error
    words = one_line(text.decode(errors="replace") if isinstance(text, bytes) else text)
    return f"{error.smtp_code} {words}"
