"""A dump is a full backup, and is either whole or not there."""

import gzip
import json
import os
import stat
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import pytest
from django.contrib.auth.hashers import make_password
from django.db import connection, transaction
from guardian.core import ObjectPermissionChecker

from flexreg import demo, models
from flexreg.exchange import snapshot
from flexreg.models.groups import SHARE_PERMISSION, grant_holder
from tests import builders as build
from tests.exchange.snapshots import number_of, plain

dumping = import_module("flexreg.exchange.snapshot.dump")


def read(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def test_a_dump_loads_into_a_register_that_dumps_the_same_lines(db, tmp_path):
    first, second = tmp_path / "first.jsonl.gz", tmp_path / "second.jsonl"
    with transaction.atomic():
        demo.fill(units=25)
        password = make_password("a password of my own")
        build.make(models.Login, entity_id=build.person().id, username="me", password=password)
        build.remove(models.Grant.objects.latest("id"))
        sights = set(models.Sight.objects.values_list("party_id", "unit_id", "version_id"))
        written = snapshot.dump(first)
        transaction.set_rollback(True)

    assert snapshot.load(first) == written
    snapshot.dump(second)

    assert second.read_bytes() == gzip.decompress(first.read_bytes())
    assert set(models.Sight.objects.values_list("party_id", "unit_id", "version_id")) == sights
    assert models.Login.objects.get(username="me").check_password("a password of my own")
    grant = models.Grant.objects.get()
    holder = ObjectPermissionChecker(grant_holder(grant.party_id))
    assert holder.has_perm(SHARE_PERMISSION, grant.content_object)


def test_a_dump_says_what_the_loaded_file_said(load, lines, tmp_path):
    load(lines)
    snapshot.dump(tmp_path / "out.jsonl")

    dumped = read(tmp_path / "out.jsonl")
    assert dumped[0] == lines["header"] | {"end_mark": True}
    assert lines["unit"] | {"version_id": 7} in dumped
    assert lines["event"] in dumped
    assert lines["identity"] in dumped
    client = next(line["data"] for line in dumped[1:-1] if line["resource"] == "entity_client")
    assert "client_secret" not in client
    assert client["client_secret_hash"] == models.Client.objects.get().client_secret


@pytest.fixture
def dumped(load, lines, tmp_path):
    """The lines of a dump, with the register empty again."""
    with transaction.atomic():
        load(lines)
        snapshot.dump(tmp_path / "out.jsonl")
        transaction.set_rollback(True)
    return (tmp_path / "out.jsonl").read_bytes().splitlines(keepends=True)


@pytest.mark.parametrize("kept", [1, 5, -1])
@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_a_dump_that_is_cut_between_two_lines_is_refused(load, dumped, kept, packed):
    with pytest.raises(snapshot.SnapshotError, match="cut short") as refusal:
        load(packed(b"".join(dumped[:kept])))

    assert refusal.value.line == len(dumped[:kept])
    assert not models.Entity.objects.exists()


def test_only_blank_lines_may_follow_the_end_mark(load, dumped):
    with pytest.raises(snapshot.SnapshotError, match=f"already ended, on line {len(dumped)}"):
        load(b"".join([*dumped, dumped[-2]]))

    assert load(b"".join([*dumped, b"\r\n"]))["event"] == 1


def test_identities_without_an_eid_each_get_their_own(load, lines):
    del lines["identity"]["data"]["eid"]
    named = list(lines.items())
    other = plain("identity", id=8, entity_id=1, party_id=None, client_id=None)
    named.insert(number_of("identity", lines), ("other", other))
    load(dict(named))

    assert len(set(models.Identity.objects.values_list("eid"))) == 2


def test_only_its_owner_can_read_a_dump(db, tmp_path):
    path = tmp_path / "out.jsonl"
    path.touch(mode=0o644)
    snapshot.dump(path)

    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_failed_dump_leaves_the_last_good_one(db, tmp_path, monkeypatch):
    def disk_is_full(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.jsonl"
    path.write_text("yesterday")
    monkeypatch.setattr(os, "fsync", disk_is_full)

    with pytest.raises(snapshot.SnapshotError, match="No space left"):
        snapshot.dump(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "yesterday"


def test_a_dump_replaces_nothing_but_a_regular_file(db, tmp_path):
    os.mkfifo(tmp_path / "pipe")

    with pytest.raises(snapshot.SnapshotError, match="not a regular file"):
        snapshot.dump(tmp_path / "pipe")
    assert (tmp_path / "pipe").is_fifo()


def test_a_write_made_during_a_dump_is_not_in_it(
    django_db_setup, django_db_blocker, tmp_path, monkeypatch
):
    """Outside a test transaction, since the write has to be committed."""

    def write_elsewhere():
        models.StagedParty.objects.create(gln=build.gs1(13), org="100000001", type="third_party")
        connection.close()

    def batches_with_a_write(resource):
        if resource.model is models.Party:
            with ThreadPoolExecutor() as pool:
                pool.submit(write_elsewhere).result()
        return batches(resource)

    batches = dumping._batches
    monkeypatch.setattr(dumping, "_batches", batches_with_a_write)
    with django_db_blocker.unblock():
        try:
            assert "party_staging" not in snapshot.dump(tmp_path / "out.jsonl")
            assert models.StagedParty.objects.exists()
        finally:
            models.StagedParty.objects.all().delete()
