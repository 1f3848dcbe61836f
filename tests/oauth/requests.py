"""Requests to the token service, as its clients send them."""

from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import jwt
from django.db import connection
from django.test import Client

SECRET = "correct horse battery"
FORM = "application/x-www-form-urlencoded"
JWT_TYPE = "urn:ietf:params:oauth:token-type:jwt"
ACCESS_TOKEN_TYPE = "urn:ietf:params:oauth:token-type:access_token"


def call(method, path, bearer=None, body="", content_type=FORM, **environ):
    if bearer is not None:
        environ["HTTP_AUTHORIZATION"] = f"Bearer {bearer}"
    client = Client(enforce_csrf_checks=True)
    return client.generic(method, f"/auth/v0/{path}", body, content_type, **environ)


def post_token(form, bearer=None, **environ):
    """A parameter that is None is left out."""
    body = urlencode({name: value for name, value in form.items() if value is not None})
    return call("POST", "token", bearer, body, **environ)


def credentials(machine):
    return {
        "grant_type": "client_credentials",
        "client_id": machine.client_id,
        "client_secret": SECRET,
    }


def log_in(machine, **changes):
    return post_token(credentials(machine) | changes)


def exchange(token, party_id, **changes):
    bearer = changes.pop("bearer", token)
    form = {
        "grant_type": "urn:ietf:params:oauth:grant-type:token-exchange",
        "actor_token": token,
        "actor_token_type": JWT_TYPE,
        "scope": f"assume:party:{party_id}",
    }
    return post_token(form | changes, bearer)


def token_in(response):
    assert response.status_code == 200, response.content
    return response.json()["access_token"]


def entity_token(machine):
    return token_in(log_in(machine))


def party_token(machine, party):
    return token_in(exchange(entity_token(machine), party.id))


def claims_of(token):
    return jwt.decode(token, options={"verify_signature": False})


def error_of(response):
    body = response.json()
    assert set(body) == {"error", "error_description"}, body
    return response.status_code, body["error"]


def in_parallel(count, send):
    """Each request on a thread and a database connection of its own."""

    def run(number):
        try:
            return send(number)
        finally:
            connection.close()

    with ThreadPoolExecutor(count) as threads:
        return list(threads.map(run, range(count)))
