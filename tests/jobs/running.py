"""Runs what is in the queue, in the test's own process and transaction."""

import threading

from django.db import connection
from django.utils import timezone
from procrastinate.contrib.django import app
from procrastinate.contrib.django.models import ProcrastinateJob

from flexreg.actions import queue


def queued(task=None):
    tasks = ProcrastinateJob.objects.filter(status="todo").order_by("id")
    return tasks.filter(task_name=task) if task else tasks


def run_queue(task=None):
    """Every task that is due by the test's clock, and those that they queue. Gives how many."""
    app.perform_import_paths()
    with connection.cursor() as cursor:
        cursor.execute(queue.unqueued_sql(), {"now": timezone.now()})
        for name, id, lock in cursor.fetchall():
            queue.defer(name, lock=lock, id=id)
    count = 0
    while due := queued(task).exclude(scheduled_at__gt=timezone.now()).first():
        connection.cursor().execute("DELETE FROM procrastinate_jobs WHERE id = %s", [due.id])
        app.tasks[due.task_name](**due.args)
        count += 1
    return count


def wait_for_threads():
    """With no worker alive, each job runs in a thread, which must not outlive the test."""
    for thread in threading.enumerate():
        if thread.name.startswith("job "):
            thread.join()


def fail_a_task(**arguments):
    queue.defer("clear_expired", **arguments)
    task_id = queued("clear_expired").get().id
    for status in ("doing", "failed"):
        connection.cursor().execute(
            "UPDATE procrastinate_jobs SET status = %s WHERE id = %s", [status, task_id]
        )
    return task_id
