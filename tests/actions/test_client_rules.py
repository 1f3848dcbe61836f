"""The rules on clients: their party, scopes, secret and key."""

from uuid import UUID

import pytest
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.contrib.auth.hashers import check_password

from flexreg import models
from tests import builders as build
from tests.calling import Caller, ok, refusal

MASK = "*" * 15
SECRET = "twelve chars"


@pytest.fixture
def owner(world):
    return Caller(world.provider.entity)


def add(caller, **values):
    body = {"entity_id": caller.actor.entity_id, "scopes": ["read:data"]}
    return caller.post("entity_client", **body | values)


def test_a_client_needs_only_scopes_and_gets_a_random_id(owner):
    client = ok(add(owner))
    assert UUID(client["client_id"]).version == 4
    assert (client["name"], client["public_key"], client["client_secret"]) == (None, None, MASK)
    assert refusal(add(owner, scopes=[])) == 400


@pytest.mark.proves("ECL-VAL001")
def test_a_client_is_tied_only_to_a_party_that_its_entity_owns_or_belongs_to(world, owner):
    assert refusal(add(owner, party_id=world.rival.id)) == "ECL-VAL001"
    path = f"entity_client/{ok(add(owner, party_id=world.provider.id))['id']}"
    assert refusal(owner.patch(path, party_id=world.rival.id)) == "ECL-VAL001"

    membership = build.member(world.rival, world.provider.entity)
    assert ok(owner.patch(path, party_id=world.rival.id))["party_id"] == world.rival.id
    build.remove(membership)
    assert ok(owner.patch(path, name="Left behind"))["party_id"] == world.rival.id


@pytest.mark.proves("ECL-VAL002")
def test_a_caller_writes_only_clients_whose_scopes_it_covers_before_and_after(world):
    entity = world.provider.entity
    own = build.client(entity, scopes=["manage:data:entity_client", "use:data"])
    stronger = build.client(entity, scopes=["manage:data"])
    caller = Caller(entity, client=own)

    assert add(caller, scopes=["read:data", "use:data:entity:lookup"]).status_code == 201
    for response in (
        add(caller, scopes=["read:data", "read:auth"]),
        caller.patch(own, scopes=["manage:data"]),
        caller.patch(stronger, scopes=["read:data"]),
        caller.patch(stronger, client_secret=SECRET),
        caller.patch(stronger),
    ):
        assert (response.status_code, refusal(response)) == (403, "ECL-VAL002")


def test_a_secret_is_stored_as_a_salted_hash_and_reads_as_the_mask(owner):
    assert [ok(add(owner, client_secret=SECRET))["client_secret"] for _ in range(2)] == [MASK] * 2
    first, second = models.Client.objects.values_list("client_secret", flat=True)
    assert first != second
    assert SECRET not in first
    assert check_password(SECRET, first)


@pytest.mark.parametrize("secret", [SECRET[:-1], "", MASK])
def test_a_short_secret_or_the_mask_is_refused_on_create(owner, secret):
    response = add(owner, client_secret=secret)
    assert (refusal(response), list(response.json()["errors"])) == (400, ["client_secret"])


@pytest.mark.parametrize(
    ("body", "secret"),
    [
        ({"name": "Renamed"}, SECRET),
        ({"client_secret": MASK}, SECRET),
        ({"client_secret": "another long one"}, "another long one"),
        ({"client_secret": None}, None),
    ],
)
def test_a_patch_keeps_replaces_or_removes_the_secret(world, owner, body, secret):
    client = build.client(world.provider.entity, client_secret=SECRET)
    assert ok(owner.patch(client, **body))["client_secret"] == MASK
    client.refresh_from_db()
    assert check_password(secret, client.client_secret) if secret else client.client_secret is None


def _pem(private_key, layout=PublicFormat.SubjectPublicKeyInfo):
    return private_key.public_key().public_bytes(Encoding.PEM, layout).decode()


def test_a_public_key_is_rsa_of_at_least_2048_bits(owner):
    strong = rsa.generate_private_key(65537, 2048)
    for pem in (_pem(strong), _pem(strong).rstrip()):
        assert ok(add(owner, public_key=pem))["public_key"] == pem
    for pem in (
        _pem(rsa.generate_private_key(65537, 1024)),
        _pem(ec.generate_private_key(ec.SECP256R1())),
        _pem(strong, PublicFormat.PKCS1),
        _pem(strong) + "and more",
        "-----BEGIN PUBLIC KEY-----\nMIIBæ\n-----END PUBLIC KEY-----",
        "",
    ):
        assert refusal(add(owner, public_key=pem)) == 400, pem
