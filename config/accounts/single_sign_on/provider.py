"""The configured provider, and what it says about a person."""

from dataclasses import dataclass
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.contrib.auth.models import User


@dataclass(frozen=True, kw_only=True)
class Identity:
    """An identity is a person as the provider's ID token describes them."""

    subject: str
    username: str
    first_name: str
    last_name: str
    email: str
    email_is_verified: bool
    groups: frozenset[str]


@dataclass(frozen=True)
class Provider:
    """The provider is the one that the environment names, with the roles that its groups give."""

    name: str
    groups_claim: str
    group_roles: list[tuple[str, str]]

    @property
    def managed_roles(self) -> set[str]:
        """The roles that the provider gives and takes. Administrators assign the others."""
        return {role for _, role in self.group_roles}

    def roles_of(self, identity: Identity) -> set[str]:
        """Return the roles that this person's groups give."""
        return {role for group, role in self.group_roles if group in identity.groups}

    def read_identity(self, claims: dict[str, Any]) -> Identity:
        """Pick from an ID token what Tarifwerk uses."""

        def text(name: str, *, limit: int = 150) -> str:
            return str(claims.get(name) or "").strip()[:limit]

        groups = claims.get(self.groups_claim) or []
        return Identity(
            subject=str(claims["sub"]),
            username=text("preferred_username") or text("email") or text("sub"),
            first_name=text("given_name"),
            last_name=text("family_name") or ("" if text("given_name") else text("name")),
            email=text("email", limit=254),
            # Entra ID has no `email_verified`, and says the same in `xms_edov`.
            email_is_verified=claims.get("email_verified", claims.get("xms_edov")) is True,
            groups=frozenset(map(str, groups if isinstance(groups, list) else [groups])),
        )


def configured_provider() -> Provider | None:
    """Return the provider, or None where staff sign in by password alone."""
    if not settings.SOCIALACCOUNT_PROVIDERS:
        return None
    (app,) = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return Provider(app["name"], app["settings"]["groups_claim"], app["settings"]["roles"])


def is_linked(user: User) -> bool:
    """Tell whether this user signs in through the provider."""
    return SocialAccount.objects.filter(user=user).exists()
