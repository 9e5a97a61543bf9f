"""allauth's views for the second factor, on pages of our own."""

from typing import Any

from allauth.account.views import ReauthenticateView
from allauth.mfa.base import views as base_views
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.views import GenerateRecoveryCodesView, ViewRecoveryCodesView
from allauth.mfa.totp.views import ActivateTOTPView, DeactivateTOTPView
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.decorators import method_decorator

from config.accounts.pages import InShell
from config.accounts.second_factor.forms import CodeForm, ConfirmPasswordForm, SetUpForm
from config.accounts.second_factor.operations import app_id_of, current_policy
from config.accounts.sessions import sign_out, signed_in_recently
from config.accounts.single_sign_on.provider import configured_provider, is_linked
from pricing.common.pages import StaffRequest, render_page, requires


@requires()
def own_account(request: StaffRequest) -> HttpResponse:
    """Show users how they sign in, and what they can change about it."""
    user = request.user
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    context = {
        "has_app": app_id_of(user) is not None,
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
        "is_required": current_policy().demands_second_factor_of(user),
        "provider": configured_provider(),
        "is_linked": is_linked(user),
    }
    return render_page(request, "accounts/own_account.html", context, title="Mein Konto")


@method_decorator(login_not_required, name="dispatch")
class EnterCodeView(InShell, base_views.AuthenticateView):
    """This view is the second step of every sign-in of a user who has a second factor."""

    template_name = "accounts/second_factor/code.html"
    form_class = CodeForm
    title = "Zweiter Faktor"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method == "POST" and "code" not in request.POST:
            return redirect("mfa_authenticate")  # allauth would expect a security key
        return super().dispatch(request, *args, **kwargs)


class ConfirmByPasswordView(InShell, ReauthenticateView):
    """This view makes sure that it is still the user who sits at an open session."""

    template_name = "accounts/second_factor/confirm.html"
    form_class = ConfirmPasswordForm
    title = "Bitte bestätigen"


class ConfirmByCodeView(InShell, base_views.ReauthenticateView):
    """This view confirms a user who has no password, by a code."""

    template_name = "accounts/second_factor/confirm.html"
    form_class = CodeForm
    title = "Bitte bestätigen"


class SetUpView(InShell, ActivateTOTPView):
    """This view shows the QR code, and turns the second factor on."""

    template_name = "accounts/second_factor/set_up.html"
    form_class = SetUpForm
    title = "Zweiten Faktor einrichten"

    def dispatch(self, request: StaffRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if app_id_of(request.user):
            return redirect("mfa_index")
        # Without a password, signing in anew is the only way to confirm.
        if not (request.user.has_usable_password() or signed_in_recently(request)):
            return sign_out(request, "Bitte melden Sie sich zur Bestätigung noch einmal an.")
        return super().dispatch(request, *args, **kwargs)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        is_required = current_policy().demands_second_factor_of(self.request.user)
        return super().get_context_data(**kwargs) | {"is_required": is_required}


class _WithApp(InShell):
    """These pages make sense only for a user who has a second factor."""

    def dispatch(self, request: StaffRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not app_id_of(request.user):
            return redirect("mfa_index")
        return super().dispatch(request, *args, **kwargs)  # type: ignore[misc]


class RecoveryCodesView(_WithApp, ViewRecoveryCodesView):
    """This view shows new recovery codes, once."""

    template_name = "accounts/second_factor/recovery_codes.html"
    title = "Ihre Notfallcodes"


class RenewRecoveryCodesView(_WithApp, GenerateRecoveryCodesView):
    """This view replaces all recovery codes."""

    template_name = "accounts/second_factor/renew.html"
    title = "Neue Notfallcodes"


class RemoveView(_WithApp, DeactivateTOTPView):
    """This view turns the second factor off."""

    template_name = "accounts/second_factor/remove.html"
    title = "Zweiten Faktor entfernen"

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        messages.success(self.request, "Ihr zweiter Faktor ist entfernt.")
        return response
