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
    object_id: str  # Entra ID's, which outlasts a new registration, as the subject does not
    username: str
    first_name: str
    last_name: str
    email: str
    email_is_verified: bool | None  # None if the provider does not say
    groups: frozenset[str] | None  # None if there are too many for the token

    @property
    def key(self) -> str:
        """What the person's account is stored under."""
        return self.object_id or self.subject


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
        """Return the roles that this person's groups give. Keycloak writes `sales` as `/sales`."""
        theirs = identity.groups or frozenset()
        return {role for group, role in self.group_roles if {group, f"/{group}"} & theirs}

    def read_identity(self, claims: dict[str, Any]) -> Identity:
        """Pick from an ID token what Tarifwerk uses."""

        def text(name: str, *, limit: int = 150) -> str:
            return str(claims.get(name) or "").strip()[:limit]

        return Identity(
            subject=str(claims["sub"]),
            object_id=object_id_in(claims),
            username=text("preferred_username") or text("email") or text("sub"),
            first_name=text("given_name"),
            last_name=text("family_name") or ("" if text("given_name") else text("name")),
            email=text("email", limit=254),
            email_is_verified=_is_email_verified(claims),
            groups=self._groups_in(claims),
        )

    def _groups_in(self, claims: dict[str, Any]) -> frozenset[str] | None:
        """Beyond 200 groups, Entra ID only says where they could be looked up."""
        groups = claims.get(self.groups_claim) or []
        if not groups and self.groups_claim in (claims.get("_claim_names") or {}):
            return None
        return frozenset(map(str, groups if isinstance(groups, list) else [groups]))


def object_id_in(claims: dict[str, Any]) -> str:
    """Return Entra ID's name for a person, which is unique only together with the tenant."""
    return f"{claims['tid']}/{claims['oid']}" if claims.get("tid") and claims.get("oid") else ""


def _is_email_verified(claims: dict[str, Any]) -> bool | None:
    # Entra ID has no `email_verified`. It says the same in `xms_edov`, if its registration asks.
    said = claims.get("email_verified", claims.get("xms_edov"))
    return None if said is None else said is True


def configured_provider() -> Provider | None:
    """Return the provider, or None where staff sign in by password alone."""
    if not settings.SOCIALACCOUNT_PROVIDERS:
        return None
    (app,) = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return Provider(app["name"], app["settings"]["groups_claim"], app["settings"]["roles"])


def is_linked(user: User) -> bool:
    """Tell whether this user signs in through the provider."""
    return SocialAccount.objects.filter(user=user).exists()
