"""Adds to the demo what it lacks, then writes the exports and `credentials.json` to a folder.

`renew` runs this file in the released tree, so it imports nothing from `tests`.
"""

import json
import sys
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import django
import jwt
import time_machine
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa

django.setup()

from django.conf import settings  # noqa: E402
from django.contrib.auth import get_user_model  # noqa: E402
from django.test import Client  # noqa: E402
from django.utils import timezone  # noqa: E402

from flexreg import actions, models  # noqa: E402
from flexreg.access import SYSTEM  # noqa: E402
from flexreg.actions import identities, logins  # noqa: E402
from flexreg.demo import cast, inventions  # noqa: E402
from flexreg.oauth.tokens import issue  # noqa: E402

PASSWORD = "a password from the released version"
JWT_BEARER = "urn:ietf:params:oauth:grant-type:jwt-bearer"
UNIT = f"controllable_unit/{cast.SHOWCASE_UNIT_ID}"


def browser():
    return Client(headers={"Host": "127.0.0.1"})


def login_of(character):
    return get_user_model().objects.get(username=character.username)


def token_of(character):
    return issue(
        identities.assume(identities.sign_in(login_of(character).entity), character.party_id)
    )


def api(character, method, path, expect=range(200, 300), headers=None, **body):
    headers = {"Authorization": f"Bearer {token_of(character)}"} | (headers or {})
    answer = browser().generic(method, f"/api/v0/{path}", json.dumps(body), headers=headers)
    assert answer.status_code in expect, (path, answer.content)
    return answer.json() if answer.content else None


def signed_in(character):
    logins.set_password(login_of(character), PASSWORD)
    visitor = browser()
    answer = visitor.post("/sign-in/", {"username": character.username, "password": PASSWORD})
    assert answer.status_code == 302
    assert visitor.post("/party/", {"party": character.party_id}).status_code == 302
    return visitor


def change_the_market():
    suspension = api(
        cast.TRANSMISSION,
        "POST",
        "service_provider_product_suspension",
        service_provider_id=cast.HAVBRIS.party_id,
        product_type_ids=[5, 6],
        reason="other",
    )
    cases = {
        "service_provider_product_suspension": suspension["id"],
        "service_providing_group_grid_prequalification": 1,
    }
    for case, case_id in cases.items():
        words = {f"{case}_id": case_id, "content": "Første linje\nIt's \\ 100% “så” 🔌"}
        comment = api(cast.FISO, "POST", f"{case}_comment", **words)
        api(cast.FISO, "PATCH", f"{case}_comment/{comment['id']}", visibility="any_involved_party")

    shared = {"service_providing_group_id": 1, "party_id": cast.ANALYST.party_id}
    grant = api(cast.FISO, "POST", "service_providing_group_grant", **shared)
    api(cast.FISO, "DELETE", f"service_providing_group_grant/{grant['id']}")
    api(cast.FISO, "DELETE", "service_providing_group_membership/2")
    api(cast.FISO, "PATCH", f"party/{cast.VIPPE.party_id}", name="Vippe Kraftbalanse AS")
    staged = {"gln": "7090000000011", "org": "100000001", "name": "Nykommer AS"}
    actions.create(SYSTEM, models.StagedParty, staged | {"type": "energy_supplier"})


def look_things_up():
    point = {"accounting_point": cast.SHOWCASE_GSRN}
    stranger = inventions.person("Ukjent Demonsen", 999)["business_id"]
    api(cast.HAVBRIS, "POST", "controllable_unit/lookup", end_user=cast.RESIDENT_PID, **point)
    api(cast.HAVBRIS, "POST", "controllable_unit/lookup", [403], end_user=stranger, **point)
    person = {"business_id": stranger, "name": "Ukjent Demonsen", "type": "person"}
    found = api(cast.ORGANISATION, "POST", "entity/lookup", **person)
    joining = {"party_id": cast.TINDRE.party_id, "scopes": ["read:data"], **found}
    member = api(cast.ORGANISATION, "POST", "party_membership", **joining)
    api(cast.ORGANISATION, "PATCH", f"party_membership/{member['id']}", scopes=["use:data"])
    api(cast.ORGANISATION, "DELETE", f"party_membership/{member['id']}")


