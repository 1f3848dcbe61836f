"""The tasks of a worker that has died run again, and those of a live one are left alone."""

import pytest
from django.db import connection

from flexreg.actions import jobs
from flexreg.jobs import worker
from tests.calling import actor_for
from tests.jobs.running import queued

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def job(world, settings):
    settings.FIS_EXPECTS_WORKER = True
    return jobs.begin(actor_for(world.provider), "import", "units.csv")


def taken_by_a_worker(silent_seconds, attempts=0):
    connection.cursor().execute(
        """WITH worker AS (
            INSERT INTO procrastinate_workers (last_heartbeat)
            VALUES (now() - %s * interval '1 second') RETURNING id
        )
        UPDATE procrastinate_jobs SET status = 'doing', worker_id = worker.id, attempts = %s
        FROM worker""",
        [silent_seconds, attempts],
    )


@pytest.mark.parametrize(("silent_seconds", "is_queued"), [(-3600, False), (60, True)])
def test_a_task_is_queued_again_when_its_worker_is_silent(job, silent_seconds, is_queued):
    taken_by_a_worker(silent_seconds)
    worker.rescue()
    assert queued().exists() is is_queued


def test_a_job_that_keeps_killing_its_workers_is_given_up(job):
    taken_by_a_worker(60, attempts=worker.MOST_DEATHS)
    worker.rescue()
    job.refresh_from_db()
    assert (job.state, queued().exists()) == ("failed", False)
