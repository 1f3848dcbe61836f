"""A restore brings back all that lasts or nothing, and never gives an id out again."""

from datetime import timedelta

import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone

from fis import secret_key
from fis.backups.backup import CHECKED, CHECKSUMS
from fis.errors import SetupError
from flexreg import models
from flexreg.access import Role
from flexreg.actions import fingerprint
from flexreg.actions.webhooks import signing
from flexreg.exchange.snapshot import ids
from flexreg.exchange.snapshot.extras import EXTRAS
from flexreg.exchange.snapshot.format import BY_MODEL
from flexreg.models.projections import Projected
from tests import builders as build
from tests.backups.typed import back_up, contents, cut_short, fis, then_lost
from tests.calling import Caller, ok
from tests.conftest import START
from tests.mail.receiving import switch
from tests.world import World

MADE_AFRESH = {"backup_folder", "key_fingerprint", "record_time"}
# The manual lists what follows from losing each.
ENDED = {
    "failed_lookup",
    "file_part",
    "job",
    "kept_answer",
    "locked_away",
    "login_throttle",
    "upload",
    "used_assertion",
    "webhook_attempt",
}


@pytest.fixture
def backup(load, folder):
    """Of a register that is lost."""
    with then_lost():
        load()
        return back_up(folder)


def test_every_table_is_backed_up_worked_out_or_known_to_end():
    left_out = {
        model._meta.db_table
        for model in apps.get_app_config("flexreg").get_models()
        if model._meta.managed and model not in BY_MODEL and not issubclass(model, Projected)
    }
    known = ENDED | MADE_AFRESH | set(EXTRAS)
    assert {table for table in left_out if not table.endswith("_history")} == known


def test_what_no_snapshot_holds_comes_back(db, clock, folder):
    def stored():
        lasting = [*EXTRAS.values(), models.Displacement, models.Login, models.Client]
        return [list(model.objects.order_by("pk").values()) for model in lasting]

    with then_lost():
        world = World()
        switch(world)
        build.client(world.provider.entity, client_secret="a secret of its own")
        hook = ok(Caller(world.provider).post("webhook", url="https://hooks.example.no/fis"))
        login = build.make(models.Login, entity_id=build.person().id, username="me", password="!")
        mailbox = models.Mailbox.objects.create(login=login, address="me@example.no")
        models.Subscription.objects.create(
            mailbox=mailbox,
            party=world.provider,
            pace="daily",
            last_notification_id=7,
            next_digest_at=timezone.now(),
        )
        models.Introduction.objects.create(organisation_id=1, person_id=login.entity_id)
        before = stored()
        models.Webhook.objects.update(failures=9, failing_since=timezone.now())
        back_up(folder)

    assert "Restored" in fis("restore", folder)
    assert all(before)
    assert stored() == before
    assert signing.secret_of(models.Webhook.objects.get()) == hook["secret"]


def next_ids():
    with connection.cursor() as cursor:
        tables = [model._meta.db_table for model in ids.numbered_models()]
        cursor.execute(
            "SELECT name, nextval(pg_get_serial_sequence(name, 'id')) FROM unnest(%s::text[]) name",
            [tables],
        )
        return dict(cursor.fetchall())


def test_each_restore_of_a_backup_starts_all_ids_well_above_the_last(backup, clock):
    given = []
    for hours in (1, 2):
        clock.move_to(START + timedelta(hours=hours))
        with then_lost():
            fis("restore", backup)
            given.append(next_ids())

    first, second = given
    assert {"notification", "event", "party", "identity", "webhook", "job", "upload"} < set(first)
    assert all(10**8 < first[table] < second[table] - 10**8 < 2**53 for table in first)


@pytest.mark.parametrize("highest", [0, 10**15, 2**53 - 10**6, 10**17])
@pytest.mark.parametrize("days", [-1, 1, 365 * 5000])
def test_new_ids_fit_whatever_the_clock_and_the_old_ids(highest, days):
    limit = 2**53 if highest < 2**53 else 10**18
    assert highest + 10**5 < ids.next_id(highest, START, START + timedelta(days=days)) < limit


