from urllib.parse import parse_qs, urlsplit

import pytest
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import User
from django.test import Client

from config.accounts.models import AccountEvent
from config.sign_in_settings.environment import oidc_providers
from pricing.engine.errors import Refusal
from tests.config.accounts.conftest import after_password, is_in, path_of, set_up_app


def roles_of(name):
    user = User.objects.get(username=name)
    return sorted(group.name for group in user.groups.all()), user.is_superuser


def test_roles_follow_the_groups_at_each_sign_in(provider, anna):
    provider.knows("7", preferred_username="bernd", groups=["verkauf", "it", "kantine"])
    provider.sign_in(first := Client(), "7")
    assert is_in(first)
    assert roles_of("bernd") == (["Vertrieb"], True)

    provider.knows("7", preferred_username="bernd", groups=["preise"])
    provider.sign_in(Client(), "7")
    assert roles_of("bernd") == (["Preispflege"], False)
    assert AccountEvent.objects.filter(kind="rights").first().detail == (
        "erteilt: Preispflege; entzogen: Administration, Vertrieb (laut Firmenkonto)"
    )

    provider.knows("7", preferred_username="bernd", groups=[])
    assert "zu keiner Gruppe" in provider.sign_in(Client(), "7").text
    assert not is_in(first)


def test_an_account_at_the_provider_is_not_enough(provider, anna, client):
    provider.knows("7", preferred_username="gast", groups=["kantine"])
    assert "zu keiner Gruppe" in provider.sign_in(client, "7").text
    assert list(User.objects.all()) == [anna]


@pytest.mark.parametrize(
    "claims",
    [
        {"email": "anna@example.org"},
        {"email": "ANNA@example.org", "email_verified": False},
        {"email": "anna@example.org", "email_verified": "false"},
        {"preferred_username": "Anna", "email": "wer@example.org", "email_verified": True},
    ],
)
def test_a_name_or_an_unverified_address_takes_over_nobody(provider, anna, client, claims):
    provider.knows("7", groups=["verkauf"], **claims)
    assert "gibt es hier schon einen Benutzer" in provider.sign_in(client, "7").text
    assert not is_in(client)
    assert is_in(after_password())


def test_a_verified_address_links_the_user_whose_second_factor_still_holds(provider, anna, client):
    app = set_up_app(after_password())
    provider.knows("7", groups=["verkauf"], email="anna@example.org", email_verified=True)

    assert path_of(provider.sign_in(client, "7")) == "/login/code/"
    assert not is_in(client)
    client.post("/login/code/", {"code": app.code(later=True)})

    assert is_in(client)
    assert roles_of("anna") == (["Lesen", "Vertrieb"], False)
    assert path_of(after_password().last) == "/login/"


def test_users_link_their_own_account_and_a_switched_off_one_stays_out(provider, anna):
    provider.knows("7", preferred_username="a.muster", groups=["verkauf"])
    client = after_password()
    provider.sign_in(client, "7", begun=client.post("/konto/verbinden/"))
    assert anna.socialaccount_set.get().uid == "7"
    assert is_in(client)

    User.objects.update(is_active=False)
    assert "abgeschaltet" in provider.sign_in(Client(), "7").text


def test_an_answer_counts_only_in_the_browser_that_asked(provider, anna):
    provider.knows("7", preferred_username="bernd", groups=["verkauf"])
    provider.sign_in(other := Client(), "7", begun=Client().get("/login/sso/"))
    assert not is_in(other)


def test_a_refusal_and_an_outage_get_a_message(provider, anna, client, settings):
    (state,) = parse_qs(urlsplit(client.get("/login/sso/").url).query)["state"]
    denial = {"error": "access_denied", "state": state}
    assert "abgebrochen" in client.get("/login/sso/callback/", denial, follow=True).text

    (app,) = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    app["settings"]["server_url"] += "/nirgends"
    assert "antwortet nicht" in client.get("/login/sso/", follow=True).text


