"""Userinfo, leaving a party, the OpenAPI document, and what all the routes share."""

from unittest.mock import ANY

import pytest
from drf_spectacular.validation import validate_schema
from jsonschema import validate

from tests import builders
from tests.oauth.conftest import NOW
from tests.oauth.requests import (
    SECRET,
    call,
    claims_of,
    entity_token,
    error_of,
    log_in,
    party_token,
)

ROUTES = [("POST", "token"), ("GET", "userinfo"), ("DELETE", "assume"), ("GET", "openapi.json")]


def refusal_of(response):
    return response.status_code, response.json()["code"]


def test_userinfo_names_the_entity(machine, owner):
    token = entity_token(machine)

    assert call("GET", "userinfo", token).json() == {
        "sub": claims_of(token)["eid"],
        "entity_id": owner.id,
        "entity_name": "Fleks AS",
        "current_role": "flex_entity",
    }


def test_userinfo_adds_the_assumed_party(machine, owner, provider):
    token = party_token(machine, provider)

    assert call("GET", "userinfo", token).json() == {
        "sub": claims_of(token)["eid"],
        "entity_id": owner.id,
        "entity_name": "Fleks AS",
        "current_role": "flex_service_provider",
        "party_id": provider.id,
        "party_name": "Fleks SP",
    }


def test_userinfo_challenges_an_anonymous_caller():
    response = call("GET", "userinfo")

    assert refusal_of(response) == (401, "HTTP401")
    assert response["WWW-Authenticate"] == "Bearer"


def test_leaving_a_party_restores_the_clients_scopes_but_not_the_time(
    machine, owner, provider, frozen
):
    builders.member(provider, owner, ["manage:auth", "read:data"])
    before = claims_of(entity_token(machine))
    token = party_token(machine, provider)
    frozen.shift(600)

    response = call("DELETE", "assume", token)

    cookie = response.cookies["__Host-flex_session"]
    assert response.json() == {
        "entity_id": owner.id,
        "entity_name": "Fleks AS",
        "role": "flex_entity",
        "exp": NOW + 3600,
    }
    assert claims_of(cookie.value) == before | {"jti": ANY}
    assert (cookie["secure"], cookie["httponly"]) == (True, True)
    assert (cookie["samesite"], cookie["path"], cookie["domain"]) == ("Strict", "/", "")
    assert call("GET", "userinfo", cookie.value).status_code == 200
    assert call("GET", "userinfo", token).status_code == 200


def test_leaving_needs_a_party_token(machine):
    assert error_of(call("DELETE", "assume", entity_token(machine))) == (400, "invalid_request")


def test_an_anonymous_caller_lacks_the_scope_to_leave_a_party():
    assert refusal_of(call("DELETE", "assume")) == (403, "HTTP403")


@pytest.mark.parametrize(
    ("method", "path", "too_little", "enough"),
    [
        ("POST", "token", "read:auth", "use:auth"),
        ("GET", "userinfo", "manage:data", "read:auth"),
        ("DELETE", "assume", "use:auth", "manage:auth"),
        ("GET", "openapi.json", "manage:data", "read:auth"),
    ],
)
def test_each_route_needs_its_scope(owner, method, path, too_little, enough):
    def answer(scope):
        machine = builders.client(owner, client_secret=SECRET, scopes=[scope])
        return call(method, path, entity_token(machine))

    assert refusal_of(answer(too_little)) == (403, "HTTP403")
    # The token route then misses its grant, and there is no party to leave.
    assert answer(enough).status_code == (200 if method == "GET" else 400)


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_each_route_refuses_a_header_that_is_not_a_valid_token(machine, frozen, method, path):
    expired = entity_token(machine)
    frozen.shift(3600)

    # The token route takes a client's id and secret as Basic, and this has no colon.
    basic = "Basic YWI=" if path == "token" else "Basic YTpi"
    for header in ("", basic, "Bearer junk", f"Bearer {expired}", entity_token(machine)):
        response = call(method, path, HTTP_AUTHORIZATION=header)
        assert error_of(response) == (400, "invalid_request")
        assert response["WWW-Authenticate"] == 'Bearer error="invalid_token"'


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_a_final_slash_changes_nothing(machine, provider, method, path):
    token = party_token(machine, provider)

    plain, slashed = call(method, path, token), call(method, f"{path}/", token)

    assert (slashed.status_code, slashed.content) == (plain.status_code, plain.content)


@pytest.mark.parametrize(("method", "path"), ROUTES)
def test_another_method_is_told_which_one_is_offered(method, path):
    response = call("PUT", path)

    assert refusal_of(response) == (405, "HTTP405")
    assert response["Allow"] == method


@pytest.mark.parametrize("path", ["", "tokens", "token/1", "token%0A", "%00"])
def test_an_unknown_path_is_a_json_error(path):
    assert refusal_of(call("POST", path)) == (404, "HTTP404")


def test_pages_of_any_origin_may_call_without_credentials(machine):
    preflight = call("OPTIONS", "token", HTTP_ACCESS_CONTROL_REQUEST_METHOD="POST")

    assert preflight.status_code == 204
    for response in (preflight, log_in(machine)):
        assert response["Access-Control-Allow-Origin"] == "*"
        assert "Access-Control-Allow-Credentials" not in response


def test_the_openapi_document_is_valid_and_lists_every_route(settings):
    settings.FIS_PUBLIC_URL = "https://fis.example"

    document = call("GET", "openapi.json").json()

    validate_schema(document)
    assert document["openapi"] == "3.1.0"
    assert document["servers"] == [{"url": "https://fis.example/auth/v0"}]
    assert {path: list(methods) for path, methods in document["paths"].items()} == {
        f"/{path}": [method.lower()] for method, path in ROUTES
    }


def test_answers_fit_the_schemas_in_the_openapi_document(machine, provider):
    schemas = call("GET", "openapi.json").json()["components"]["schemas"]
    token = party_token(machine, provider)
    answers = {
        "Token": log_in(machine, scope="read:data"),
        "Userinfo": call("GET", "userinfo", token),
        "Session": call("DELETE", "assume", token),
        "OAuthError": call("POST", "token"),
        "Error": call("GET", "userinfo"),
    }

    for name, response in answers.items():
        validate(response.json(), schemas[name])
        assert set(response.json()) == set(schemas[name]["properties"])
