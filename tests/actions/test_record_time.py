"""How a record's versions tile record time, and which writes make one."""

from datetime import timedelta
from itertools import pairwise

import pytest
from django.utils import timezone

from flexreg import models
from tests import builders as build
from tests.calling import Caller, ok


@pytest.mark.parametrize("step", [timedelta(seconds=1), timedelta(hours=-1)], ids=["on", "back"])
def test_versions_tile_record_time_whichever_way_the_clock_goes(world, clock, step):
    resource = build.technical_resource(world.held_unit)
    provider, fiso = Caller(world.provider), Caller(world.fiso)
    clock.move_to(timezone.now() + step)
    ok(provider.patch(resource, name="Second"))
    current = ok(fiso.patch(resource, name="Third"))
    assert fiso.versions(resource)[-1]["recorded_at"] == current["recorded_at"]
    assert fiso.versions(resource)[-1]["replaced_at"] is None
    ok(provider.delete(resource))

    versions = fiso.versions(resource)
    assert [row["name"] for row in versions] == ["Element", "Second", "Third"]
    for earlier, later in pairwise(versions):
        assert earlier["replaced_at"] == later["recorded_at"] != earlier["recorded_at"]
    authors = [0, *(caller.actor.identity_id for caller in (provider, fiso, provider))]
    assert [(row["recorded_by"], row["replaced_by"]) for row in versions] == [*pairwise(authors)]


def test_first_version_has_the_records_id_and_later_ones_draw_from_its_sequence(world):
    fiso = Caller(world.fiso)
    ok(fiso.patch(world.unit, name="Second"))
    ids = [row["id"] for row in fiso.versions(world.unit)]
    next_unit = build.unit(world.point)
    ok(fiso.patch(world.unit, name="Third"))

    assert ids[0] == world.unit.id < ids[1] < next_unit.id
    assert [row["id"] for row in fiso.versions(world.unit)][:2] == ids
    assert ok(fiso.read(f"controllable_unit_history/{world.unit.id}"))["name"] == "Charger"


def test_write_that_changes_nothing_leaves_no_version_and_no_event(world):
    group, fiso = world.active_group, Caller(world.fiso)
    withdrawn = build.contract(world.held_unit, world.rival, world.end_user, None)
    rows = [
        (world.held_unit, "maximum_available_capacity"),
        (group, "status"),
        (models.TechnicalResource.objects.get(), "details"),
        (models.Contract.objects.get(provider=world.provider), "valid_from"),
        (models.Membership.objects.get(), "valid_from"),
    ]

    def state():
        return fiso.ids("event"), [fiso.versions(row) for row in (withdrawn, *dict(rows))]

    before = state()
    for row, name in rows:
        stored = ok(fiso.read(row))
        assert ok(fiso.patch(row)) == ok(fiso.patch(row, **{name: stored[name]})) == stored
    ok(fiso.delete(withdrawn))
    assert state() == before
