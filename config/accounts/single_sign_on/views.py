"""The ways to the provider and back."""

import logging
from typing import Any

from allauth.account.decorators import reauthentication_required
from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.adapter import get_adapter
from allauth.socialaccount.providers.base import AuthProcess
from allauth.socialaccount.providers.openid_connect import views as oidc_views
from csp.decorators import csp_replace
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from requests import RequestException

from config.accounts.single_sign_on.adapter import turn_away
from config.accounts.single_sign_on.provider import configured_provider, is_linked
from config.sign_in_settings.environment import PROVIDER_ID
from pricing.common.pages import StaffRequest, render_page, requires

logger = logging.getLogger(__name__)

UNREACHABLE = (
    "Der Anmeldedienst für Firmenkonten antwortet nicht. Bitte versuchen Sie es später noch "
    "einmal, oder wenden Sie sich an Ihre IT."
)


@login_not_required
@never_cache
def begin(request: HttpRequest) -> HttpResponse:
    """Send the visitor to the provider."""
    if not configured_provider() or request.user.is_authenticated:
        return redirect("account_login")
    return _to_provider(request, next_url=get_next_redirect_url(request))


@login_not_required
@never_cache
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    """Take the provider's answer. allauth checks it, and then calls `ProviderAdapter`."""
    if not configured_provider():
        return redirect("account_login")
    try:
        return oidc_views.callback(request, provider_id)
    except RequestException as error:
        logger.warning("The provider does not answer: %s", error)
        turn_away(request, UNREACHABLE)


@requires()
@csp_replace({"form-action": None})  # the form leads to the provider, and wherever that sends on
@reauthentication_required
def link(request: StaffRequest) -> HttpResponse:
    """Let a user who has signed in by password move to their identity at the provider."""
    provider = configured_provider()
    if not provider or is_linked(request.user):
        return redirect("mfa_index")
    if request.method == "POST":
        data = {"linking": request.user.pk}
        return _to_provider(request, next_url=reverse("mfa_index"), data=data)
    return render_page(request, "accounts/link.html", title=f"Mit {provider.name} verbinden")


def _to_provider(request: HttpRequest, **state: Any) -> HttpResponse:
    provider = get_adapter().get_provider(request, PROVIDER_ID)
    try:
        return provider.redirect(request, AuthProcess.LOGIN, **state)
    except (RequestException, KeyError) as error:  # or what answers is no provider
        logger.warning("The provider does not answer: %r", error)
        turn_away(request, UNREACHABLE)
