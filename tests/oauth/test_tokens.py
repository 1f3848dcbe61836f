"""What an access token stands for at the data API, and when it stops working."""

import jwt
import pytest

from flexreg.access import Role
from flexreg.actions.identities import assume, sign_in
from flexreg.models import Identity
from flexreg.oauth import tokens
from tests import builders
from tests.oauth.requests import SECRET, call, claims_of, entity_token, party_token


@pytest.fixture
def status(client):
    """The data API's answer to a token."""

    def ask(token):
        return client.get("/api/v0/party", HTTP_AUTHORIZATION=f"Bearer {token}").status_code

    return ask


@pytest.fixture
def membership(provider):
    return builders.member(provider)


@pytest.fixture
def members_machine(membership):
    return builders.client(membership.entity, client_secret=SECRET)


def test_one_query_finds_the_whole_actor(provider, membership, rf, django_assert_num_queries):
    person = membership.entity
    tied = builders.client(person, party_id=provider.id)
    logins = [sign_in(person), sign_in(person, tied), sign_in(provider.entity)]

    for actor in [*logins, *(assume(login, provider.id) for login in logins)]:
        request = rf.get("/", HTTP_AUTHORIZATION=f"Bearer {tokens.issue(actor)}")
        with django_assert_num_queries(1):
            assert tokens.authenticate(request) == actor


def test_a_browser_login_manages_auth_and_data():
    assert sign_in(builders.person()).scopes == ("manage:auth", "manage:data")


def test_a_token_lasts_an_hour_whatever_is_issued_after_it(machine, status, frozen):
    token = entity_token(machine)

    frozen.shift(3599)
    entity_token(machine)
    assert status(token) == 200

    frozen.shift(1)
    assert status(token) == 401


def test_only_our_key_and_hs256_make_a_token(machine, status, settings):
    claims = claims_of(entity_token(machine))
    key = tokens._signing_key()

    assert status(jwt.encode(claims, key, "HS256")) == 200
    assert status(jwt.encode(claims, key, "HS512")) == 401
    assert status(jwt.encode(claims, None, "none")) == 401
    assert status(jwt.encode(claims, settings.SECRET_KEY, "HS256")) == 401


@pytest.mark.parametrize("header", [None, "", "Bearer", "Bearer a.b.c", "Bearer \0æ", "Basic YTpi"])
def test_the_data_api_challenges_a_missing_or_malformed_token(client, header):
    response = client.get(
        "/api/v0/party", headers={} if header is None else {"Authorization": header}
    )

    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_in_the_cookie_is_never_read(machine, client):
    client.cookies["__Host-flex_session"] = entity_token(machine)

    assert client.get("/api/v0/party").status_code == 401
    assert client.get("/auth/v0/userinfo").status_code == 401


def test_deleting_a_client_ends_its_tokens_and_keeps_its_identities(machine, provider, status):
    issued = [entity_token(machine), party_token(machine, provider)]

    builders.remove(machine)

    assert [status(token) for token in issued] == [401, 401]
    assert Identity.objects.count() == 2


def test_losing_the_membership_ends_the_party_token_only(
    members_machine, membership, provider, status
):
    issued = [entity_token(members_machine), party_token(members_machine, provider)]

    builders.remove(membership)

    assert [status(token) for token in issued] == [200, 401]


def test_an_owner_keeps_its_token_without_the_membership(machine, owner, provider):
    membership = builders.member(provider, owner)
    token = party_token(machine, provider)

    builders.remove(membership)

    assert call("GET", "userinfo", token).json()["party_id"] == provider.id


def test_terminating_a_party_ends_its_tokens(machine, provider, status):
    token = party_token(machine, provider)

    builders.edit(provider, status="suspended")
    assert status(token) == 200

    builders.edit(provider, status="terminated")
    assert status(token) == 401


def test_tying_a_client_to_one_party_ends_its_tokens_for_others(machine, owner, provider, status):
    operator = builders.party(Role.SO, owner)
    issued = [party_token(machine, provider), party_token(machine, operator)]

    builders.edit(machine, party_id=provider.id)

    assert [status(token) for token in issued] == [200, 401]
