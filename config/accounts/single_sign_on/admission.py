"""Who gets in through the provider, as which user, and with which roles."""

from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import Group, User
from django.db import transaction

from config.accounts import log
from config.accounts.single_sign_on.provider import Identity, Provider, is_linked, object_id_in
from config.sign_in_settings.environment import PROVIDER_ID
from pricing.engine.errors import Refusal

NO_ROLE = (
    "Ihr Firmenkonto gehört zu keiner Gruppe, die Tarifwerk nutzen darf. "
    "Bitte wenden Sie sich an Ihre IT."
)
ALREADY_THERE = (
    "Mit Ihrem Namen oder Ihrer E-Mail-Adresse gibt es hier schon einen Benutzer. Bitte melden Sie "
    "sich mit dessen Passwort an und verbinden Sie ihn unter „Mein Konto“ mit Ihrem Firmenkonto."
)
TOO_MANY_GROUPS = (
    "Ihr Firmenkonto gehört zu so vielen Gruppen, dass der Anmeldedienst sie nicht mitgeschickt "
    "hat. Ihre Rechte bleiben, wie sie sind. Bitte wenden Sie sich an Ihre IT."
)
SWITCHED_OFF = "Ihr Benutzer ist abgeschaltet. Bitte wenden Sie sich an Ihre Administration."
LONGEST_LIST = 8_000  # characters, which is 200 of Entra ID's group ids


def admit(*, provider: Provider, identity: Identity, linking: User | None = None) -> SocialAccount:
    """Return the account that signs in, with its user's roles up to date, or refuse and log why.

    `linking` is a signed-in user who has asked to use this identity from now on.
    """
    account = _account_of(identity)
    roles = provider.roles_of(identity)
    try:
        if identity.groups is None:
            raise Refusal(TOO_MANY_GROUPS)
        if account and linking and account.user != linking:
            raise Refusal("Dieses Firmenkonto gehört schon zu einem anderen Benutzer.")
        with transaction.atomic():
            if roles and not account:
                account = _link(identity, linking or _find_or_create_user(identity))
            # Also for someone who is refused below, so that their open sessions lose the roles.
            if account:
                _follow_provider(account.user, provider, identity)
        if not (account and roles):
            raise Refusal(NO_ROLE)
        if not account.user.is_active:
            raise Refusal(SWITCHED_OFF)
    except Refusal as refusal:
        user = User.objects.filter(socialaccount__uid=identity.key).first()
        detail = f"Firmenkonto „{identity.username}“: {refusal} {_what_arrived(provider, identity)}"
        log.record(log.Kind.FAILED, user, detail)
        raise
    return account


@transaction.atomic
def unlink(*, user: User) -> None:
    """Part a user from their identity, as when the provider has given the person a new one."""
    removed, _ = SocialAccount.objects.filter(user=user).delete()
    if not removed:
        raise Refusal(f"„{user.username}“ ist mit keinem Firmenkonto verbunden.")
    log.record(log.Kind.LINK, user, "Verbindung gelöst")


def _account_of(identity: Identity) -> SocialAccount | None:
    """An account that is still stored under a subject moves to its object id."""
    accounts = SocialAccount.objects.filter(provider=PROVIDER_ID)
    if (account := accounts.filter(uid=identity.key).first()) or not identity.object_id:
        return account
    for account in accounts:
        last_claims = account.extra_data.get("id_token", {})
        if account.uid == identity.subject or object_id_in(last_claims) == identity.object_id:
            account.uid = identity.object_id
            account.save(update_fields=["uid"])
            return account
    return None


def _what_arrived(provider: Provider, identity: Identity) -> str:
    """For the IT, who cannot look into the token themselves."""
    if identity.groups is None:
        return (
            "Statt der Gruppen kam nur ein Verweis (_claim_names). Abhilfe: nur die der Anwendung "
            "zugewiesenen Gruppen senden lassen, oder App-Rollen verwenden."
        )
    groups = ", ".join(sorted(identity.groups))[:LONGEST_LIST] or "keine"
    arrived = f"Gruppen in „{provider.groups_claim}“: {groups}."
    if identity.email and identity.email_is_verified is None:
        arrived += " Ob die E-Mail-Adresse geprüft ist, fehlt (email_verified oder xms_edov)."
    return arrived


def _find_or_create_user(identity: Identity) -> User:
    same_email = list(User.objects.exclude(email="").filter(email__iexact=identity.email))
    if identity.email_is_verified and len(same_email) == 1:
        return same_email[0]
    username = User.normalize_username(identity.username)
    if same_email or User.objects.filter(username__iexact=username).exists():
        raise Refusal(ALREADY_THERE)
    return User.objects.create_user(username, identity.email, is_staff=True)


def _link(identity: Identity, user: User) -> SocialAccount:
    if not user.is_active:
        raise Refusal(SWITCHED_OFF)
    if is_linked(user):
        raise Refusal(
            "Ihr Benutzer ist schon mit einem anderen Firmenkonto verbunden. "
            "Ihre Administration kann diese Verbindung lösen."
        )
    # A password would still let in someone whom the provider has shut out.
    user.set_unusable_password()
    user.save(update_fields=["password"])
    log.record(log.Kind.LINK, user, f"verbunden mit „{identity.username}“")
    return SocialAccount.objects.create(user=user, provider=PROVIDER_ID, uid=identity.key)


def _follow_provider(user: User, provider: Provider, identity: Identity) -> None:
    roles = provider.roles_of(identity)
    groups = list(Group.objects.filter(name__in=roles - {log.ADMINISTRATION}))
    if unknown := roles - {log.ADMINISTRATION} - {group.name for group in groups}:
        raise Refusal(
            f"TARIFWERK_OIDC_ROLES nennt die Rolle „{min(unknown)}“, die es nicht gibt. "
            "Bitte wenden Sie sich an Ihre IT."
        )
    before = log.rights_of(user)
    user.groups.set([*user.groups.exclude(name__in=provider.managed_roles), *groups])
    if log.ADMINISTRATION in provider.managed_roles:
        user.is_superuser = log.ADMINISTRATION in roles
    if identity.last_name:
        user.first_name, user.last_name = identity.first_name, identity.last_name
    if identity.email and identity.email_is_verified is not False:
        user.email = identity.email
    user.save(update_fields=["is_superuser", "first_name", "last_name", "email"])
    log.record_rights(user, before=before, source="laut Firmenkonto")
