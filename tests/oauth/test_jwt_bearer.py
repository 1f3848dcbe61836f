"""Logging in with an assertion that the client has signed."""

import json
from uuid import uuid4

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from jwt.utils import base64url_encode

from flexreg.access import Role
from tests import builders
from tests.oauth.conftest import NOW
from tests.oauth.requests import (
    ACCESS_TOKEN_TYPE,
    claims_of,
    error_of,
    in_parallel,
    post_token,
    token_in,
)

KEY = rsa.generate_private_key(65537, 2048)
PUBLIC_KEY = KEY.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo).decode()
AUDIENCE = "https://fis.example/auth/v0/"
ABSENT = object()


@pytest.fixture
def signer(owner, settings):
    settings.FIS_PUBLIC_URL = "https://fis.example"
    return builders.client(owner, public_key=PUBLIC_KEY)


def assertion(signer, key=KEY, algorithm="RS256", **changes):
    claims = {
        "iss": signer.client_id,
        "jti": str(uuid4()),
        "aud": AUDIENCE,
        "iat": NOW,
        "exp": NOW + 60,
    }
    sent = {name: value for name, value in (claims | changes).items() if value is not ABSENT}
    return jwt.PyJWS().encode(json.dumps(sent).encode(), key, algorithm)


def present(text, bearer=None):
    form = {"grant_type": "urn:ietf:params:oauth:grant-type:jwt-bearer", "assertion": text}
    return post_token(form, bearer)


def subject(party):
    return f"no:party:{party.business_id_type}:{party.business_id}"


def test_an_assertion_without_a_subject_gives_an_entity_token(signer, owner):
    response = present(assertion(signer))

    claims = claims_of(token_in(response))
    assert response.json()["issued_token_type"] == ACCESS_TOKEN_TYPE
    assert response.json()["expires_in"] == 3600
    assert (claims["entity_id"], claims["role"]) == (owner.id, "flex_entity")
    assert "party_id" not in claims


@pytest.mark.parametrize(
    ("role", "identifier"),
    [
        (Role.SP, {}),
        (Role.EU, {}),
        (Role.ORG, {}),
        (Role.SO, {"business_id_type": "eic_x", "business_id": "10X1001A1001A38Y"}),
    ],
)
def test_a_subject_of_any_id_type_gives_a_party_token(signer, owner, role, identifier):
    party = builders.party(role, owner, **identifier)

    claims = claims_of(token_in(present(assertion(signer, sub=subject(party)))))

    assert (claims["party_id"], claims["role"]) == (party.id, party.role)


def test_an_access_token_beside_the_assertion_is_refused_first(signer):
    token = token_in(present(assertion(signer)))

    assert error_of(present(assertion(signer), token)) == (401, "invalid_client")
    assert error_of(present("junk", token)) == (401, "invalid_client")


@pytest.mark.parametrize(
    "text", [None, "", "junk", "a.b", "a.b.c", "a.b.c.d", "..", "\0.\0.\0", "æ.ø.å"]
)
def test_the_assertion_must_be_a_jwt(text):
    assert error_of(present(text)) == (400, "invalid_request")


@pytest.mark.parametrize("part", [0, 1])
@pytest.mark.parametrize(
    "content",
    [b"[]", b"\xff", b"[" * 100_000, b'{"iat":' + b"9" * 5000 + b"}", b'{"alg":[],"crit":[[]]}'],
    ids=["array", "bytes", "deep", "huge number", "odd types"],
)
def test_a_part_that_is_not_a_sound_json_object_is_refused(signer, part, content):
    parts = assertion(signer).split(".")
    parts[part] = base64url_encode(content).decode()

    assert error_of(present(".".join(parts))) == (400, "invalid_request")


@pytest.mark.parametrize(
    "claims",
    [
        {"iat": NOW - 10},
        {"nbf": NOW + 10},
        {"iat": NOW + 10},
        {"iat": NOW - 0.5, "exp": NOW + 0.5},
        {"exp": NOW + 120},
        {"aud": ["https://another.example/", AUDIENCE]},
        {"aud": f"{AUDIENCE}token"},
        {"jti": "\0\ud800" * 5000},
    ],
)
def test_claims_at_the_edge_are_accepted(signer, claims):
    assert present(assertion(signer, **claims)).status_code == 200


