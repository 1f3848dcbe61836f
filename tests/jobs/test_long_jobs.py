"""A job is queued with its cause, acts as its author does now, and ends once."""

import pytest
from django.utils import translation

from flexreg import actions, models
from flexreg.access import Role
from flexreg.actions import jobs
from flexreg.refusals import CONFLICT, NOT_FOUND, Refusal
from tests import builders as build
from tests.calling import actor_for
from tests.jobs.running import queued, run_queue


@pytest.fixture(autouse=True)
def kinds(monkeypatch):
    def add_group(running):
        with actions.together():
            values = {"name": translation.get_language(), "provider_id": running.actor.party_id}
            actions.create(running.actor, models.Group, values | {"bidding_zone": "NO1"})
            running.finish()

    def crash(running):
        raise ZeroDivisionError

    monkeypatch.setitem(jobs._kinds, "group", (add_group, False))
    monkeypatch.setitem(jobs._kinds, "crash", (crash, False))


def begin(actor, kind="group"):
    return jobs.begin(actor, kind, "A job")


def state_of(job):
    job.refresh_from_db()
    return job.state


def refused(action, *arguments):
    with pytest.raises(Refusal) as caught:
        action(*arguments)
    return caught.value.status


def test_a_job_whose_cause_is_rolled_back_is_not_queued(world):
    provider = actor_for(world.provider)
    with actions.together(dry_run=True):
        begin(provider)
        assert queued(jobs.TASK).count() == 1
    assert not queued().exists()
    assert not models.Job.objects.exists()


def test_it_writes_as_its_author_in_the_authors_language_and_once_however_often_run(world):
    provider = actor_for(world.provider)
    with translation.override("nb"):
        job = begin(provider)
    assert run_queue() == 1
    jobs.run(job.id)
    group = models.Group.objects.get()
    assert (group.name, group.recorded_by, state_of(job)) == ("nb", provider.identity_id, "done")


def test_it_fails_if_its_author_has_lost_the_right_while_it_waited(world):
    job = begin(actor_for(world.provider))
    build.edit(world.provider, status="suspended")
    run_queue()
    assert state_of(job) == "failed"
    assert not models.Group.objects.exists()

    build.edit(world.provider, status="active")
    jobs.retry(actor_for(world.fiso), job.id)
    run_queue()
    assert state_of(job) == "done"
    assert models.Group.objects.get().provider_id == world.provider.id


def test_it_fails_if_its_author_has_left_the_party(world):
    person = build.person()
    membership = build.member(world.provider, person)
    job = begin(actor_for(world.provider, person))
    build.remove(membership)
    run_queue()
    assert (state_of(job), job.failure) == (
        "failed",
        "The access that started this has been revoked.",
    )


def test_its_author_and_fiso_can_cancel_it_and_nobody_else(world):
    provider, colleague = actor_for(world.provider), build.person()
    build.member(world.provider, colleague)
    strangers = [actor_for(world.rival), actor_for(world.provider, colleague)]
    for canceller in (provider, actor_for(world.fiso)):
        job = begin(provider)
        assert [refused(jobs.cancel, each, job.id) for each in strangers] == [NOT_FOUND] * 2
        jobs.cancel(canceller, job.id)
        run_queue()
        assert state_of(job) == "cancelled"
    assert not models.Group.objects.exists()


def test_only_fiso_lists_the_jobs_of_others(world):
    begin(actor_for(world.provider))
    assert jobs.all_jobs(actor_for(world.fiso)).count() == 1
    assert not jobs.all_jobs(actor_for(build.party(Role.SO))).exists()


def test_one_that_is_done_can_be_neither_cancelled_nor_run_again(world):
    provider = actor_for(world.provider)
    job = begin(provider)
    run_queue()
    assert refused(jobs.cancel, provider, job.id) == CONFLICT
    assert refused(jobs.retry, provider, job.id) == CONFLICT


def test_a_crash_fails_the_job_without_telling_its_author_the_details(world):
    job = begin(actor_for(world.provider), "crash")
    with pytest.raises(ZeroDivisionError):
        run_queue()
    assert (state_of(job), job.failure) == ("failed", "The register could not finish this.")


def test_the_estimate_follows_the_pace_so_far(clock):
    job = models.Job(state="running", started_at=build.day(0), done=0, total=300)
    assert job.time_left is None
    job.done = 100
    clock.advance(0)
    assert job.time_left.total_seconds() == pytest.approx(24 * 60 * 60, abs=60)
