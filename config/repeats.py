"""The one guard against a form that arrives twice, by a double click or a repeated POST.

Django masks the CSRF token anew each time it renders a page, so the token already tells one
rendering of a form from the next. For htmx, `shell.js` names the click in a header. The first
request claims a row. A repeat finds that row, waits for its answer, and gets the same. Only a
server error is never given again.
"""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from hashlib import sha256
from http import HTTPStatus
from typing import Any

from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.core.files.uploadedfile import UploadedFile
from django.db import Error, IntegrityError, connection, transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.middleware.csrf import CSRF_TOKEN_LENGTH
from django.utils import timezone
from django.utils.crypto import salted_hmac

from config.models import Submission
from config.operation.trouble import trouble_page

PATIENCE_SECONDS = 60
DOUBLE_CLICK = timedelta(seconds=5)
FORM_TYPES = ("application/x-www-form-urlencoded", "multipart/form-data")
LEADING_ON = ("Location", "HX-Redirect", "HX-Location", "HX-Refresh")
NOT_REPEATED = "Dieses Formular war schon abgeschickt und wurde nicht noch einmal ausgeführt."
VOID_CLAIM = "void_claim"
SERVER_ERROR = HTTPStatus.INTERNAL_SERVER_ERROR  # and all above it


def shown_once(response: HttpResponse) -> HttpResponse:
    """Mark an answer that holds a secret. It is not kept, and a repeat leads back to the form."""
    response.holds_secret = True  # type: ignore[attr-defined]
    return response


