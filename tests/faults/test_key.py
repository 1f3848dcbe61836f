"""The register knows its secret key again, and a retry does not depend on it."""

import io

import pytest
from django.core.management import CommandError, call_command

from fis import known_key
from fis.errors import SetupError
from flexreg import models
from flexreg.actions import fingerprint
from tests import builders as build
from tests.calling import Caller, ok, refusal
from tests.faults.test_disk import spreadsheet
from tests.metrics.scraping import Scrape

ANOTHER = "another key, which is also long enough to sign tokens with"
KEY = {"Idempotency-Key": "once"}


def test_another_key_is_refused_and_counted_until_it_is_accepted(world, settings, counted):
    person = build.person()
    known_key.require()
    assert Scrape().sum("fis_secret_key_matches") == 1

    settings.SECRET_KEY = ANOTHER
    assert "\nfis_secret_key_matches 0.0" in Scrape().text
    with pytest.raises(SetupError, match=r"(?s)links .* webhooks .* fis key --accept"):
        call_command("key")
    with pytest.raises(CommandError, match="secret key is not the register's"):
        call_command("login", person.business_id, username="kari")

    call_command("key", accept=True, stdout=(printed := io.StringIO()))
    assert "has accepted a new key" in printed.getvalue()
    known_key.require()
    assert Scrape().sum("fis_secret_key_matches") == 1


def test_an_empty_register_takes_any_key(db, settings):
    known_key.require()
    settings.SECRET_KEY = ANOTHER
    known_key.require()
    assert fingerprint.remembered() == fingerprint.of_key()


@pytest.mark.django_db(transaction=True)
def test_a_snapshot_holds_no_fingerprint_and_its_register_takes_any_key(settings, tmp_path):
    build.person()
    known_key.require()
    call_command("dump", str(file := tmp_path / "register.jsonl"))
    assert fingerprint.of_key() not in file.read_text()

    call_command("flush", interactive=False)
    known_key.require()
    call_command("load", str(file))
    settings.SECRET_KEY = ANOTHER
    known_key.require()


def test_a_retry_is_replayed_under_another_key_and_another_request_is_not(world, settings):
    provider, body = Caller(world.provider), {"controllable_unit_id": world.held_unit.id}
    first = provider.call("POST", "technical_resource", body | {"name": "Pump"}, headers=KEY)
    settings.SECRET_KEY = ANOTHER

    again = provider.call("POST", "technical_resource", {"name": "Pump"} | body, headers=KEY)
    assert (ok(again), again["Idempotent-Replayed"]) == (ok(first), "true")
    other = provider.call("POST", "technical_resource", body | {"name": "Fan"}, headers=KEY)
    assert refusal(other) == 400


def test_a_clients_secret_counts_only_in_the_digest_that_needs_the_key(world):
    owner = Caller(world.provider.entity)

    def create(secret, key):
        body = {
            "entity_id": owner.actor.entity_id,
            "scopes": ["read:data"],
            "client_secret": secret,
        }
        return owner.call("POST", "entity_client", body, headers={"Idempotency-Key": key})

    ok(create("the first secret", "one"))
    assert refusal(create("the second secret", "one")) == 400
    ok(create("the second secret", "two"))
    first, second = (kept.request.split() for kept in models.KeptAnswer.objects.all())
    assert (first[0] == second[0], first[1:] == second[1:]) == (False, True)


def test_a_new_webhook_is_replayed_without_the_secret_that_went_with_the_key(world, settings):
    settings.FIS_WEBHOOK_NETWORKS = ["127.0.0.1"]
    provider, body = Caller(world.provider), {"url": "http://127.0.0.1:9/hook"}
    first = ok(provider.call("POST", "webhook", body, headers=KEY))
    assert first["secret"].encode() not in bytes(models.KeptAnswer.objects.get().body)
    settings.SECRET_KEY = ANOTHER

    assert ok(provider.call("POST", "webhook", body, headers=KEY)) == first | {"secret": None}


def test_an_import_whose_answer_was_never_kept_is_not_run_twice(world, settings):
    fiso, file = Caller(world.fiso), spreadsheet(world, 1)
    first = ok(fiso.call("POST", "controllable_unit/import", file, headers=KEY))
    models.KeptAnswer.objects.all().delete()
    settings.SECRET_KEY = ANOTHER

    assert ok(fiso.call("POST", "controllable_unit/import", file, headers=KEY)) == first
    assert models.ControllableUnit.objects.count() == 1
