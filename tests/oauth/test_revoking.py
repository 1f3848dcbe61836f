"""A cut, a new secret or a login switched off binds the tokens that are already out."""

import json

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from flexreg import models
from flexreg.access import SYSTEM, Role
from flexreg.actions import logins
from flexreg.exchange import snapshot
from flexreg.models.parties import SECRET_MASK
from flexreg.oauth import assertions, tokens
from tests import builders as build
from tests.calling import ok, path_of
from tests.oauth.requests import (
    SECRET,
    call,
    claims_of,
    entity_token,
    error_of,
    exchange,
    log_in,
    party_token,
    token_in,
)
from tests.oauth.test_jwt_bearer import PUBLIC_KEY, assertion, present

NEW_SECRET = "another horse, another battery"
OTHER_KEY = (
    rsa.generate_private_key(65537, 2048)
    .public_key()
    .public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    .decode()
)
READER = ["manage:auth", "read:data"]


def send(token, method, path, body=None, **headers):
    headers["Authorization"] = f"Bearer {token}"
    content = json.dumps(body) if body else ""
    address = f"/api/v0/{path_of(path)}"
    return Client().generic(method, address, content, "application/json", headers=headers)


def reads(*issued):
    return [send(token, "GET", "party").status_code for token in issued]


def add_group(token, party, **headers):
    body = {"name": "Pool", "bidding_zone": "NO1", "service_provider_id": party.id}
    return send(token, "POST", "service_providing_group", body, **headers)


def left(token):
    return call("DELETE", "assume", token).cookies["__Host-flex_session"].value


def scopes_of(token):
    return claims_of(token)["scope"].split()


def as_released(token):
    claims = claims_of(token)
    for name in ("jti", "generation", "entity_scope"):
        claims.pop(name, None)
    return jwt.encode(claims, tokens._signing_key(), tokens.ALGORITHM)


@pytest.fixture
def membership(provider):
    return build.member(provider)


@pytest.fixture
def personal(membership):
    """A member's own client."""
    return build.client(membership.entity, client_secret=SECRET)


@pytest.fixture(params=["client", "membership"])
def limit(request, personal, membership):
    return personal if request.param == "client" else membership


def test_a_cut_binds_a_token_until_it_is_undone(personal, provider, limit):
    token = party_token(personal, provider)

    build.edit(limit, scopes=READER)
    assert (reads(token), add_group(token, provider).status_code) == ([200], 403)

    build.edit(limit, scopes=build.ALL_SCOPES)
    assert add_group(token, provider).status_code == 201


def test_an_added_scope_needs_a_new_token(personal, provider, limit):
    build.edit(limit, scopes=READER)
    token = party_token(personal, provider)

    build.edit(limit, scopes=build.ALL_SCOPES)

    assert add_group(token, provider).status_code == 403
    assert add_group(party_token(personal, provider), provider).status_code == 201


def test_a_cut_binds_the_token_service_too(personal, provider, limit):
    token = party_token(personal, provider)

    build.edit(limit, scopes=["read:data"])

    assert call("GET", "userinfo", token).status_code == 403
    assert call("DELETE", "assume", token).status_code == 403


def test_a_retry_is_not_answered_after_a_cut(personal, provider, limit):
    token, key = party_token(personal, provider), {"Idempotency-Key": "1"}
    ok(add_group(token, provider, **key))
    assert add_group(token, provider, **key)["Idempotent-Replayed"] == "true"

    build.edit(limit, scopes=READER)

    assert add_group(token, provider, **key).status_code == 403


def test_a_cut_client_cannot_restore_itself(machine):
    token = entity_token(machine)

    build.edit(machine, scopes=["manage:data:entity_client"])
    assert send(token, "PATCH", machine, {"scopes": ["manage:data"]}).status_code == 403

    build.edit(machine, scopes=["read:data"])
    assert send(token, "PATCH", machine, {"scopes": ["manage:data"]}).status_code == 403


def test_a_new_membership_binds_the_owners_token(machine, owner, provider):
    token = party_token(machine, provider)

    build.member(provider, owner, READER)

    assert add_group(token, provider).status_code == 403


def test_a_cut_in_one_party_leaves_the_others_alone(personal, provider, membership):
    second = build.party(Role.SP)
    build.member(second, membership.entity)
    token = party_token(personal, second)

    build.edit(membership, scopes=READER)
    build.member(second, scopes=READER)

    assert add_group(token, second).status_code == 201


def test_an_exchange_gives_only_what_the_client_has_now(machine, provider):
    token = entity_token(machine)

    build.edit(machine, scopes=READER)
    assert scopes_of(token_in(exchange(token, provider.id))) == READER

    build.edit(machine, scopes=["manage:data"])
    assert exchange(token, provider.id).status_code == 403


