"""allauth's own URLconf is left out: it has routes for signing up, and a second login page."""

from typing import Any

from django.urls import include, path

from config.accounts import oversight, password_reset
from config.accounts.second_factor import views as second_factor
from config.accounts.sign_in import sign_in
from config.accounts.single_sign_on import views as single_sign_on
from config.sign_in_settings.environment import PROVIDER_ID
from pricing.common.pages import requires

_staff = requires()

_own: list[tuple[str, Any, str]] = [
    ("bestaetigen", second_factor.ConfirmByPasswordView, "account_reauthenticate"),
    ("bestaetigen/code", second_factor.ConfirmByCodeView, "mfa_reauthenticate"),
    ("zweiter-faktor", second_factor.SetUpView, "mfa_activate_totp"),
    ("zweiter-faktor/entfernen", second_factor.RemoveView, "mfa_deactivate_totp"),
    ("notfallcodes", second_factor.RecoveryCodesView, "mfa_view_recovery_codes"),
    (
        "notfallcodes/neu",
        second_factor.RenewRecoveryCodesView,
        "mfa_generate_recovery_codes",
    ),
]

# allauth redirects to these by name.
_known_to_allauth = [
    path("login/", sign_in, name="account_login"),
    path("login/code/", second_factor.EnterCodeView.as_view(), name="mfa_authenticate"),
    path(
        "login/sso/callback/",
        single_sign_on.callback,
        {"provider_id": PROVIDER_ID},
        name="openid_connect_callback",
    ),
    path("konto/", second_factor.own_account, name="mfa_index"),
    *(path(f"konto/{route}/", _staff(view.as_view()), name=name) for route, view, name in _own),
]
_ours = [
    path("login/sso/", single_sign_on.begin, name="single_sign_on"),
    path("login/passwort/", password_reset.forgot_password, name="forgot_password"),
    path(
        "login/passwort/<uidb64>/<token>/",
        password_reset.NewPasswordView.as_view(),
        name="new_password",
    ),
    path("konto/verbinden/", single_sign_on.link, name="link"),
    path("anmeldung/", oversight.overview, name="overview"),
    path("anmeldung/<int:pk>/zuruecksetzen/", oversight.reset_second_factor, name="reset"),
    path("anmeldung/<int:pk>/loesen/", oversight.unlink, name="unlink"),
]
urlpatterns = [*_known_to_allauth, path("", include((_ours, "accounts")))]
