"""How staff sign in. `settings.py` takes these names over, and docs/sign-in.md explains them."""

import os
from datetime import timedelta

from config.sign_in_settings.environment import idle_timeout, oidc_providers, trusted_proxies

SIGN_IN_APPS = [
    "axes",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "config.accounts",
]
# These follow Django's own middleware for sessions, users and messages.
SIGN_IN_MIDDLEWARE = [
    "config.accounts.content_policy.ContentPolicyMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "config.accounts.sessions.SessionGuardMiddleware",
    "axes.middleware.AxesMiddleware",
]

# Passwords and sessions

LOGIN_URL = LOGOUT_REDIRECT_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{rule}Validator"}
    for rule in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
] + [{"NAME": "config.accounts.log.PasswordWatcher"}]
PASSWORD_RESET_TIMEOUT = 60 * 60
IDLE_TIMEOUT = idle_timeout(os.environ)

# The lock-out

TRUSTED_PROXIES = trusted_proxies(os.environ)
AXES_CLIENT_IP_CALLABLE = "pricing.common.addresses.client_address"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# An office shares one address, so a colleague's typing errors must not lock out the rest.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = False

# The second factor and single sign-on

ACCOUNT_ADAPTER = "config.accounts.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = SOCIALACCOUNT_EMAIL_VERIFICATION = "none"
# allauth would count in each process's own memory. Our limits count in the database.
ACCOUNT_RATE_LIMITS = False
ACCOUNT_REAUTHENTICATION_TIMEOUT = 15 * 60  # long enough to install an app
MFA_ADAPTER = "config.accounts.adapters.SecondFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_RECOVERY_CODES_SHOW_ONCE = True
MFA_TOTP_ISSUER = "Tarifwerk"
MFA_TOTP_TOLERANCE = 1  # a phone's clock may be half a minute off
SOCIALACCOUNT_ADAPTER = "config.accounts.single_sign_on.adapter.ProviderAdapter"
SOCIALACCOUNT_PROVIDERS = oidc_providers(os.environ)

# What pages may load. A view changes a directive for itself with `csp.decorators.csp_replace`.

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "script-src": ["'self'", "'unsafe-eval'"],  # Unfold's Alpine evaluates its attributes
        "style-src": ["'self'", "'unsafe-inline'"],  # Unfold writes its colours into each page
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'self'"],
    }
}