def export(character, stem, **change):
    """Unit 1 then changes, so that each file has something to put back."""
    visitor = signed_in(character)
    for language in ("en-gb", "nb"):
        for kind in ("csv", "xlsx"):
            visitor.cookies[settings.LANGUAGE_COOKIE_NAME] = language
            answer = visitor.get("/units/", {"export": kind})
            assert answer.status_code == 200
            Path(f"{stem}-{language[:2]}.{kind}").write_bytes(answer.getvalue())
    headers = {"Authorization": f"Bearer {token_of(character)}"}
    content = Path(f"{stem}-en.csv").read_bytes()
    upload = visitor.post("/api/v0/controllable_unit/import", content, "text/csv", headers=headers)
    assert upload.status_code == 200, upload.content
    api(character, "PATCH", UNIT, **change)


def make_clients():
    """A client with a key, which is returned, and a deleted one that has left an identity."""
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    pem = key.public_key().public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )
    owner = models.Party.objects.get(id=cast.ORGANISATION.party_id).entity_id
    values = {"entity_id": owner, "scopes": ["manage:data", "manage:auth"]}
    kept = api(cast.ORGANISATION, "POST", "entity_client", **values)
    api(cast.ORGANISATION, "PATCH", f"entity_client/{kept['id']}", public_key=pem.decode().strip())
    gone = api(cast.ORGANISATION, "POST", "entity_client", client_secret=PASSWORD, **values)
    form = {"grant_type": "client_credentials", "client_id": gone["client_id"]}
    token = ask_for_token(**form, client_secret=PASSWORD).json()["access_token"]
    api(cast.ORGANISATION, "DELETE", f"entity_client/{gone['id']}")
    assert ask_for_token("192.0.2.1", **form, client_secret=PASSWORD).status_code == 400
    return kept["client_id"], key, token


def ask_for_token(source="127.0.0.1", **form):
    body = urlencode(form)
    form_type = "application/x-www-form-urlencoded"
    return browser().post("/auth/v0/token", body, form_type, REMOTE_ADDR=source)


def credentials():
    """What people and programs hold at `instant`. The private key is thrown away."""
    client_id, key, revoked = make_clients()
    retry = {"controllable_unit_id": cast.SHOWCASE_UNIT_ID, "name": "Sent twice"}
    made = api(cast.TINDRE, "POST", "technical_resource", headers={"Idempotency-Key": "1"}, **retry)
    logins.set_password(login_of(cast.MYRULL), PASSWORD)
    logins.set_active(SYSTEM, login_of(cast.MYRULL).entity_id, False)
    link = logins.invite(SYSTEM, login_of(cast.HAVBRIS).entity_id, cast.HAVBRIS.username)
    session = signed_in(cast.FISO).cookies[settings.SESSION_COOKIE_NAME].value
    tokens = {"fiso": cast.FISO, "provider": cast.TINDRE, "operator": cast.OSTLIA}
    tokens = {name: token_of(character) for name, character in tokens.items()}

    instant = int(timezone.now().timestamp()) + 60
    claims = {"iss": client_id, "aud": f"{settings.FIS_PUBLIC_URL}/auth/v0/"}
    claims |= {"iat": instant, "exp": instant + 60}
    used, unused = (jwt.encode(claims | {"jti": jti}, key, "RS256") for jti in ("1", "2"))
    with time_machine.travel(instant - 1, tick=False):
        assert ask_for_token(grant_type=JWT_BEARER, assertion=used).status_code == 200
    return {
        "instant": instant,
        "public_url": settings.FIS_PUBLIC_URL,
        "secret_key": settings.SECRET_KEY,
        "client_id": cast.TINDRE.client_id,
        "client_secret": cast.CLIENT_SECRET,
        "username": cast.TINDRE.username,
        "username_switched_off": cast.MYRULL.username,
        "password": PASSWORD,
        "password_link": urlsplit(link).path,
        "session": session,
        "tokens": tokens,
        "token_of_deleted_client": revoked,
        "assertion": unused,
        "used_assertion": used,
        "retry": {"key": "1", "body": retry, "answer": made},
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    change_the_market()
    look_things_up()
    export(cast.TINDRE, folder / "provider", name="Renamed since the export")
    export(cast.OSTLIA, folder / "operator", grid_validation_notes="Noted since the export")
    (folder / "credentials.json").write_text(json.dumps(credentials(), indent=2) + "\n")
