"""The tasks that send e-mail."""

import logging
from typing import Any

from django.db import InterfaceError, OperationalError
from procrastinate import BaseRetryStrategy, RetryDecision
from procrastinate.contrib.django import app
from procrastinate.jobs import Job

from flexreg.actions import queue
from flexreg.actions.mail import forgotten, post, smtp, subscriptions

logger = logging.getLogger(__name__)

FIRST_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 5, 10 * 60
# About three days.
MOST_ATTEMPTS = 440


class WhileItMayPass(BaseRetryStrategy):
    def get_retry_decision(self, *, exception: BaseException, job: Job) -> RetryDecision | None:
        may_pass = isinstance(exception, smtp.NotNow | OperationalError | InterfaceError)
        if not may_pass or job.attempts >= MOST_ATTEMPTS:
            return None
        seconds = min(FIRST_WAIT_SECONDS * 2**job.attempts, LONGEST_WAIT_SECONDS)
        logger.warning("Task %s is tried again in %d s. %s", job.id, seconds, exception)
        return RetryDecision(retry_in={"seconds": seconds})


@app.task(name=post.TASK, queue=queue.QUICK, retry=WhileItMayPass())
def send_mail(**envelope: Any) -> None:
    post.send(post.Envelope(**envelope))


@app.task(name=subscriptions.TASK, queue=queue.QUICK)
def gather_mail(id: int) -> None:
    subscriptions.gather(id)


@app.task(name=forgotten.TASK, queue=queue.QUICK, retry=WhileItMayPass())
def mail_resets(login_ids: list[int]) -> None:
    forgotten.send_resets(login_ids)


queue.wake(subscriptions.TASK, subscriptions.DUE)
