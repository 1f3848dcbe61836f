"""The forms that the OAuth RFCs allow, beside those of API v0."""

from base64 import b64encode
from urllib.parse import quote_plus

import pytest
from django.test import Client

from flexreg.access import Role
from flexreg.oauth.views import SESSION_COOKIE
from tests import builders
from tests.oauth.requests import (
    ACCESS_TOKEN_TYPE,
    JWT_TYPE,
    SECRET,
    call,
    claims_of,
    entity_token,
    error_of,
    exchange,
    log_in,
    post_token,
    token_in,
)

ODD_SECRET = "blåbær + 100%41: søtt"


def basic(client_id, secret, encoding="utf-8"):
    pair = b64encode(f"{client_id}:{secret}".encode(encoding)).decode()
    return {"HTTP_AUTHORIZATION": f"Basic {pair}"}


def by_subject(token, party, environ=None, **changes):
    form = {
        "grant_type": "urn:ietf:params:oauth:grant-type:token-exchange",
        "subject_token": token,
        "subject_token_type": ACCESS_TOKEN_TYPE,
        "scope": f"assume:party:{party.id}",
    }
    bearer = changes.pop("bearer", None)
    return post_token(form | changes, bearer, **environ or {})


@pytest.mark.parametrize(
    ("spelt", "encoding"),
    [(ODD_SECRET, "utf-8"), (ODD_SECRET, "latin-1"), (quote_plus(ODD_SECRET), "ascii")],
)
def test_the_secret_may_come_as_http_basic(owner, spelt, encoding):
    machine = builders.client(owner, client_secret=ODD_SECRET)
    header = basic(machine.client_id, spelt, encoding)
    for form in ({}, {"client_id": machine.client_id}):
        answer = post_token({"grant_type": "client_credentials"} | form, **header)
        assert claims_of(token_in(answer))["entity_id"] == owner.id


def test_a_wrong_basic_secret_is_challenged_and_throttled(machine, owner):
    form, header = {"grant_type": "client_credentials"}, basic(machine.client_id, "a wrong secret")
    answers = [post_token(form, **header) for _guess in range(6)]
    assert [error_of(each) for each in answers[4:]] == [
        (401, "invalid_client"),
        (429, "access_denied"),
    ]
    assert answers[0]["WWW-Authenticate"].startswith("Basic ")


def test_a_request_may_not_name_two_clients(machine, owner, provider):
    another = builders.client(owner, client_secret=SECRET)
    theirs = basic(another.client_id, SECRET)
    form = {"grant_type": "client_credentials", "client_id": machine.client_id}
    assert error_of(post_token(form, **theirs)) == (400, "invalid_request")
    assert error_of(by_subject(entity_token(machine), provider, theirs)) == (400, "invalid_request")


@pytest.mark.parametrize(
    ("asked", "given"),
    [
        ("read:data", "read:data"),
        ("use:auth  read:data:party use:auth", "use:auth read:data:party"),
        ("manage:data read:auth", "use:data read:auth"),
        ("", None),
        ("openid", None),
        ("read:data read:data:nothing", None),
    ],
)
def test_a_scope_narrows_the_token_if_we_know_it(owner, asked, given):
    machine = builders.client(owner, client_secret=SECRET, scopes=["use:auth", "use:data"])
    answer = log_in(machine, scope=asked)
    assert answer.json().get("scope") == given
    assert claims_of(token_in(answer))["scope"] == (given or "use:auth use:data")


def test_a_scope_of_which_nothing_can_be_given_is_refused(owner):
    machine = builders.client(owner, client_secret=SECRET, scopes=["read:data"])
    assert error_of(log_in(machine, scope="use:auth")) == (400, "invalid_scope")


@pytest.mark.parametrize("narrowed_at", ["login", "exchange"])
def test_a_narrowed_token_never_widens_again(machine, provider, narrowed_at):
    wanted = "manage:auth read:data"
    if narrowed_at == "login":
        answer = exchange(token_in(log_in(machine, scope=wanted)), provider.id)
    else:
        answer = exchange(entity_token(machine), f"{provider.id} {wanted}")
        assert answer.json()["scope"] == f"assume:party:{provider.id} {wanted}"
    client = Client(headers={"Authorization": f"Bearer {token_in(answer)}"})
    assert client.get("/api/v0/service_providing_group").status_code == 200
    assert client.post("/api/v0/service_providing_group").status_code == 403
    left = call("DELETE", "assume", token_in(answer)).cookies[SESSION_COOKIE].value
    assert claims_of(left)["scope"] == wanted


def test_an_exchange_may_name_its_token_as_the_subject(machine, provider):
    token = entity_token(machine)
    answers = [
        by_subject(token, provider),
        by_subject(token, provider, subject_token_type=JWT_TYPE, bearer=token),
        by_subject(token, provider, basic(machine.client_id, SECRET)),
        by_subject(token, provider, basic(machine.client_id, "")),
        by_subject(
            token, provider, actor_token=token, actor_token_type=ACCESS_TOKEN_TYPE, bearer=token
        ),
    ]
    assert {claims_of(token_in(answer))["party_id"] for answer in answers} == {provider.id}


def test_a_subject_token_gets_no_more_than_it_would_in_the_header(machine, owner, provider):
    token, another = entity_token(machine), entity_token(machine)
    for refused in (
        by_subject("junk", provider),
        by_subject(token, provider, subject_token_type="saml"),
        by_subject(token, provider, bearer=another),
        by_subject(token, provider, actor_token=another),
        by_subject(token_in(by_subject(token, provider)), provider),
    ):
        assert error_of(refused) == (400, "invalid_request")
    assert error_of(by_subject(token, builders.party(Role.SP))) == (400, "invalid_target")
    reader = builders.client(owner, client_secret=SECRET, scopes=["read:data"])
    assert by_subject(entity_token(reader), provider).status_code == 403