@pytest.mark.parametrize(
    "claims",
    [
        *({name: ABSENT} for name in ("iss", "jti", "iat", "exp", "aud")),
        {"iss": "not a uuid"},
        {"jti": ""},
        {"iat": NOW - 11},
        {"nbf": NOW + 11},
        {"nbf": "now"},
        {"iat": NOW + 11},
        {"iat": str(NOW)},
        {"iat": NOW + 5, "exp": NOW + 5},
        {"exp": NOW + 121},
        {"iat": NOW - 5, "exp": NOW},
        {"aud": AUDIENCE.rstrip("/")},
        {"aud": ["https://another.example/"]},
        {"aud": "http://testserver/auth/v0/"},
        {"sub": ""},
        {"sub": "no:party:gln:123"},
        {"sub": "no:party:gln:7080005051248:"},
        {"sub": "se:party:gln:7080005051248"},
        {"sub": "no:party:pid:01818012345"},
    ],
)
def test_a_bad_claim_is_refused_before_the_client_is_looked_up(signer, claims):
    unknown_client = {"iss": str(uuid4())} | claims

    assert error_of(present(assertion(signer, **claims))) == (400, "invalid_request")
    assert error_of(present(assertion(signer, **unknown_client))) == (400, "invalid_request")


@pytest.mark.parametrize("name", ["iss", "jti", "iat", "exp", "aud", "sub"])
def test_a_claim_of_an_odd_type_is_refused(signer, name):
    values = [None, True, [], {"a": 1}, 10**400, float("nan"), float("inf")]

    errors = {error_of(present(assertion(signer, **{name: value}))) for value in values}

    assert errors == {(400, "invalid_request")}


def test_the_issuer_must_be_a_client_with_a_key(signer, machine):
    assert error_of(present(assertion(signer, iss=str(uuid4())))) == (400, "invalid_client")
    assert error_of(present(assertion(machine))) == (400, "invalid_client")


@pytest.mark.parametrize(
    ("key", "algorithm"),
    [
        (rsa.generate_private_key(65537, 2048), "RS256"),
        (KEY, "RS512"),
        ("a shared secret of 32 characters", "HS256"),
        (None, "none"),
    ],
    ids=["another key", "RS512", "HS256", "unsigned"],
)
def test_a_wrong_signature_is_refused_and_does_not_use_up_the_jti(signer, key, algorithm):
    response = present(assertion(signer, key, algorithm, jti="one"))

    assert error_of(response) == (400, "invalid_request")
    assert present(assertion(signer, jti="one")).status_code == 200


def test_each_client_can_use_a_jti_once_and_never_again(signer, owner, frozen):
    other = builders.client(owner, public_key=PUBLIC_KEY)

    assert present(assertion(signer, jti="one")).status_code == 200
    assert error_of(present(assertion(signer, jti="one"))) == (400, "invalid_request")
    assert present(assertion(other, jti="one")).status_code == 200

    frozen.shift(86_400)
    tomorrow = {"iat": NOW + 86_400, "exp": NOW + 86_460}
    assert present(assertion(signer, jti="two", **tomorrow)).status_code == 200
    assert error_of(present(assertion(signer, jti="one", **tomorrow))) == (400, "invalid_request")


@pytest.mark.django_db(transaction=True)
def test_an_assertion_sent_many_times_at_once_works_once(signer):
    text = assertion(signer)

    responses = in_parallel(6, lambda number: present(text))

    assert sorted(response.status_code for response in responses) == [200] + [400] * 5


def test_the_subject_must_be_a_party_that_the_client_may_assume(signer, owner, provider):
    wrong_check_digit = subject(provider)[:-1] + str((int(provider.business_id[-1]) + 1) % 10)
    subjects = [
        wrong_check_digit,
        subject(builders.party(Role.SP)),
        subject(builders.party(Role.SP, owner, status="terminated")),
    ]

    errors = {error_of(present(assertion(signer, sub=sub))) for sub in subjects}

    assert errors == {(400, "invalid_client")}


def test_a_subject_that_leaves_no_scope_is_refused(signer, owner, provider):
    builders.edit(signer, scopes=["read:data"])
    builders.member(provider, owner, ["use:auth"])

    assert error_of(present(assertion(signer, sub=subject(provider)))) == (400, "invalid_scope")


def test_a_client_that_names_itself_as_the_subject_gets_an_entity_token(signer):
    claims = claims_of(token_in(present(assertion(signer, sub=signer.client_id))))
    assert claims["role"] == "flex_entity"


def test_an_assertion_can_stand_in_for_the_secret_once(signer, owner):
    def log_in(text, **more):
        kind = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
        form = {"grant_type": "client_credentials", "client_assertion_type": kind}
        return post_token(form | {"client_assertion": text} | more)

    def signed(**changes):
        return assertion(signer, **{"sub": signer.client_id, "exp": NOW + 3600} | changes)

    text = signed()
    assert claims_of(token_in(log_in(text)))["entity_id"] == owner.id
    strangers = rsa.generate_private_key(65537, 2048)
    for bad in (text, signed(sub=ABSENT), signed(exp=NOW + 3601), signed(key=strangers)):
        assert error_of(log_in(bad)) == (400, "invalid_client")
    assert error_of(log_in(signed(), client_id=str(uuid4()))) == (400, "invalid_request")
    assert error_of(log_in(signed(), client_assertion_type="saml")) == (400, "invalid_request")
