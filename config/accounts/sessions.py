"""What ends a session: the idle time-out, a change of the second factor, and switching off."""

from collections.abc import Callable
from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.mfa import signals as mfa_signals
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions.models import Session
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from config.accounts.second_factor.operations import app_id_of, current_policy
from pricing.common.pages import StaffRequest, is_htmx

ACTIVE_AT = "active_at"
PROVEN_APP = "proven_app"
# Noting every request would make each one write to the database.
ACTIVITY_STEP_SECONDS = 30
OPEN_BEFORE_SETUP = {"mfa_activate_totp", "account_reauthenticate", "admin:logout"}


class SessionGuardMiddleware(MiddlewareMixin):
    """This middleware ends sessions that lay idle or never proved their user's second factor.

    So a view that signs someone in without asking for the code still opens nothing.
    """

    def process_view(
        self, request: StaffRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponse | None:
        if not getattr(view, "login_required", True):
            return None
        if _has_idled(request):
            return sign_out(request, "Sie waren eine Weile nicht aktiv und wurden abgemeldet.")
        app_id = app_id_of(request.user)
        if request.session.get(PROVEN_APP) != app_id:
            return sign_out(request, "Ihr zweiter Faktor wurde geändert. Bitte neu anmelden.")
        _note_activity(request)
        if app_id is None and current_policy().demands_second_factor_of(request.user):
            return _insist_on_setup(request)
        return None


def signed_in_recently(request: Any) -> bool:
    """Tell whether the user has just proved who they are, so that asking again would only annoy."""
    proofs = get_authentication_records(request, request.user)
    since = timezone.now().timestamp() - settings.ACCOUNT_REAUTHENTICATION_TIMEOUT
    return any(proof["at"] > since for proof in proofs)


def sign_out(request: HttpRequest, reason: str) -> HttpResponse:
    """End the session, and lead to the login page, which says why."""
    auth.logout(request)
    messages.info(request, reason)
    return redirect_to_login(request.get_full_path() if request.method == "GET" else "/")


def _has_idled(request: HttpRequest) -> bool:
    if not (settings.IDLE_TIMEOUT and ACTIVE_AT in request.session):
        return False
    idle_seconds = timezone.now().timestamp() - request.session[ACTIVE_AT]
    return idle_seconds > settings.IDLE_TIMEOUT.total_seconds()


def _note_activity(request: HttpRequest) -> None:
    if not settings.IDLE_TIMEOUT:
        return
    now = timezone.now().timestamp()
    noted = request.session.setdefault(ACTIVE_AT, now)
    may_be_polling = is_htmx(request) and request.method == "GET"
    if now - noted > ACTIVITY_STEP_SECONDS and not may_be_polling:
        request.session[ACTIVE_AT] = now


def _insist_on_setup(request: HttpRequest) -> HttpResponse | None:
    if request.resolver_match and request.resolver_match.view_name in OPEN_BEFORE_SETUP:
        return None
    if is_htmx(request):
        advice = "Bitte richten Sie zuerst in einem neuen Tab Ihren zweiten Faktor ein."
        return HttpResponse(advice, "text/plain; charset=utf-8", status=403)
    return redirect("mfa_activate_totp")


@receiver(pre_save, sender=User)
def _end_sessions_at_a_switch(instance: User, **_: Any) -> None:
    """Django only ignores the sessions of a user who is off, so they would return with the user."""
    if not User.objects.filter(pk=instance.pk).exclude(is_active=instance.is_active).exists():
        return
    for session in Session.objects.filter(expire_date__gt=timezone.now()):
        if session.get_decoded().get(auth.SESSION_KEY) == str(instance.pk):
            session.delete()


@receiver(mfa_signals.authenticator_used)
@receiver(mfa_signals.authenticator_added)
@receiver(mfa_signals.authenticator_removed)
def _note_proven_app(request: HttpRequest, user: User, **_: Any) -> None:
    request.session[PROVEN_APP] = app_id_of(user)