@pytest.mark.parametrize(
    ("at_login", "now"), [(READER, build.ALL_SCOPES), (build.ALL_SCOPES, READER)]
)
def test_leaving_gives_only_what_the_client_had_and_has(machine, provider, at_login, now):
    build.edit(machine, scopes=at_login)
    token = party_token(machine, provider)

    build.edit(machine, scopes=now)

    assert scopes_of(left(token)) == READER


def test_leaving_and_assuming_again_does_not_escape_a_cut(personal, provider, membership):
    token = party_token(personal, provider)

    build.edit(membership, scopes=READER)

    assert scopes_of(token_in(exchange(left(token), provider.id))) == READER


class TestFisoCutsItself:
    @pytest.fixture
    def provider(self, owner):
        return build.party(Role.FISO, owner)

    @pytest.fixture
    def token(self, personal, provider, membership):
        token = party_token(personal, provider)
        ok(send(token, "PATCH", membership, {"scopes": READER}))
        return token

    def undo(self, token, membership):
        return send(token, "PATCH", membership, {"scopes": build.ALL_SCOPES}).status_code

    def test_the_same_token_undoes_it(self, token, membership):
        assert self.undo(token, membership) == 200

    def test_a_new_token_is_bound(self, token, personal, provider, membership):
        assert self.undo(party_token(personal, provider), membership) == 403

    def test_another_identity_of_the_entity_is_bound(self, personal, provider, membership):
        other = party_token(build.client(membership.entity, client_secret=SECRET), provider)

        ok(send(party_token(personal, provider), "PATCH", membership, {"scopes": READER}))

        assert self.undo(other, membership) == 403

    def test_a_colleagues_cut_binds(self, token, machine, provider, membership):
        ok(send(party_token(machine, provider), "PATCH", membership, {"scopes": ["read:data"]}))

        assert self.undo(token, membership) == 403

    def test_a_cut_in_its_client_binds(self, token, personal, membership):
        build.edit(personal, scopes=READER)

        assert self.undo(token, membership) == 403


def test_an_organisation_is_bound_by_its_own_cut(owner):
    office = build.party(Role.ORG, owner)
    membership = build.member(office)
    token = party_token(build.client(membership.entity, client_secret=SECRET), office)

    ok(send(token, "PATCH", membership, {"scopes": READER}))

    assert send(token, "PATCH", membership, {"scopes": build.ALL_SCOPES}).status_code == 403


@pytest.mark.parametrize(
    "change",
    [
        {"client_secret": NEW_SECRET},
        {"client_secret": None},
        {"public_key": OTHER_KEY},
        {"public_key": None},
    ],
    ids=["new secret", "no secret", "new key", "no key"],
)
def test_losing_a_credential_ends_every_token_but_the_one_that_did_it(machine, provider, change):
    build.edit(machine, public_key=PUBLIC_KEY)
    token, twin = entity_token(machine), entity_token(machine)
    earlier = token_in(exchange(token, provider.id))
    back = left(earlier)
    neighbour = entity_token(build.client(machine.entity, client_secret=SECRET))

    ok(send(token, "PATCH", machine, change))

    assert reads(twin, earlier, back) == [401, 401, 401]
    later = token_in(exchange(token, provider.id))
    assert reads(token, later, left(later), neighbour) == [200, 200, 200, 200]


def test_an_ended_token_is_refused_at_every_route(machine, provider):
    entity, party = entity_token(machine), party_token(machine, provider)
    key = {"Idempotency-Key": "1"}
    ok(add_group(party, provider, **key))

    build.edit(machine, client_secret=NEW_SECRET)

    new_client = {"entity_id": machine.entity_id, "scopes": ["read:data"]}
    assert send(entity, "POST", "entity_client", new_client).status_code == 401
    assert add_group(party, provider, **key).status_code == 401
    for answer in (
        exchange(entity, provider.id),
        call("GET", "userinfo", entity),
        call("DELETE", "assume", party),
    ):
        assert error_of(answer) == (400, "invalid_request")
    assert reads(token_in(log_in(machine, client_secret=NEW_SECRET))) == [200]


def test_a_token_is_spared_by_its_own_changes_alone(machine, owner):
    token, other = entity_token(machine), entity_token(build.client(owner, client_secret=SECRET))

    for secret in (NEW_SECRET, SECRET):
        ok(send(token, "PATCH", machine, {"client_secret": secret}))
    build.edit(machine, name="Renamed", public_key=PUBLIC_KEY)
    assert reads(token) == [200]

    ok(send(other, "PATCH", machine, {"client_secret": NEW_SECRET}))
    assert reads(token, other) == [401, 200]


@pytest.mark.parametrize(
    ("held", "change"),
    [
        ({}, {"public_key": PUBLIC_KEY}),
        ({}, {"public_key": None}),
        ({}, {"client_secret": SECRET_MASK, "name": "Renamed"}),
        ({"public_key": PUBLIC_KEY}, {"public_key": PUBLIC_KEY.strip().replace("\n", "\r\n")}),
        ({"public_key": PUBLIC_KEY, "client_secret": None}, {"client_secret": SECRET}),
        ({"public_key": PUBLIC_KEY, "client_secret": None}, {"client_secret": None}),
    ],
    ids=["first key", "still no key", "mask", "same key", "first secret", "still no secret"],
)
def test_a_change_that_takes_no_credential_away_ends_nothing(machine, held, change):
    machine = build.edit(machine, **held)
    token = entity_token(machine) if machine.client_secret else signed_in(machine)

    build.edit(machine, **change)

    assert reads(token) == [200]