def test_half_a_configuration_is_refused_at_the_start():
    assert oidc_providers({}) == {}
    with pytest.raises(Refusal, match="TARIFWERK_OIDC_CLIENT_SECRET, TARIFWERK_OIDC_ROLES"):
        oidc_providers({"TARIFWERK_OIDC_URL": "https://a.example", "TARIFWERK_OIDC_CLIENT_ID": "a"})


def last_failure():
    return AccountEvent.objects.filter(kind="failed").first().detail


def test_keycloaks_paths_give_roles_but_a_subgroup_of_the_same_name_does_not(provider, anna):
    provider.knows_as_keycloak("7", preferred_username="bernd", groups=["verkauf", "gaeste/it"])
    provider.sign_in(Client(), "7")
    assert roles_of("bernd") == (["Vertrieb"], False)

    provider.knows_as_keycloak("8", preferred_username="gast", groups=["kantine", "gaeste/it"])
    page = provider.sign_in(Client(), "8")
    assert last_failure().endswith("Gruppen in „groups“: /gaeste/it, /kantine.")
    assert "kantine" not in page.text


class TestEntra:
    BERND = {"oid": "b-1", "preferred_username": "bernd", "groups": ["it"]}

    def test_too_many_groups_take_no_rights_and_let_nobody_in(self, provider, anna):
        provider.knows_as_entra("7", **self.BERND)
        provider.sign_in(earlier := Client(), "7")
        provider.knows_as_entra("7", **self.BERND | {"groups": ["it", *map(str, range(200))]})
        assert "so vielen Gruppen" in provider.sign_in(later := Client(), "7").text
        assert (roles_of("bernd"), is_in(earlier), is_in(later)) == (([], True), True, False)
        assert "App-Rollen" in last_failure()

    def test_a_new_registration_keeps_the_user_and_another_tenant_does_not(self, provider, anna):
        for subject in ("vorher", "nachher"):
            provider.knows_as_entra(subject, **self.BERND)
            provider.sign_in(client := Client(), subject)
            assert is_in(client)
        provider.knows_as_entra("fremd", tid="anderer", **self.BERND)
        assert "schon einen Benutzer" in provider.sign_in(Client(), "fremd").text
        assert SocialAccount.objects.get().uid == "mandant/b-1"

    @pytest.mark.parametrize(
        ("uid", "claims"), [("7", {}), ("alt", {"id_token": {"tid": "mandant", "oid": "b-1"}})]
    )
    def test_an_account_stored_by_its_subject_is_kept(self, provider, anna, client, uid, claims):
        SocialAccount.objects.create(user=anna, provider="sso", uid=uid, extra_data=claims)
        provider.knows_as_entra("7", **self.BERND)
        provider.sign_in(client, "7")
        assert is_in(client)
        assert SocialAccount.objects.values_list("user", "uid").get() == (anna.pk, "mandant/b-1")

    def test_an_address_takes_over_a_user_only_with_xms_edov(self, provider, anna, client):
        provider.knows_as_entra("7", email=anna.email, **self.BERND)
        provider.sign_in(client, "7")
        assert "xms_edov" in last_failure()
        provider.knows_as_entra("7", email=anna.email, xms_edov=True, **self.BERND)
        provider.sign_in(client, "7")
        assert SocialAccount.objects.get().user == anna

    def test_a_new_address_is_followed_unless_it_is_said_to_be_unverified(self, provider, anna):
        stored = []
        for claims in (
            {"email": "alt@example.org"},
            {"email": "neu@example.org"},
            {"email": "fremd@example.org", "xms_edov": False},
        ):
            provider.knows_as_entra("7", **self.BERND, **claims)
            provider.sign_in(Client(), "7")
            stored.append(User.objects.get(username="bernd").email)
        assert stored == ["alt@example.org", "neu@example.org", "neu@example.org"]
