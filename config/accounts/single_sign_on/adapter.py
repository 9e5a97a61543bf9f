"""Hands the provider's answer from allauth to `admission.py`."""

import logging
from typing import Any, NoReturn

from allauth.account.internal.stagekit import clear_login
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.base import AuthError
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.shortcuts import redirect

from config.accounts import log
from config.accounts.single_sign_on.admission import admit
from config.accounts.single_sign_on.provider import configured_provider
from pricing.engine.errors import Refusal

logger = logging.getLogger(__name__)

FAILED = (
    "Die Anmeldung mit dem Firmenkonto hat nicht geklappt. Bitte versuchen Sie es noch einmal, "
    "oder wenden Sie sich an Ihre IT."
)


class ProviderAdapter(DefaultSocialAccountAdapter):
    """This adapter settles who the user is before allauth could sign anybody up."""

    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        provider = configured_provider()
        claims = sociallogin.account.extra_data.get("id_token")
        if not (provider and claims):
            turn_away(request, FAILED)
        linking = _linking_user(request, sociallogin)
        try:
            account = admit(
                provider=provider, identity=provider.read_identity(claims), linking=linking
            )
        except Refusal as refusal:
            turn_away(request, str(refusal))
        clear_login(request)  # of an earlier attempt that stopped at the code
        sociallogin.account, sociallogin.user = account, account.user

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: str | None = None,
        exception: Exception | None = None,
        extra_context: dict[str, Any] | None = None,
    ) -> None:
        # Without a state, this is no answer to a sign-in that began here.
        if "state" in (extra_context or {}):
            told = request.GET.get("error_description") or request.GET.get("error")
            cause = f"{exception} {exception.__cause__ or ''}" if exception else told or error
            logger.warning("Single sign-on failed: %r", cause)
            log.record(log.Kind.FAILED, None, f"Firmenkonto: {cause}"[:500].strip())
        is_cancelled = error == AuthError.CANCELLED
        turn_away(request, "Die Anmeldung wurde abgebrochen." if is_cancelled else FAILED)


def turn_away(request: HttpRequest, reason: str) -> NoReturn:
    """End the request on the page from which it set out, and say why."""
    messages.error(request, reason)
    page = "mfa_index" if request.user.is_authenticated else "account_login"
    raise ImmediateHttpResponse(redirect(page))


def _linking_user(request: HttpRequest, sociallogin: SocialLogin) -> User | None:
    asked_by = (sociallogin.state.get("data") or {}).get("linking")
    if asked_by is None:
        return None
    if not (isinstance(request.user, User) and request.user.pk == asked_by):
        turn_away(request, FAILED)
    return request.user