def present_key(machine):
    return present(assertion(machine, aud=assertions.audience()))


def signed_in(machine):
    return token_in(present_key(machine))


def test_a_dry_run_ends_nothing(machine):
    token, twin = entity_token(machine), entity_token(machine)

    ok(send(token, "PATCH", machine, {"client_secret": NEW_SECRET}, Prefer="tx=rollback"))

    assert reads(twin) == [200]


def test_a_login_that_is_overtaken_by_a_new_secret_gets_a_dead_token(machine, monkeypatch):
    issue = tokens.issue

    def overtaken(*arguments):
        build.edit(machine, client_secret=NEW_SECRET)
        return issue(*arguments)

    monkeypatch.setattr(tokens, "issue", overtaken)

    assert reads(entity_token(machine)) == [401]


def test_switching_a_login_off_stops_its_clients_and_ends_their_tokens(personal, machine, provider):
    build.edit(personal, public_key=PUBLIC_KEY)
    spared, companys = entity_token(personal), party_token(machine, provider)
    ok(send(spared, "PATCH", personal, {"client_secret": SECRET}))
    issued = [spared, entity_token(personal), party_token(personal, provider)]

    logins.set_active(SYSTEM, personal.entity_id, False)
    assert reads(*issued, companys) == [401, 401, 401, 200]
    for answer in (log_in(personal), present_key(personal)):
        assert error_of(answer) == (400, "invalid_client")
        assert "switched off" in answer.json()["error_description"]
    assert b"switched off" not in log_in(personal, client_secret=NEW_SECRET).content

    logins.set_active(SYSTEM, personal.entity_id, True)
    assert reads(*issued) == [401, 401, 401]
    assert reads(entity_token(personal), signed_in(personal)) == [200, 200]


def test_other_changes_to_a_login_end_no_token(personal):
    token = entity_token(personal)

    logins.invite(SYSTEM, personal.entity_id, "kari")
    logins.set_active(SYSTEM, personal.entity_id, True)

    assert reads(token) == [200]


def test_a_login_that_was_off_before_the_upgrade_has_no_tokens(personal):
    token = as_released(entity_token(personal))
    models.Login.objects.create(entity=personal.entity, username="kari", is_active=False)
    assert reads(token) == [401]

    logins.set_active(SYSTEM, personal.entity_id, True)
    assert reads(token) == [401]


def test_a_released_token_works_until_it_is_revoked(personal, provider, membership):
    build.edit(membership, scopes=READER)
    entity = as_released(entity_token(personal))
    party = as_released(party_token(personal, provider))
    assert reads(entity, party) == [200, 200]
    assert scopes_of(left(party)) == READER

    ok(send(entity, "PATCH", personal, {"client_secret": NEW_SECRET}))

    assert reads(entity, party) == [200, 401]


def test_what_is_revoked_stays_so_after_a_dump_and_a_load(tmp_path):
    with transaction.atomic():
        renewed, resumed = (build.client(build.person(), client_secret=SECRET) for _each in "ab")
        spared, ended, off = entity_token(renewed), entity_token(renewed), entity_token(resumed)
        ok(send(spared, "PATCH", renewed, {"client_secret": SECRET}))
        for is_active in (False, True):
            logins.set_active(SYSTEM, resumed.entity_id, is_active)
        later = entity_token(resumed)
        snapshot.dump(tmp_path / "register.jsonl")
        transaction.set_rollback(True)

    snapshot.load(tmp_path / "register.jsonl")

    assert reads(spared, later, ended, off) == [200, 200, 401, 401]


def test_none_of_it_takes_a_query_of_its_own(personal, provider):
    def queries(request):
        with CaptureQueriesContext(connection) as captured:
            ok(request())
        return len(captured)

    build.edit(personal, public_key=PUBLIC_KEY)
    logins.invite(SYSTEM, personal.entity_id, "kari")
    entity, party = entity_token(personal), party_token(personal, provider)

    assert {
        "secret": queries(lambda: log_in(personal)),
        "key": queries(lambda: present_key(personal)),
        "exchange": queries(lambda: exchange(entity, provider.id)),
        "userinfo": queries(lambda: call("GET", "userinfo", party)),
        "leave": queries(lambda: call("DELETE", "assume", party)),
        "read": queries(lambda: send(party, "GET", provider)),
        "renew": queries(lambda: send(entity, "PATCH", personal, {"client_secret": SECRET})),
    } == {"secret": 8, "key": 7, "exchange": 5, "userinfo": 2, "leave": 6, "read": 2, "renew": 8}
