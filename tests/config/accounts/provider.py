"""A real OpenID Connect provider on loopback, and an authenticator app."""

import re
import time

import httpx
import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value

from config.sign_in_settings.environment import oidc_providers


class Provider:
    def __init__(self, url):
        self.url = url

    def knows(self, subject, **claims):
        httpx.put(f"{self.url}/users/{subject}", json=claims).raise_for_status()

    def knows_as_entra(self, subject, *, oid, groups, **claims):
        """Entra ID never says `email_verified`, and leaves out more than 200 groups."""
        elsewhere = {"_claim_names": {"groups": "src1"}, "_claim_sources": {"src1": {}}}
        named = elsewhere if len(groups) > 200 else {"groups": groups}
        self.knows(subject, **{"tid": "mandant", "oid": oid} | named | claims)

    def knows_as_keycloak(self, subject, *, groups, **claims):
        """Keycloak gives each group's whole path."""
        self.knows(subject, groups=[f"/{group}" for group in groups], **claims)

    def sign_in(self, client, subject, *, begun=None):
        """Plays the browser's part, and returns the page on which it ends."""
        begun = begun or client.get("/login/sso/")
        back = httpx.post(begun.url, data={"sub": subject}).headers["Location"]
        return client.get(back, follow=True)


@pytest.fixture
def provider(settings):
    from oidc_provider_mock import run_server_in_thread

    with run_server_in_thread() as server:
        url = f"http://localhost:{server.server_port}"
        settings.SOCIALACCOUNT_PROVIDERS = oidc_providers(
            {
                "TARIFWERK_OIDC_URL": url,
                "TARIFWERK_OIDC_CLIENT_ID": "tarifwerk",
                "TARIFWERK_OIDC_CLIENT_SECRET": "geheim",
                "TARIFWERK_OIDC_ROLES": "verkauf=Vertrieb, preise=Preispflege, it=Administration",
            }
        )
        yield Provider(url)


class App:
    """Its code is that of this half minute, or with `later` that of the next."""

    def __init__(self, page_text):
        self.secret = re.search(r"(?:[A-Z2-7]{4} ){7}[A-Z2-7]{4}", page_text)[0].replace(" ", "")

    def code(self, *, later=False):
        return format_hotp_value(hotp_value(self.secret, int(time.time()) // 30 + later))
