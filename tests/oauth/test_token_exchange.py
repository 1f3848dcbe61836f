"""Turning an entity token into a party token."""

from unittest.mock import ANY

import pytest

from flexreg.access import Role
from tests import builders
from tests.oauth.conftest import NOW
from tests.oauth.requests import (
    ACCESS_TOKEN_TYPE,
    SECRET,
    claims_of,
    entity_token,
    error_of,
    exchange,
    party_token,
    token_in,
)


@pytest.fixture
def token(machine):
    return entity_token(machine)


def test_the_party_token_ends_when_the_entity_token_does(token, provider, owner, frozen):
    frozen.shift(600)

    response = exchange(token, provider.id)

    claims = claims_of(token_in(response))
    assert response.json()["expires_in"] == 3000
    assert response.json()["issued_token_type"] == ACCESS_TOKEN_TYPE
    assert claims.pop("eid") != claims_of(token)["eid"]
    assert claims == {
        "entity_id": owner.id,
        "party_id": provider.id,
        "role": "flex_service_provider",
        "scope": "manage:auth manage:data",
        "entity_scope": "manage:auth manage:data",
        "exp": NOW + 3600,
        "jti": ANY,
        "generation": 0,
    }


def test_an_owner_keeps_its_scopes_unchanged(owner, provider):
    machine = builders.client(owner, client_secret=SECRET, scopes=["read:data", "use:auth"])

    assert claims_of(party_token(machine, provider))["scope"] == "read:data use:auth"


@pytest.mark.parametrize("is_owner", [False, True])
def test_a_member_gets_what_its_client_and_its_membership_share(owner, provider, is_owner):
    entity = owner if is_owner else builders.person()
    builders.member(provider, entity, ["read:data", "manage:data:party_membership"])
    machine = builders.client(entity, client_secret=SECRET, scopes=["use:auth", "use:data"])

    scope = claims_of(party_token(machine, provider))["scope"]

    assert scope == "read:data use:data:party_membership"


def test_a_membership_that_leaves_no_scope_is_refused(owner, provider):
    builders.member(provider, owner, ["read:data"])
    machine = builders.client(owner, client_secret=SECRET, scopes=["use:auth"])

    assert error_of(exchange(entity_token(machine), provider.id)) == (400, "invalid_scope")


@pytest.mark.parametrize("status", ["new", "active", "inactive", "suspended"])
def test_a_party_can_be_assumed_until_it_is_terminated(token, provider, status):
    builders.edit(provider, status=status)
    assert exchange(token, provider.id).status_code == 200

    builders.edit(provider, status="terminated")
    assert error_of(exchange(token, provider.id)) == (400, "invalid_target")


def test_a_client_tied_to_a_party_assumes_no_other(owner, provider, token):
    second = builders.party(Role.SO, owner)
    tied = entity_token(builders.client(owner, client_secret=SECRET, party_id=provider.id))

    assert exchange(tied, provider.id).status_code == 200
    assert error_of(exchange(tied, second.id)) == (400, "invalid_target")
    assert exchange(token, second.id).status_code == 200


@pytest.mark.parametrize("unknown_id", [0, -1, 2**63 - 1, 2**63])
def test_an_unknown_party_and_a_strangers_party_look_alike(token, unknown_id):
    strangers = builders.party(Role.SP)
    builders.member(strangers)

    response = exchange(token, unknown_id)

    assert error_of(response) == (400, "invalid_target")
    assert response.content == exchange(token, strangers.id).content


@pytest.mark.parametrize(
    "party_id",
    [
        "",
        "one",
        "1.0",
        "1 openid",
        "1 assume:party:2",
        "1\n",
        "\0",
        "٣",
        pytest.param("9" * 5000, id="huge"),
    ],
)
def test_the_scope_must_name_a_party_by_an_integer(token, party_id):
    assert error_of(exchange(token, party_id)) == (400, "invalid_scope")


@pytest.mark.parametrize("name", ["actor_token", "actor_token_type", "scope"])
@pytest.mark.parametrize("value", [None, ""])
def test_every_parameter_is_required(token, provider, name, value):
    assert error_of(exchange(token, provider.id, **{name: value})) == (400, "invalid_request")


def test_the_token_type_is_checked_before_the_scope(token):
    response = exchange(token, "one", actor_token_type=ACCESS_TOKEN_TYPE)

    assert error_of(response) == (400, "invalid_request")


def test_the_actor_token_must_be_the_one_in_the_header(token, owner, provider):
    another = entity_token(builders.client(owner, client_secret=SECRET))

    assert error_of(exchange(token, provider.id, bearer=None)) == (400, "invalid_request")
    assert error_of(exchange(token, provider.id, bearer=another)) == (400, "invalid_request")
    assert error_of(exchange(token, "one", actor_token="junk")) == (400, "invalid_request")


def test_a_party_token_cannot_be_exchanged(machine, provider):
    response = exchange(party_token(machine, provider), provider.id)

    assert error_of(response) == (400, "invalid_request")


def test_the_exchange_needs_the_scope_to_use_auth(owner, provider):
    machine = builders.client(owner, client_secret=SECRET, scopes=["read:auth", "manage:data"])

    response = exchange(entity_token(machine), provider.id)

    assert (response.status_code, response.json()["code"]) == (403, "HTTP403")
