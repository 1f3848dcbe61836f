"""Paths and methods, who gets in, the scopes that a route needs, and CORS."""

from datetime import timedelta

import jwt
import pytest
from django.test import Client
from django.utils import timezone

from flexreg.api.editions import V0_API
from flexreg.oauth.tokens import issue
from tests import builders as build
from tests.calling import Caller, ok, path_of, refusal


def test_a_record_is_created_read_updated_and_deleted(world, fiso):
    created = fiso.post("technical_resource", name="Boiler", controllable_unit_id=world.unit.id)
    path = f"technical_resource/{created.json()['id']}"
    answers = [created, fiso.get(path), fiso.patch(path, name="Tank"), fiso.delete(path)]

    assert [answer.status_code for answer in answers] == [201, 200, 200, 204]
    assert answers[-1].content == b""
    assert refusal(fiso.get(path)) == 404


def test_a_final_slash_changes_nothing(world, fiso):
    for path in ("party", path_of(world.fiso)):
        assert ok(fiso.get(f"{path}/")) == ok(fiso.get(path))
    created = fiso.post("technical_resource/", name="Boiler", controllable_unit_id=world.unit.id)
    assert created.status_code == 201


@pytest.mark.parametrize(
    "path",
    [
        *("parties", "Party", "party//", "party/1/name", "party%0A", "party%00", "%FF"),
        *("party/one", "party/1.0", f"party/{2**63}", "party/" + "9" * 5000, "party/%D9%A1"),
        *("entity_history", "entity/1/history", "party_history/1/history"),
    ],
    ids=lambda path: path[:30],
)
def test_an_unknown_path_is_404_before_credentials_are_asked_for(path):
    for method in ("GET", "POST"):
        assert refusal(Caller(None).call(method, path)) == 404


@pytest.mark.parametrize(
    ("method", "path", "allowed"),
    [
        ("PUT", "party/1", {"GET", "PATCH"}),
        ("DELETE", "party/1", {"GET", "PATCH"}),
        ("PATCH", "party", {"GET", "POST"}),
        ("POST", "technical_resource/1", {"GET", "PATCH", "DELETE"}),
        ("POST", "party_history", {"GET"}),
        ("DELETE", "technical_resource_history/1", {"GET"}),
    ],
)
def test_a_method_that_is_not_offered_is_405_with_those_that_are(method, path, allowed):
    response = Caller(None).call(method, path)
    assert refusal(response) == 405
    assert set(response["Allow"].split(", ")) - {"HEAD"} == allowed


def test_anonymous_callers_get_401_on_every_resource():
    for name in V0_API.resources:
        response = Caller(None).get(name)
        assert (refusal(response), response["WWW-Authenticate"]) == (401, "Bearer"), name


def test_a_malformed_forged_or_expired_token_is_401(fiso):
    claims = jwt.decode(issue(fiso.actor), options={"verify_signature": False})
    for credentials in (
        "Bearer",
        "Bearer blåbær",
        f"Basic {issue(fiso.actor)}",
        f"Bearer {jwt.encode(claims, 'another key' * 4)}",
        f"Bearer {jwt.encode(claims, None, 'none')}",
        f"Bearer {issue(fiso.actor, timezone.now() - timedelta(seconds=1))}",
    ):
        response = fiso.get("party", headers={"Authorization": credentials})
        assert (refusal(response), response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_party_that_no_policy_gives_rows_gets_an_empty_list(world):
    build.client(world.supplier.entity)
    assert Caller(world.supplier).rows("entity_client") == []


@pytest.mark.parametrize(
    ("scope", "allowed"),
    [
        ("read:data", {"read", "history", "read other"}),
        ("use:data", {"read", "history", "read other"}),
        ("manage:data", {"read", "history", "read other", "write", "write other"}),
        ("manage:data:party_membership", {"read", "write"}),
        ("use:data:entity:lookup", set()),
        ("manage:auth", set()),
    ],
)
def test_each_route_needs_its_scope(world, scope, allowed):
    membership = build.member(world.fiso, scopes=[scope])
    caller = Caller(world.fiso, membership.entity)
    answers = {
        "read": caller.read(membership),
        "history": caller.get("party_membership_history"),
        "write": caller.patch(membership),
        "read other": caller.get("entity"),
        "write other": caller.patch(world.fiso),
    }
    statuses = {name: answer.status_code for name, answer in answers.items()}
    assert statuses == {name: 200 if name in allowed else 403 for name in answers}


def test_a_bearer_token_needs_no_csrf_token(world, fiso):
    response = Client(enforce_csrf_checks=True).patch(
        f"/api/v0/{path_of(world.fiso)}",
        {"name": "Register"},
        "application/json",
        headers={"Authorization": f"Bearer {issue(fiso.actor)}"},
    )
    assert ok(response)["name"] == "Register"


@pytest.mark.parametrize("path", ["party", "party/0", "nowhere"])
def test_any_origin_may_read_an_answer_but_not_with_credentials(fiso, path):
    response = fiso.get(path, headers={"Origin": "https://app.example"})
    assert response["Access-Control-Allow-Origin"] == "*"
    assert "Content-Range" in response["Access-Control-Expose-Headers"]
    assert "Access-Control-Allow-Credentials" not in response


def test_a_preflight_needs_no_token():
    asking = {"Origin": "https://app.example", "Access-Control-Request-Method": "PATCH"}
    response = Caller(None).call("OPTIONS", "party/1", headers=asking)
    assert (response.status_code, response["Access-Control-Allow-Origin"]) == (204, "*")
    assert "PATCH" in response["Access-Control-Allow-Methods"]
    assert "Authorization" in response["Access-Control-Allow-Headers"]