def test_a_newer_backup_that_is_restored_after_an_older_starts_above_it():
    older, newer, now = (START + timedelta(days=days) for days in (0, 10, 11))
    assert ids.next_id(900, newer, now + timedelta(hours=1)) > ids.next_id(500, older, now) + 10**8


def test_parties_with_such_ids_can_be_shared_with_and_restored(db, clock, folder):
    with then_lost():
        ids.skip_lost_ids(START, START)
        world = World()
        readers = [world.third_party, build.party(Role.MO)]
        for reader in readers:
            assert reader.id > 2**32
            grant = {"service_providing_group_id": world.group.id, "party_id": reader.id}
            ok(Caller(world.provider).post("service_providing_group_grant", **grant))
        back_up(folder)

    fis("restore", folder)
    assert all(Caller(reader).sees(world.group) for reader in readers)
    assert not Caller(build.party(Role.MO)).sees(world.group)


def alter(path):
    content = path.read_bytes()
    path.write_bytes(b"X" + content[1:])


@pytest.mark.parametrize("harm", [cut_short, alter, lambda path: path.unlink()])
def test_a_backup_with_any_file_harmed_is_refused(backup, harm):
    for path, content in contents(backup).items():
        if content or harm is not cut_short:
            harm(path)
            with pytest.raises(SetupError, match=r"is damaged: .*\nNothing was restored"):
                fis("restore", backup)
            path.write_bytes(content)

    assert {path.name for path in contents(backup)} == {*CHECKED, CHECKSUMS}
    assert not models.Entity.objects.exists()


def test_an_older_backup_is_offered_but_not_taken_unasked(load, folder):
    with then_lost():
        load()
        older, newest = back_up(folder), back_up(folder)
    cut_short(newest / "register.jsonl.gz")

    with pytest.raises(SetupError, match=f"newest whole backup is {older}"):
        fis("restore", folder)
    assert str(older) in fis("restore", older)


def test_a_register_that_is_not_empty_is_left_as_it_is(register, folder):
    back_up(folder)
    later = build.organisation()

    with pytest.raises(SetupError, match="not empty"):
        fis("restore", folder)
    assert models.Entity.objects.filter(id=later.id).exists()


def test_a_restore_that_fails_at_its_last_step_can_be_tried_again(backup, monkeypatch):
    def cannot(_key):
        raise SetupError("The secret key cannot be kept.")

    with monkeypatch.context() as broken:
        broken.setattr(secret_key, "put", cannot)
        with pytest.raises(SetupError, match="Nothing was restored"):
            fis("restore", backup)
    assert not models.Entity.history.exists()

    fis("restore", backup)
    assert "The register is sound." in fis("audit")


def test_another_key_in_the_settings_is_refused(backup, monkeypatch):
    monkeypatch.setenv("FIS_SECRET_KEY", "another key")

    with pytest.raises(SetupError, match="FIS_SECRET_KEY is not the key"):
        fis("restore", backup)


def test_another_key_in_the_data_folder_is_moved_aside(backup, tmp_path, monkeypatch, settings):
    key = settings.SECRET_KEY
    monkeypatch.delenv("FIS_SECRET_KEY")
    monkeypatch.setenv("FIS_DATA_DIR", str(tmp_path / "data"))
    secret_key.keep()
    settings.SECRET_KEY = made_meanwhile = secret_key.read()

    assert "had another key" in fis("restore", backup)
    assert secret_key.read() == key
    settings.SECRET_KEY = made_meanwhile
    assert not fingerprint.is_known_key()
    assert set(contents(tmp_path / "data").values()) == {key.encode(), made_meanwhile.encode()}


@pytest.mark.parametrize(
    ("name", "cause"),
    [("missing", "No such file"), ("given.jsonl", "fis load"), (".", "no backup")],
)
def test_a_path_that_holds_no_backup_is_explained(backup, tmp_path, name, cause):
    with pytest.raises(SetupError, match=cause):
        fis("restore", tmp_path / name)
