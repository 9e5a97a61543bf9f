"""The access token with which Microsoft 365 lets an application send mail."""

from dataclasses import dataclass
from time import monotonic
from urllib.parse import urlsplit

import httpx
from django.conf import settings

from pricing.engine.errors import Refusal

RENEW_EARLY = 120  # seconds
LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class _Token:
    text: str
    good_until: float


_tokens: dict[tuple[str, ...], _Token] = {}


def access_token() -> str:
    """Return a token for the client credentials in the settings, fetched anew when it is old."""
    key = tuple(settings.EMAIL_OAUTH.values())
    if key not in _tokens or _tokens[key].good_until < monotonic():
        _tokens[key] = _fetch(**settings.EMAIL_OAUTH)
    return _tokens[key].text


def forget_token() -> None:
    """Drop a token that the mail server has refused."""
    _tokens.clear()


def _fetch(*, url: str, client_id: str, client_secret: str, scope: str) -> _Token:
    address = urlsplit(url)
    if address.scheme != "https" and address.hostname not in LOOPBACK:
        raise Refusal("TARIFWERK_SMTP_OAUTH_URL muss mit https:// beginnen.")
    form = {
        "grant_type": "client_credentials",
        "client_id": client_id,
        "client_secret": client_secret,
        "scope": scope,
    }
    try:
        reply = httpx.post(url, data=form, timeout=settings.EMAIL_TIMEOUT)
    except httpx.HTTPError as error:
        raise ConnectionError(f"Anmeldedienst {address.hostname}: {error}") from error
    if reply.is_server_error or reply.status_code == httpx.codes.TOO_MANY_REQUESTS:
        raise ConnectionError(f"Anmeldedienst {address.hostname}: Status {reply.status_code}")
    try:
        granted = reply.json()
        lifetime = int(granted.get("expires_in", 0))
        return _Token(granted["access_token"], monotonic() + lifetime - RENEW_EARLY)
    except (ValueError, KeyError, AttributeError) as error:
        raise Refusal(
            f"Der Anmeldedienst {address.hostname} hat den Zugang zum Mailserver abgelehnt "
            f"({reply.status_code} {' '.join(reply.text.split())[:200]})."
        ) from error
