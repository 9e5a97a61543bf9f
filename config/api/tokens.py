"""Creating, finding and revoking tokens."""

import secrets
from datetime import date
from hashlib import sha256

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from config.accounts import log
from config.api.models import ApiToken
from pricing.engine.errors import Refusal, quoted

PREFIX = "tw_"  # lets a scanner for leaked secrets know it


@transaction.atomic
def create_token(
    *, user: User, name: str, valid_until: date | None = None, is_read_only: bool = False
) -> str:
    """Create a token and return its secret, which nobody can look up later."""
    if not (user.is_active and user.is_staff):
        raise Refusal(f"Der Benutzer {quoted(user.username)} hat keinen Zugang.")
    if valid_until and valid_until < timezone.localdate():
        raise Refusal("Das Token wäre schon abgelaufen. Bitte wählen Sie einen späteren Tag.")
    secret = PREFIX + secrets.token_urlsafe(32)
    ApiToken.objects.create(
        user=user,
        name=name,
        digest=_digest(secret),
        valid_until=valid_until,
        is_read_only=is_read_only,
    )
    log.record(log.Kind.RIGHTS, user, f"API-Token „{name}“ angelegt")
    return secret


@transaction.atomic
def revoke_token(*, token: ApiToken) -> None:
    """Make a token useless from its next request on."""
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        log.record(log.Kind.RIGHTS, token.user, f"API-Token „{token}“ widerrufen")


def use_token(secret: str, *, today: date) -> ApiToken | None:
    """Return the token with this secret if it works today, and note the day."""
    token = ApiToken.objects.select_related("user").filter(digest=_digest(secret)).first()
    if not (token and token.works_on(today)):
        return None
    if token.last_used_on != today:  # so that reading seldom has to wait for a writer
        ApiToken.objects.filter(pk=token.pk).update(last_used_on=today)
    return token


def _digest(secret: str) -> str:
    # The secret is 256 random bits, so a quick hash is as good as a slow one.
    return sha256(secret.encode(errors="replace")).hexdigest()
