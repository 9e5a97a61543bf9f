"""A real SMTP server on loopback."""

import socket
from datetime import timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.utils import timezone

# How Microsoft 365 answers after DATA, down to the dump at the end.
_STORE = "STOREDRV.Submission.Exception"
_DUMP = "Failed to process message due to a permanent exception " + "0.35250:0A00C7, " * 40
SEND_AS_DENIED = f"554 5.2.252 SendAsDenied; not allowed to send as this address; {_DUMP}"
MAILBOX_FULL = f"554 5.2.2 mailbox full; {_STORE}:QuotaExceededException; {_DUMP}"
OVER_QUOTA = f"554 5.2.0 {_STORE}:SubmissionQuotaExceededException; {_DUMP}"
THROTTLED = "550 5.2.251 Sender throttled due to continuous mailbox full errors."


class Mailbox:
    def __init__(self):
        self.messages = []
        self.contents = []  # as they came over the line
        self.recipients = []
        self.refuse = set()  # addresses that the server does not know
        self.greylist = set()  # addresses that it puts off
        self.hangs_up = False  # takes the mail, but drops the line before saying so
        self.after_data = None  # its refusal of every mail, once it has the content
        self.per_minute = self.per_day = self.per_connection = None
        self.password = self.token = None
        self.connections = self.sign_ins = self.throttled = self.refused_after_data = 0
        self._taken_at = []

    async def handle_EHLO(self, server, session, envelope, hostname, responses):
        self.connections += 1
        session.host_name, session.taken = hostname, 0
        return responses

    async def handle_MAIL(self, server, session, envelope, address, options):
        if session.taken == self.per_connection:
            server.transport.abort()
        recent = [at for at in self._taken_at if timezone.now() - at < timedelta(minutes=1)]
        if self.per_minute and len(recent) >= self.per_minute:
            self.throttled += 1
            return "451 4.7.500 Server busy"
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refuse:
            return "550 No such user"
        if address in self.greylist:
            return "450 Greylisted"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        today = [at for at in self._taken_at if timezone.now() - at < timedelta(days=1)]
        is_over_quota = self.per_day and len(today) >= self.per_day
        if refusal := OVER_QUOTA if is_over_quota else self.after_data:
            self.refused_after_data += 1
            return refusal
        self.contents.append(envelope.content)
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        self.recipients += envelope.rcpt_tos
        self._taken_at.append(timezone.now())
        session.taken += 1
        if self.hangs_up:
            server.transport.abort()
        return "250 OK"

    def authenticate(self, server, session, envelope, mechanism, credentials):
        self.sign_ins += 1
        return AuthResult(success=credentials.password.decode() == self.password, handled=False)

    async def auth_XOAUTH2(self, server, arguments):
        self.sign_ins += 1
        given = await server.challenge_auth("")
        if given == f"user=versand\x01auth=Bearer {self.token}\x01\x01".encode():
            return AuthResult(success=True)
        await server.challenge_auth('{"status": "401"}')
        return AuthResult(success=False, handled=False)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@pytest.fixture
def mailbox(settings):
    box = Mailbox()
    server = Controller(
        box,
        hostname="127.0.0.1",
        port=free_port(),
        ready_timeout=30,
        authenticator=box.authenticate,
        auth_require_tls=False,
    )
    box.options = server.SMTP_kwargs  # for the connections to come
    server.start()
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = ""
    settings.EMAIL_USE_TLS = settings.EMAIL_USE_SSL = False
    settings.DEFAULT_FROM_EMAIL = "versand@example.org"
    yield box
    server.stop()
