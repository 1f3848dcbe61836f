"""What a register holds once a snapshot is loaded."""

import codecs
import gzip
from datetime import datetime
from decimal import Decimal

import pytest
from django.contrib.auth.hashers import check_password
from django.db import connection

from flexreg import models
from flexreg.access import Actor, Role, visible
from flexreg.exchange.snapshot import SnapshotError
from flexreg.exchange.snapshot.format import BY_MODEL
from tests import builders as build
from tests.exchange.snapshots import MARCH, MAY, SECRET, encode


def version_ids(model):
    return list(model.history.order_by("id", "recorded_at").values_list("history_id", flat=True))


def schema():
    with connection.cursor() as cursor:
        cursor.execute("""
            SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
            UNION ALL
            SELECT concat(conname, contype, condeferred, convalidated, conkey, confrelid)
            FROM pg_constraint
        """)
        return sorted(cursor.fetchall())


def test_the_format_covers_every_record():
    records = {
        model
        for model in vars(models).values()
        if isinstance(model, type) and issubclass(model, models.Record) and not model._meta.abstract
    }
    assert records <= BY_MODEL.keys()


def test_records_keep_their_ids_values_times_and_authors(load, lines):
    counts = load(lines)

    unit = models.ControllableUnit.objects.get()
    assert (unit.id, unit.name) == (5, "Lader på tunet")
    assert unit.maximum_available_capacity == Decimal("7.4")
    second = unit.history.order_by("recorded_at")[1]
    assert (second.name, second.recorded_by) == ("Lader\ti \\ garasjen", 7)
    assert second.recorded_at == datetime.fromisoformat(MARCH)
    assert second.replaced_at == datetime.fromisoformat(MAY)
    assert sum(counts.values()) == len(lines) - 1
    assert [event.id for event in models.Event.objects.all()] == [40]
    assert not models.Notification.objects.exists()


def test_a_record_with_no_current_version_is_deleted_and_its_id_is_not_used_again(load, lines):
    load(lines)

    assert not models.UnitSuspension.objects.exists()
    assert build.make(models.UnitSuspension, unit_id=5, operator_id=3, reason="other").id == 10


def test_later_versions_are_numbered_above_the_highest_record_id(load, lines):
    load(lines)

    assert version_ids(models.Contract) == [1, 21, 20]
    assert version_ids(models.ControllableUnit) == [5, 6, 7]


def test_given_version_ids_are_kept_and_new_ids_start_above_them(load, lines):
    lines["second_unit"]["version_id"] = 90
    load(lines)
    build.edit(models.ControllableUnit.objects.get(), name="Renamed")

    assert version_ids(models.ControllableUnit) == [5, 90, 91, 92]


def test_a_secret_is_hashed_once_for_the_versions_that_share_it(load, lines):
    load(lines)

    [stored] = {version.client_secret for version in models.Client.history.all()}
    assert check_password(SECRET, stored)


def test_an_identity_may_name_a_deleted_client(load, lines):
    del lines["client"]
    load(lines)

    assert models.Identity.objects.get().client_id == 3


def test_a_former_provider_sees_the_loaded_unit_as_it_left_it(load, lines):
    load(lines)

    provider = Actor(7, Role.SP, ("read:data",), entity_id=1, party_id=1)
    assert visible(provider, models.ControllableUnit).get().name == "Lader\ti \\ garasjen"


def test_loading_leaves_every_index_and_constraint_in_place(load, lines):
    before = schema()
    load(lines)

    assert schema() == before


@pytest.mark.parametrize(
    "saved_as",
    [
        pytest.param(gzip.compress, id="gzip"),
        pytest.param(
            lambda text: gzip.compress(text[:99]) + gzip.compress(text[99:]), id="members"
        ),
        pytest.param(lambda text: codecs.BOM_UTF8 + text.replace(b"\n", b"\r\n"), id="windows"),
        pytest.param(lambda text: text.replace(b"\n", b"\n\n").rstrip(), id="blank lines"),
    ],
)
def test_it_does_not_matter_how_the_file_was_saved(load, lines, saved_as):
    assert sum(load(saved_as(encode(lines))).values()) == len(lines) - 1
    assert models.Entity.objects.get().name == "Blåbær AS"


def test_a_register_that_is_not_empty_is_left_alone(load, lines):
    ours = build.organisation()

    with pytest.raises(SnapshotError, match="not empty"):
        load(lines)
    assert models.Entity.objects.get().name == ours.name


def test_a_register_that_refused_a_file_takes_the_mended_one(load, lines):
    lines["contract"]["data"]["valid_to"] = MAY
    with pytest.raises(SnapshotError):
        load(lines)

    lines["contract"]["data"]["valid_to"] = None
    assert load(lines)["controllable_unit"] == 3
