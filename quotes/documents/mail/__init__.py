"""The one way to send e-mail.

Start at `deliveries.py`, which mails a stored document once. `pacing.py` works off many at the
speed that the server allows, and `smtp.py` talks to it.
"""

from quotes.documents.mail.deliveries import (
    LONGEST_SENDING,
    cautions_about,
    flag_interrupted_deliveries,
    mail_document,
    prepare_delivery,
    revive_retries,
    send_delivery,
)
from quotes.documents.mail.messages import MailNotConfigured, mail_is_configured
from quotes.documents.mail.pacing import next_attempt_at, send_waiting
from quotes.documents.mail.staff import mail_staff

__all__ = [
    "LONGEST_SENDING",
    "MailNotConfigured",
    "cautions_about",
    "flag_interrupted_deliveries",
    "mail_document",
    "mail_is_configured",
    "mail_staff",
    "next_attempt_at",
    "prepare_delivery",
    "revive_retries",
    "send_delivery",
    "send_waiting",
]
