"""Calls a running demo over real HTTP."""

import requests

from flexreg.demo import cast

LOCAL_RECEIVERS = {"FIS_WEBHOOK_NETWORKS": "127.0.0.1"}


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


def post(port, token, path, headers=None, **body):
    headers = {"Authorization": f"Bearer {token}", **(headers or {})}
    with session() as http:
        address = f"http://127.0.0.1:{port}/api/v0/{path}"
        return http.post(address, headers=headers, timeout=60, **body)


def add_resource(port, token, name):
    """A write with history, an event and a notification to the unit's operator."""
    body = {"controllable_unit_id": cast.SHOWCASE_UNIT_ID, "name": name}
    return post(port, token, "technical_resource", json=body)


def subscribe(port, receiver):
    """Point a webhook of that operator's at the receiver. Gives the cursor that it starts from."""
    made = post(port, token_of(port, cast.OSTLIA), "webhook", json={"url": receiver.url}).json()
    receiver.secret = made["secret"]
    return made["last_notification_id"]


def notifications_after(port, cursor):
    """The ids that the operator finds by polling."""
    bearer = {"Authorization": f"Bearer {token_of(port, cast.OSTLIA)}"}
    ids = [cursor]
    with session() as http:
        address = f"http://127.0.0.1:{port}/api/v0/notification?order=id&limit=10000&id=gt."
        while page := http.get(f"{address}{ids[-1]}", headers=bearer).json():
            ids += [row["id"] for row in page]
    return ids[1:]
