"""Writes the log of sign-ins, failures and changes of rights."""

from datetime import timedelta
from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.core import context
from allauth.mfa import signals as mfa_signals
from allauth.mfa.models import Authenticator
from django.contrib.auth.models import User
from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpRequest

from config.accounts.models import AccountEvent
from pricing.common.addresses import client_address

Kind = AccountEvent.Kind

EVENTS_KEPT = timedelta(days=365)
ADMINISTRATION = "Administration"
FAILURES = (Kind.FAILED, Kind.WRONG_CODE, Kind.LOCKED, Kind.RESET_UNSENT)
_PROOFS = {
    "password": "Passwort",
    "socialaccount": "Firmenkonto",
    "totp": "Code aus der App",
    "recovery_codes": "Notfallcode",
}


def record(kind: AccountEvent.Kind, user: User | None, detail: str = "") -> None:
    """Add a line. Within a request, it names the client's address and who was signed in."""
    request = context.request
    actor = request.user if request and request.user.is_authenticated else None
    AccountEvent.objects.create(
        kind=kind,
        user=user,
        by=actor if actor != user else None,
        address=client_address(request) if request else None,
        detail=detail.replace("\0", ""),
    )


def rights_of(user: User) -> set[str]:
    """Return the names of what the database grants this user now."""
    stored = User.objects.get(pk=user.pk)
    switches = {"Zugang": stored.is_active, ADMINISTRATION: stored.is_superuser}
    roles = set(stored.groups.values_list("name", flat=True))
    return roles | {name for name, is_on in switches.items() if is_on}


def describe_change(before: set[str], after: set[str]) -> str:
    """Say which rights were given and which were taken, or nothing if they are the same."""
    changes = {"erteilt": after - before, "entzogen": before - after}
    return "; ".join(
        f"{verb}: {', '.join(sorted(names))}" for verb, names in changes.items() if names
    )


def record_rights(user: User, *, before: set[str], source: str = "") -> None:
    """Record how a user's rights differ from an earlier `rights_of`, if they do."""
    if change := describe_change(before, rights_of(user)):
        record(Kind.RIGHTS, user, f"{change} ({source})" if source else change)


class PasswordWatcher:
    """Django tells its password validators of each new password, whichever way it was set."""

    def validate(self, password: str, user: User | None = None) -> None:
        pass

    def get_help_text(self) -> str:
        return "Es sollte nirgends sonst verwendet werden."

    def password_changed(self, password: str, user: User) -> None:
        record(Kind.PASSWORD, user)


@receiver(post_save, sender=User)
def _user_created(instance: User, created: bool, raw: bool, **_: Any) -> None:
    if created and not raw:
        record(Kind.CREATED, instance, ADMINISTRATION if instance.is_superuser else "")


@receiver(user_logged_in)
def _signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    steps = get_authentication_records(request, user)
    proofs = dict.fromkeys(_PROOFS[step.get("type", step["method"])] for step in steps)
    record(Kind.SIGNED_IN, user, " und ".join(proofs))


@receiver(user_login_failed)
def _password_refused(credentials: dict[str, str], request: HttpRequest | None, **_: Any) -> None:
    # axes has counted this attempt by now, unless it came during a lock.
    is_locked = getattr(request, "axes_locked_out", False)
    if is_locked and not getattr(request, "axes_failures_since_start", None):
        return
    user = User.objects.filter(username=credentials.get("username")).first()
    if user is None:
        reason = "unbekannter Benutzername"  # not quoted, since it may be a mistyped password
    else:
        reason = "falsches Passwort" if user.is_active else "Benutzer ist abgeschaltet"
    record(Kind.FAILED, user, reason)
    if is_locked:
        record(Kind.LOCKED, user, "zu viele falsche Passwörter von dieser Adresse")


@receiver(mfa_signals.authenticator_added)
def _second_factor_added(user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        record(Kind.SECOND_FACTOR, user, "eingerichtet")


@receiver(mfa_signals.authenticator_removed)
def _second_factor_removed(user: User, authenticator: Authenticator, **_: Any) -> None:
    if authenticator.type == Authenticator.Type.TOTP:
        record(Kind.SECOND_FACTOR, user, "entfernt")


@receiver(mfa_signals.authenticator_reset)
def _recovery_codes_renewed(user: User, **_: Any) -> None:
    record(Kind.SECOND_FACTOR, user, "neue Notfallcodes")
