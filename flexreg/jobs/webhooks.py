"""The tasks that post to webhooks."""

from procrastinate.contrib.django import app

from flexreg.actions import queue
from flexreg.actions.webhooks import deliveries
from flexreg.api.pushing import delivery_body
from flexreg.jobs.long import UNTIL_IT_WORKS


@app.task(name=deliveries.TASK, queue=queue.QUICK, retry=UNTIL_IT_WORKS)
def deliver_to_webhook(id: int) -> None:
    deliveries.deliver(id, delivery_body)


@app.task(name=deliveries.TEST_TASK, queue=queue.QUICK, retry=UNTIL_IT_WORKS)
def test_webhook(attempt_id: int) -> None:
    deliveries.send_test(attempt_id)


queue.wake(deliveries.TASK, deliveries.DUE)
