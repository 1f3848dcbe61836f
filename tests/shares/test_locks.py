"""A request waits for a lock only so long, and a preview gives way to other parties."""

import pytest
from django.db import connection

from flexreg import actions, faults, models
from flexreg.access import SYSTEM
from flexreg.actions import jobs, locks, waiting
from flexreg.exchange import uploads
from flexreg.exchange.portfolio import importing
from flexreg.refusals import Busy
from flexreg.reports.audit import audit
from tests import builders as build
from tests.calling import Caller, actor_for, ok, path_of
from tests.exchange.spreadsheets import as_csv
from tests.jobs.running import run_queue
from tests.portal.visiting import Visitor, form_values
from tests.shares.telling import busy_status
from tests.site.processes import PATIENCE_SECONDS, eventually

IMPORT, DRY = "controllable_unit/import", {"Prefer": "tx=rollback"}


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(waiting, "LOCK_SECONDS", 0.2)


@pytest.fixture
def patient(monkeypatch):
    """So that a slow machine makes nobody give up."""
    monkeypatch.setattr(waiting, "LOCK_SECONDS", PATIENCE_SECONDS // 4)


def keep_locked(stall, row):
    def write():
        with actions.together():
            build.edit(row, name="First")
            stall.here()

    writing = stall.start(write)
    stall.reached()
    return writing


def await_waiters(count):
    def are_waiting():
        with connection.cursor() as cursor:
            cursor.execute(
                """SELECT FROM pg_stat_activity
                WHERE wait_event_type = 'Lock' AND datname = current_database()"""
            )
            return cursor.rowcount == count

    assert eventually(are_waiting)


def renaming(unit, *more):
    return as_csv([{"uuid": unit.business_id, "name": "Renamed"}, *more])


def switch(world):
    return Caller(world.rival).post(
        "controllable_unit_service_provider",
        controllable_unit_id=world.held_unit.id,
        service_provider_id=world.rival.id,
        end_user_id=world.end_user.id,
        contract_reference="K",
        valid_from=build.day(20),
    )


def name_of(unit):
    return models.ControllableUnit.objects.get(id=unit.id).name


def test_a_write_that_cannot_have_its_lock_is_told_busy_and_works_later(stall, world, impatient):
    provider, unit = Caller(world.provider), world.held_unit
    resource = models.TechnicalResource.objects.get()
    writing = keep_locked(stall, unit)
    assert busy_status(provider.patch(unit, name="Second")) == 409
    assert busy_status(provider.delete(resource)) == 403
    assert busy_status(provider.call("POST", IMPORT, renaming(unit))) == 409
    assert not models.Upload.objects.exists()
    stall.go_on()
    writing.result()
    assert ok(provider.patch(unit, name="Second"))["name"] == "Second"


def test_a_form_that_is_told_busy_keeps_what_was_typed_and_can_be_sent_again(
    stall, world, impatient
):
    visitor, address = Visitor(world.provider), f"/units/{world.held_unit.id}/edit/"
    sent = form_values(visitor.page(address)) | {"name": "Typed with care"}

    def lock():
        with actions.together():
            list(models.ControllableUnit.objects.select_for_update())
            stall.here()

    locking = stall.start(lock)
    stall.reached()
    refused = visitor.post(address, sent)
    assert busy_status(refused) == 429
    assert b"Typed with care" in refused.content
    stall.go_on()
    locking.result()
    assert visitor.post(address, sent).status_code == 302
    assert name_of(world.held_unit) == "Typed with care"


def test_the_loser_of_a_deadlock_is_told_busy_and_stores_nothing(stall, world):
    units = [build.unit(world.point) for _unit in range(2)]

    def write(first, second):
        with actions.together():
            actions.update(SYSTEM, type(first), first.id, {"name": f"By {first.id}"})
            stall.here()
            actions.update(SYSTEM, type(second), second.id, {"name": f"By {first.id}"})

    both = [stall.start(write, *units), stall.start(write, *reversed(units))]
    stall.reached(2)
    stall.go_on()
    assert {type(each.exception()) for each in both} == {Busy, type(None)}
    assert name_of(units[0]) == name_of(units[1])


@pytest.mark.parametrize("is_doomed", [False, True])
def test_a_dry_run_or_an_import_that_cannot_stand_gives_way_to_a_rivals_switch(
    stall, world, patient, is_doomed
):
    file = renaming(world.held_unit, *[{"name": "Nowhere"}] * is_doomed)
    stall.after(importing.Report, "count", lambda report, row: report.rows == 1 + is_doomed)
    run = stall.start(
        Caller(world.provider).call, "POST", IMPORT, file, headers={} if is_doomed else DRY
    )
    stall.reached()
    assert switch(world).status_code == 201
    stall.go_on()
    assert busy_status(run.result()) == 409
    assert name_of(world.held_unit) == "Charger"
    assert list(audit()) == []


def test_a_dry_run_stays_for_its_own_party_but_not_for_whoever_waits_behind_that(
    stall, world, patient, monkeypatch
):
    provider, file = Caller(world.provider), renaming(world.held_unit)
    stall.after(importing.Report, "count")
    run = stall.start(provider.call, "POST", IMPORT, file, headers=DRY)
    stall.reached()
    with monkeypatch.context() as briefly:
        briefly.setattr(waiting, "LOCK_SECONDS", 4 * waiting.LOOK_SECONDS)
        assert busy_status(provider.patch(world.held_unit, name="Own")) == 409
    own = stall.start(provider.patch, world.held_unit, name="Own")
    await_waiters(1)
    assert switch(world).status_code == 201
    stall.go_on()
    assert (own.result().status_code, run.result().status_code) == (200, 409)


def test_a_dry_run_that_holds_nobody_up_runs_to_its_end(stall, world, patient):
    other_unit, file = world.unit, renaming(world.held_unit)
    stall.after(importing.Report, "count")
    run = stall.start(Caller(world.provider).call, "POST", IMPORT, file, headers=DRY)
    stall.reached()
    ok(Caller(world.operator).patch(other_unit, grid_validation_notes="Fine"))
    stall.go_on()
    assert ok(run.result())["report"]["updated"] == 1


def test_a_real_import_does_not_give_way(stall, world, monkeypatch):
    monkeypatch.setattr(waiting, "LOCK_SECONDS", 4 * waiting.LOOK_SECONDS)
    file = renaming(world.held_unit)
    stall.after(importing.Report, "count")
    run = stall.start(Caller(world.provider).call, "POST", IMPORT, file)
    stall.reached()
    assert busy_status(switch(world)) == 409
    stall.go_on()
    assert (run.result().status_code, name_of(world.held_unit)) == (200, "Renamed")


def test_a_single_dry_run_gives_way_too(stall, world, patient):
    body, unit = {"name": "Dry"}, world.held_unit
    stall.after(actions, "update", lambda actor, *_: actor.party_id == world.provider.id)
    run = stall.start(Caller(world.provider).call, "PATCH", path_of(unit), body, headers=DRY)
    stall.reached()
    ok(Caller(world.operator).patch(unit, grid_validation_notes="Fine"))
    stall.go_on()
    assert busy_status(run.result()) == 409


@pytest.mark.parametrize(("most", "stage"), [(2, "checked"), (1, "failed")])
def test_a_preview_that_is_a_job_starts_over_but_not_for_ever(
    stall, world, patient, monkeypatch, settings, most, stage
):
    settings.FIS_EXPECTS_WORKER = True
    monkeypatch.setattr(uploads, "QUICK_ROWS", 0)
    monkeypatch.setattr(jobs, "MOST_GIVING_WAY", most)
    actor = actor_for(world.provider)
    upload_id = uploads.begin(actor, "portfolio", "units.csv", renaming(world.held_unit))
    job = models.Job.objects.get()
    stall.after(importing.Report, "count")
    run = stall.start(jobs.run, job.id)
    stall.reached()
    assert switch(world).status_code == 201
    stall.go_on()
    assert isinstance(run.exception(), jobs.TryAgain)
    assert faults.find(run.exception()) is None
    assert not locks.is_held(locks.Space.JOB, job.id)
    run_queue()
    upload = uploads.find(actor, "portfolio", upload_id)
    assert (upload.stage, "Try again" in (upload.failure or "")) == (stage, stage == "failed")
