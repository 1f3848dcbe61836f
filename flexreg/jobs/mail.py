"""The tasks that send e-mail."""

import logging
from datetime import datetime, timedelta
from random import uniform
from threading import BoundedSemaphore
from typing import Any

from django.db import InterfaceError, OperationalError
from django.utils import timezone
from procrastinate import BaseRetryStrategy, RetryDecision
from procrastinate.contrib.django import app
from procrastinate.jobs import Job

from flexreg.actions import queue
from flexreg.actions.mail import forgotten, post, smtp, subscriptions
from flexreg.jobs.long import UNTIL_IT_WORKS

logger = logging.getLogger(__name__)

FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 5, 10 * 60
PATIENCE = timedelta(days=3)

# For each worker, so that a mail server that hangs leaves threads for the webhooks.
_places = BoundedSemaphore(16)


class NoPlace(Exception):
    """The worker is sending as many messages as it may."""


class WhileItMayPass(BaseRetryStrategy):
    """By the message's age, since its attempts also count the times that it found no place."""

    def get_retry_decision(self, *, exception: BaseException, job: Job) -> RetryDecision | None:
        age = timezone.now() - datetime.fromisoformat(str(job.task_kwargs["queued_at"]))
        seconds = min(max(round(age.total_seconds()), FIRST_WAIT_SECONDS), LONGEST_WAIT_SECONDS)
        if isinstance(exception, NoPlace):
            # Spread out, or a morning's digests would all come back at once.
            return RetryDecision(retry_in={"milliseconds": round(uniform(100, 500) * seconds)})
        may_pass = isinstance(exception, smtp.NotNow | OperationalError | InterfaceError)
        if not may_pass or age >= PATIENCE:
            return None
        logger.warning("Task %s is tried again in %d s. %s", job.id, seconds, exception)
        return RetryDecision(retry_in={"seconds": seconds})


@app.task(name=post.TASK, queue=queue.QUICK, priority=-1, retry=WhileItMayPass())
def send_mail(**envelope: Any) -> None:
    if not _places.acquire(blocking=False):
        raise NoPlace
    try:
        post.send(post.Envelope(**envelope))
    finally:
        _places.release()


@app.task(name=subscriptions.TASK, queue=queue.QUICK)
def gather_mail(id: int) -> None:
    subscriptions.gather(id)


@app.task(name=forgotten.TASK, queue=queue.QUICK, retry=UNTIL_IT_WORKS)
def mail_resets(login_ids: list[int]) -> None:
    forgotten.send_resets(login_ids)


queue.wake(subscriptions.TASK, subscriptions.DUE)
