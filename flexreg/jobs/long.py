"""The task that runs a `Job`."""

from django.db import InterfaceError, OperationalError
from procrastinate import RetryStrategy
from procrastinate.contrib.django import app

from flexreg.actions import jobs, queue

# For a task that only the database or a collision can have stopped.
UNTIL_IT_WORKS = RetryStrategy(
    wait=2, linear_wait=1, retry_exceptions={jobs.TryAgain, OperationalError, InterfaceError}
)


@app.task(name=jobs.TASK, queue=queue.LONG, retry=UNTIL_IT_WORKS)
def run_job(job_id: int) -> None:
    jobs.run(job_id)
