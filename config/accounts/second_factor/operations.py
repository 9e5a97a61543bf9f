"""Checking a code, requiring the second factor, and taking it back from someone who lost it."""

import re
from datetime import timedelta

from allauth.mfa.models import Authenticator
from axes.utils import reset as lift_locks
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from config.accounts import log
from config.accounts.models import AccountEvent, SignInPolicy, SpentCode
from pricing.engine.errors import Refusal

WRONG_CODES_ALLOWED = 5
LOCK = timedelta(minutes=15)
CODE_LIFE = timedelta(minutes=2)
WRONG_CODE = "Dieser Code stimmt nicht oder wurde schon verwendet."
LOCKED = "Zu viele falsche Codes. Bitte versuchen Sie es in 15 Minuten noch einmal."


def current_policy() -> SignInPolicy:
    """Return the installation's policy, or the one that demands nothing."""
    return SignInPolicy.objects.first() or SignInPolicy()


def app_id_of(user: User) -> int | None:
    """Return the id of the user's authenticator app, which is new after each set-up."""
    apps = Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP)
    return apps.values_list("pk", flat=True).first()


def spend_code(*, user: User, code: str) -> Authenticator:
    """Accept a code from the app or a recovery code once, and return what it belongs to.

    Wrong codes count for the user from whichever address, since only someone who has passed the
    first factor can enter any.
    """
    with transaction.atomic():
        User.objects.select_for_update().get(pk=user.pk)  # so that guesses are counted in turn
        wrong_codes = _recent_wrong_codes(user)
        if wrong_codes >= WRONG_CODES_ALLOWED:
            raise Refusal(LOCKED)
        if authenticator := _spend(user, re.sub(r"[^0-9]", "", code)):
            return authenticator
        log.record(log.Kind.WRONG_CODE, user)
        if wrong_codes + 1 == WRONG_CODES_ALLOWED:
            log.record(log.Kind.LOCKED, user, "zu viele falsche Codes")
    raise Refusal(WRONG_CODE)


@transaction.atomic
def require_second_factor(*, circle: str) -> None:
    """Set who must use a second factor. It holds from their next request on."""
    policy = current_policy()
    if policy.second_factor_for != circle:
        policy.second_factor_for = circle
        policy.save()
        log.record(log.Kind.RIGHTS, None, str(policy))


@transaction.atomic
def reset_second_factor(*, user: User) -> None:
    """Remove a user's app and recovery codes, which ends their sessions, and lift their locks."""
    removed, _ = Authenticator.objects.filter(user=user).delete()
    if not removed:
        raise Refusal(f"„{user.username}“ hat keinen zweiten Faktor.")
    lift_locks(username=user.username)
    log.record(log.Kind.SECOND_FACTOR, user, "zurückgesetzt")


def _recent_wrong_codes(user: User) -> int:
    recent = AccountEvent.objects.filter(user=user, at__gt=timezone.now() - LOCK)
    fresh_start = recent.filter(kind__in=[log.Kind.SIGNED_IN, log.Kind.SECOND_FACTOR]).first()
    since = recent.filter(pk__gt=fresh_start.pk) if fresh_start else recent
    return since.filter(kind=log.Kind.WRONG_CODE).count()


def _spend(user: User, digits: str) -> Authenticator | None:
    for authenticator in Authenticator.objects.filter(user=user):
        if authenticator.wrap().validate_code(digits):
            # allauth remembers spent codes only in the memory of one process.
            SpentCode.objects.filter(at__lt=timezone.now() - CODE_LIFE).delete()
            _, is_fresh = SpentCode.objects.get_or_create(user=user, code=digits)
            return authenticator if is_fresh else None
    return None
