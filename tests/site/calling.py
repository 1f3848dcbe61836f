"""Calls a running demo over real HTTP."""

import requests

from flexreg.demo import cast


def session():
    made = requests.Session()
    made.trust_env = False
    return made


def ask_for_token(port, bearer=None, **form):
    headers = {"Authorization": f"Bearer {bearer}"} if bearer else {}
    with session() as http:
        return http.post(f"http://127.0.0.1:{port}/auth/v0/token", form, headers=headers)


def log_in(port, character, secret=cast.CLIENT_SECRET):
    client = {"client_id": character.client_id, "client_secret": secret}
    return ask_for_token(port, grant_type="client_credentials", **client)


def token_of(port, character):
    entity = log_in(port, character).json()["access_token"]
    return ask_for_token(
        port,
        entity,
        grant_type="urn:ietf:params:oauth:grant-type:token-exchange",
        actor_token=entity,
        actor_token_type="urn:ietf:params:oauth:token-type:jwt",
        scope=f"assume:party:{character.party_id}",
    ).json()["access_token"]


def add_resource(port, token, name):
    """A write with history, an event and a notification."""
    body = {"controllable_unit_id": cast.SHOWCASE_UNIT_ID, "name": name}
    with session() as http:
        return http.post(
            f"http://127.0.0.1:{port}/api/v0/technical_resource",
            json=body,
            headers={"Authorization": f"Bearer {token}"},
            timeout=60,
        )