class RepeatMiddleware:
    """This middleware lets a sent form take effect once, and answers each repeat as the first."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.method != "POST":
            return self.get_response(request)
        attempt = request.attempt = _Attempt()  # type: ignore[attr-defined]
        with connection.execute_wrapper(attempt.watch_statement):
            response = self.get_response(request)
        try:
            attempt.settle(request, response)
        except Error:
            # The claim stays open, so nothing happens twice. Only the browser can now remember
            # that it stands for nothing.
            is_void = response.status_code >= SERVER_ERROR and not attempt.has_committed
            if is_void and (claim := attempt.submission):
                response.set_cookie(VOID_CLAIM, _name_of(claim), httponly=True, samesite="Lax")
        return response

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        """Claim the form, or answer its repeat. By now the CSRF token has been checked."""
        if request.method != "POST" or not (page := _page_of(request)):
            return None
        submission = Submission(page=page, fingerprint=_fingerprint(request, page))
        same = Submission.objects.filter(pk=submission.pk)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            first = same.first()
            if first is None and _claim(submission):
                request.attempt.begin(request, submission)  # type: ignore[attr-defined]
                return None
            if first and request.COOKIES.get(VOID_CLAIM) == _name_of(first):
                same.filter(received_at=first.received_at).delete()
                continue
            if first and first.status and first.status >= SERVER_ERROR:
                same.delete()
                return _ask_before_repeating(request)
            if first and first.status:
                return _answer_again(request, first)
            time.sleep(0.1)
        return trouble_page(
            request,
            heading="Das Formular ist schon abgeschickt",
            advice="Es wird noch bearbeitet oder wurde unterbrochen. Bitte sehen Sie nach, ob Ihre "
            "Änderung angekommen ist, bevor Sie das Formular neu öffnen.",
            status=HTTPStatus.CONFLICT,
        )


@dataclass
class _Attempt:
    """One request's hold on its submission, and what the request has done since."""

    submission: Submission | None = None
    earlier_messages: list[Message] = field(default_factory=list)
    has_committed: bool = False

    def begin(self, request: HttpRequest, submission: Submission) -> None:
        self.submission, self.earlier_messages = submission, _waiting_messages(request)

    def watch_statement(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        result, context = execute(sql, *arguments), arguments[-1]
        has_altered = str(sql).startswith(("UPDATE", "DELETE")) and context["cursor"].rowcount
        if self.submission and (has_altered or str(sql).startswith("INSERT")):
            transaction.on_commit(self._note_commit)
        return result

    def _note_commit(self) -> None:
        self.has_committed = True

    def settle(self, request: HttpRequest, response: HttpResponseBase) -> None:
        """Keep the answer if the form took effect. If not, the very same may be sent again."""
        if not (submission := self.submission):
            return
        said = _waiting_messages(request)[len(self.earlier_messages) :]
        leads_on = any(header in response for header in LEADING_ON)
        is_refused = any(message.level == messages.ERROR for message in said)
        took_effect = self.has_committed or (leads_on and not is_refused)
        if not (took_effect and isinstance(response, HttpResponse)):
            Submission.objects.filter(pk=submission.pk).delete()
            return
        if hasattr(response, "holds_secret"):
            response = HttpResponseRedirect(request.get_full_path())
        submission.status, submission.headers = response.status_code, dict(response.headers)
        submission.content = response.content
        submission.messages = json.dumps(said, cls=MessageEncoder)
        with transaction.atomic():
            # Who sends A, then B, then A again with one token means to go back to A.
            Submission.objects.filter(page=submission.page, status__isnull=False).delete()
            submission.save()


def _page_of(request: HttpRequest) -> str | None:
    """Tell which rendering of a form was sent. Live previews and cookie tokens name none."""
    token = request.POST.get("csrfmiddlewaretoken", "")
    masked_token = token if len(token) == CSRF_TOKEN_LENGTH else None
    name = request.headers.get("X-Submission") or masked_token
    if not (name and request.user.is_authenticated):
        return None
    return sha256(f"{request.user.pk} {name}".encode()).hexdigest()


def _fingerprint(request: HttpRequest, page: str) -> str:
    files = [
        (name, upload.name, _checksum(upload))
        for name in sorted(request.FILES)
        for upload in request.FILES.getlist(name)
    ]
    content = sorted(request.POST.lists()) if request.content_type in FORM_TYPES else request.body
    sent = repr((page, request.get_full_path(), content, files))
    # Keyed, since a form may hold a password.
    return salted_hmac("submission", sent, algorithm="sha256").hexdigest()


def _checksum(upload: UploadedFile) -> str:
    checksum = sha256()
    for chunk in upload.chunks():
        checksum.update(chunk)
    upload.seek(0)
    return checksum.hexdigest()


def _claim(submission: Submission) -> bool:
    try:
        with transaction.atomic():
            submission.save(force_insert=True)
    except IntegrityError:
        return False
    return True


def _name_of(claim: Submission) -> str:
    """The time tells this claim from a later one for the same form."""
    return f"{claim.fingerprint}-{claim.received_at.timestamp()}"


def _ask_before_repeating(request: HttpRequest) -> HttpResponse:
    return trouble_page(
        request,
        heading="Ein Teil ist vielleicht schon gespeichert",
        advice="Beim ersten Absenden trat mittendrin ein Fehler auf. Bitte sehen Sie in einem "
        "neuen Tab nach, ob Ihre Änderung angekommen ist. Fehlt sie, senden Sie das Formular noch "
        "einmal ab; dann wird es ausgeführt.",
        status=HTTPStatus.CONFLICT,
    )


def _answer_again(request: HttpRequest, first: Submission) -> HttpResponse:
    # After a double click the browser drops the first answer, and its messages with it.
    waiting = _waiting_messages(request)
    for message in json.loads(first.messages, cls=MessageDecoder):
        if message not in waiting:
            messages.add_message(request, message.level, message.message, message.extra_tags)
    answer = {"content": bytes(first.content), "status": first.status, "headers": first.headers}
    location = first.headers.get("Location")
    response = HttpResponseRedirect(location, **answer) if location else HttpResponse(**answer)
    is_late = timezone.now() - first.received_at > DOUBLE_CLICK
    if is_late and any(header in response for header in LEADING_ON):
        messages.info(request, NOT_REPEATED)
    return response


def _waiting_messages(request: HttpRequest) -> list[Message]:
    """Read the messages for the next page, and leave them waiting."""
    storage: Any = messages.get_messages(request)
    if storage.used:
        return []
    waiting = list(storage)
    storage.used = False
    return waiting
