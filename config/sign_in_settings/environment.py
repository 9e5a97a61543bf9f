"""Reads the variables for signing in, and refuses to start on one that cannot be meant."""

from collections.abc import Mapping
from datetime import timedelta
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any
from urllib.parse import urlsplit

from pricing.engine.errors import Refusal, quoted

PROVIDER_ID = "sso"  # stored with each linked account
IDLE_MINUTES = range(5, 14 * 24 * 60 + 1)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def idle_timeout(env: Mapping[str, str]) -> timedelta | None:
    """Return how long a session may lie unused, or None if that is not limited."""
    minutes = _text(env, "IDLE_MINUTES")
    if not minutes:
        return None
    if not (minutes.isdecimal() and int(minutes) in IDLE_MINUTES):
        raise Refusal(
            f"TARIFWERK_IDLE_MINUTES muss eine ganze Zahl von {IDLE_MINUTES[0]} bis "
            f"{IDLE_MINUTES[-1]} sein."
        )
    return timedelta(minutes=int(minutes))


def trusted_proxies(env: Mapping[str, str]) -> list[IPv4Network | IPv6Network]:
    """Return the networks whose `X-Forwarded-For` header is believed."""
    networks = []
    for entry in _entries(env, "TRUSTED_PROXIES"):
        try:
            networks.append(ip_network(entry))
        except ValueError:
            raise Refusal(
                f"TARIFWERK_TRUSTED_PROXIES: {quoted(entry)} ist weder eine Adresse wie 127.0.0.1 "
                "noch ein Netz wie 10.0.5.0/28."
            ) from None
    return networks


def oidc_providers(env: Mapping[str, str]) -> dict[str, Any]:
    """Return allauth's setting for the one provider, which is empty without single sign-on."""
    needed = ["OIDC_URL", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "OIDC_ROLES"]
    missing = [f"TARIFWERK_{name}" for name in needed if not _text(env, name)]
    if len(missing) == len(needed):
        return {}
    if missing:
        raise Refusal(f"Für die Anmeldung über OpenID Connect fehlt noch: {', '.join(missing)}")
    app = {
        "provider_id": PROVIDER_ID,
        "name": _text(env, "OIDC_NAME") or "Firmenkonto",
        "client_id": _text(env, "OIDC_CLIENT_ID"),
        "secret": _text(env, "OIDC_CLIENT_SECRET"),
        "settings": {
            "server_url": _issuer(env),
            "oauth_pkce_enabled": True,
            "fetch_userinfo": False,  # Entra ID names groups in the ID token only
            "groups_claim": _text(env, "OIDC_GROUPS_CLAIM") or "groups",
            "roles": _group_roles(env),
        },
    }
    return {"openid_connect": {"APPS": [app]}}


def _issuer(env: Mapping[str, str]) -> str:
    url = _text(env, "OIDC_URL").rstrip("/")
    address = urlsplit(url)
    # It is TLS that vouches for the provider's token.
    is_local = address.scheme == "http" and address.hostname in _LOOPBACK
    if not (is_local or (address.scheme == "https" and address.hostname)):
        raise Refusal("TARIFWERK_OIDC_URL muss eine Adresse sein, die mit https:// beginnt.")
    return url


def _group_roles(env: Mapping[str, str]) -> list[tuple[str, str]]:
    pairs = []
    for entry in _entries(env, "OIDC_ROLES"):
        group, _, role = (part.strip() for part in entry.rpartition("="))
        if not (group and role):
            raise Refusal(f"TARIFWERK_OIDC_ROLES: {quoted(entry)} hat nicht die Form GRUPPE=ROLLE.")
        pairs.append((group, role))
    return pairs


def _entries(env: Mapping[str, str], name: str) -> list[str]:
    return [entry.strip() for entry in _text(env, name).split(",") if entry.strip()]


def _text(env: Mapping[str, str], name: str) -> str:
    return env.get(f"TARIFWERK_{name}", "").strip()
