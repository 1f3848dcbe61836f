"""Logging in with a client's secret, and what every token request must look like."""

import logging
from unittest.mock import ANY
from urllib.parse import urlencode
from uuid import uuid4

import jwt
import pytest
from django.contrib.auth.hashers import MD5PasswordHasher

from flexreg.models import Identity
from flexreg.oauth import clients
from tests import builders
from tests.oauth.conftest import NOW
from tests.oauth.requests import (
    FORM,
    JWT_TYPE,
    SECRET,
    call,
    claims_of,
    credentials,
    entity_token,
    error_of,
    log_in,
    post_token,
)


def test_the_right_secret_gives_an_entity_token_for_an_hour(machine, owner):
    response = log_in(machine)

    body = response.json()
    token = body.pop("access_token")
    assert response["Cache-Control"] == "no-store"
    assert body == {"token_type": "Bearer", "expires_in": 3600, "issued_token_type": JWT_TYPE}
    assert jwt.get_unverified_header(token)["alg"] == "HS256"
    assert claims_of(token) == {
        "entity_id": owner.id,
        "eid": str(Identity.objects.get(entity=owner, party=None, client=machine).eid),
        "role": "flex_entity",
        "scope": "manage:auth manage:data",
        "exp": NOW + 3600,
        "jti": ANY,
        "generation": 0,
    }


def test_each_client_keeps_one_identity_of_its_own(machine, owner):
    other = builders.client(owner, client_secret=SECRET)

    first, again, others = (claims_of(entity_token(one)) for one in (machine, machine, other))

    assert first["eid"] == again["eid"] != others["eid"]


def test_a_client_id_may_be_in_upper_case(machine):
    assert log_in(machine, client_id=machine.client_id.upper()).status_code == 200


def test_every_wrong_credential_gets_the_same_answer_after_one_hashing(machine, owner, monkeypatch):
    without_secret = builders.client(owner)
    hashed = []
    encode = MD5PasswordHasher.encode
    monkeypatch.setattr(
        MD5PasswordHasher, "encode", lambda *arguments: hashed.append(1) or encode(*arguments)
    )

    responses = [
        log_in(machine, client_secret="not the secret"),
        log_in(machine, client_secret="*" * 15),
        log_in(machine, client_id=uuid4()),
        log_in(machine, client_id="not a uuid"),
        log_in(without_secret),
    ]

    assert {error_of(response) for response in responses} == {(400, "invalid_client")}
    assert len({response.content for response in responses}) == 1
    assert len(hashed) == len(responses)


@pytest.mark.parametrize("name", ["client_id", "client_secret"])
@pytest.mark.parametrize("value", ["\0", b"\xff\xfe", "æ" * 10_000], ids=["NUL", "bytes", "long"])
def test_odd_credentials_are_just_wrong(machine, name, value):
    assert error_of(log_in(machine, **{name: value})) == (400, "invalid_client")


def test_a_secret_with_a_nul_added_is_wrong_under_pbkdf2(owner, settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.PBKDF2PasswordHasher"]
    machine = builders.client(owner, client_secret=SECRET)

    assert log_in(machine).status_code == 200
    assert error_of(log_in(machine, client_secret=f"{SECRET}\0")) == (400, "invalid_client")


@pytest.mark.parametrize("name", ["grant_type", "client_id", "client_secret"])
@pytest.mark.parametrize("value", [None, ""])
def test_a_missing_or_empty_parameter_is_an_invalid_request(machine, name, value):
    assert error_of(log_in(machine, **{name: value})) == (400, "invalid_request")


def test_an_unknown_grant_is_unsupported(machine):
    assert error_of(log_in(machine, grant_type="password")) == (400, "unsupported_grant_type")


@pytest.mark.parametrize(
    ("content_type", "addition"),
    [
        ("application/json", ""),
        (FORM, "&client_secret=another"),
        (FORM, "&filler=1" * 2000),
        (FORM, "&filler=" + "x" * 3_000_000),
    ],
    ids=["not a form", "repeated parameter", "too many parameters", "too large"],
)
def test_a_body_that_is_not_a_plain_form_is_an_invalid_request(machine, content_type, addition):
    body = urlencode(credentials(machine)) + addition

    response = call("POST", "token", body=body, content_type=content_type)

    assert error_of(response) == (400, "invalid_request")


def test_credentials_in_the_query_string_are_not_read(machine):
    response = post_token({}, QUERY_STRING=urlencode(credentials(machine)))

    assert error_of(response) == (400, "invalid_request")


def test_a_crash_is_answered_as_json_and_logged_without_the_secret(machine, monkeypatch, caplog):
    monkeypatch.setattr("flexreg.oauth.clients.check_password", None)
    caplog.set_level(logging.DEBUG)

    response = log_in(machine)

    assert (response.status_code, response.json()["code"]) == (500, "HTTP500")
    assert "TypeError" in caplog.text
    assert SECRET not in caplog.text


def test_only_a_secret_that_its_source_has_had_right_is_spared_the_slow_hash(machine, monkeypatch):
    hashed, check = [], clients.check_password
    monkeypatch.setattr(clients, "check_password", lambda *given: hashed.append(1) or check(*given))

    def status_and_hashes(secret=SECRET, source="192.0.2.1"):
        hashed.clear()
        answer = post_token(credentials(machine) | {"client_secret": secret}, REMOTE_ADDR=source)
        return answer.status_code, len(hashed)

    assert [status_and_hashes(), status_and_hashes()] == [(200, 1), (200, 0)]
    assert [status_and_hashes("a guess"), status_and_hashes("a guess")] == [(400, 1)] * 2
    assert status_and_hashes(source="192.0.2.2") == (200, 1)
    builders.edit(machine, client_secret="another long secret")
    assert status_and_hashes() == (400, 1)
