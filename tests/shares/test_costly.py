"""A party has a share of the costly work and of the job queue, on all servers together."""

import pytest

from flexreg import models
from flexreg.actions import costly, jobs, locks
from flexreg.exchange import uploads
from flexreg.refusals import Busy
from tests import builders as build
from tests.calling import Caller, actor_for, ok
from tests.exchange.spreadsheets import as_csv, new_unit
from tests.jobs.running import queued
from tests.portal.visiting import Visitor
from tests.shares.telling import busy_status
from tests.site.processes import eventually

IMPORT = "controllable_unit/import"


@pytest.fixture
def on_another_server(stall, world, settings, monkeypatch):
    """The provider has two units, which are many, and its one place is taken."""
    settings.FIS_SHARE_COSTLY = 1
    monkeypatch.setattr(costly, "MANY_ROWS", 1)
    for _unit in range(2):
        build.contract(build.unit(world.point), world.provider, world.end_user)

    def hold():
        with locks.attempt(locks.Space.COSTLY, f"party {world.provider.id} 0"):
            stall.here()

    holding = stall.start(hold)
    stall.reached()
    return holding


def test_beyond_its_share_a_partys_costly_work_is_told_busy(stall, world, on_another_server):
    provider, file = (
        Caller(world.provider),
        as_csv([new_unit(world, "N" * 99 + n) for n in "abcdefg"]),
    )
    assert busy_status(provider.get("controllable_unit", limit=2)) == 403
    assert busy_status(provider.call("POST", IMPORT, file)) == 409
    assert busy_status(Visitor(world.provider).get("/units/?export=csv")) == 429
    assert len(Caller(world.operator).rows("controllable_unit", limit=2)) == 2
    stall.go_on()
    on_another_server.result()
    assert len(provider.rows("controllable_unit", limit=2)) == 2
    assert ok(provider.call("POST", IMPORT, file))["report"]["created"] == 7


def test_what_proves_to_be_small_is_never_costly(world, on_another_server):
    provider = Caller(world.provider)
    assert len(provider.rows("controllable_unit", limit=1)) == 1
    assert len(provider.rows("controllable_unit", limit=10000, offset=1)) == 1
    cursor = provider.get("event", after="now")["Next-Cursor"]
    assert provider.rows("event", after=cursor, limit=10000) == []
    assert ok(provider.call("POST", IMPORT, as_csv([new_unit(world)])))["report"]["created"] == 1


def test_an_export_keeps_its_place_until_it_is_sent(stall, world, settings, monkeypatch):
    settings.FIS_SHARE_COSTLY = 1
    monkeypatch.setattr(costly, "MANY_ROWS", 0)
    provider, unit = Caller(world.provider), world.held_unit
    export = Visitor(world.provider).get("/units/?export=csv")
    assert busy_status(stall.start(provider.get, "controllable_unit").result()) == 403
    assert str(unit.business_id).encode() in b"".join(export.streaming_content)
    assert stall.start(provider.ids, "controllable_unit").result() == [unit.id]


def test_a_party_that_waits_for_four_imports_leaves_room_for_others_and_for_itself(
    stall, world, monkeypatch
):
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    provider, file = Caller(world.provider), as_csv([new_unit(world)])
    stall.after(jobs.Running, "progress", lambda job, *_: job.actor.party == world.provider.id)
    imports = [stall.start(provider.call, "POST", IMPORT, file) for _import in range(4)]
    assert eventually(lambda: models.Job.objects.count() == 4)
    assert busy_status(provider.call("POST", IMPORT, file)) == 409
    assert models.Upload.objects.count() == 4
    assert provider.sees(world.provider)
    theirs = Caller(world.rival).call("POST", IMPORT, as_csv([new_unit(world, "Boiler")]))
    assert ok(theirs)["report"]["created"] == 1
    stall.go_on()
    assert sorted(ok(each.result())["report"]["created"] for each in imports) == [0, 0, 0, 1]


def test_a_party_has_only_so_many_jobs_waiting(world, settings):
    settings.FIS_SHARE_JOBS = 2
    provider = actor_for(world.provider)
    first, _second = (jobs.begin(provider, uploads.JOB, "A job") for _job in range(2))
    with pytest.raises(Busy, match="other jobs"):
        jobs.begin(provider, uploads.JOB, "A job")
    assert jobs.begin(actor_for(world.rival), uploads.JOB, "A job")
    jobs.cancel(provider, first.id)
    assert jobs.begin(provider, uploads.JOB, "A job")


def test_jobs_take_turns_between_parties(world):
    for party, count in ((world.provider, 3), (world.rival, 2), (world.operator, 1)):
        for _job in range(count):
            jobs.begin(actor_for(party), uploads.JOB, "A job")
    in_order = queued().order_by("-priority", "id")
    parties = [models.Job.objects.get(id=task.args["job_id"]).party_id for task in in_order]
    provider, rival, operator = world.provider.id, world.rival.id, world.operator.id
    assert parties == [provider, rival, operator, provider, rival, provider]
