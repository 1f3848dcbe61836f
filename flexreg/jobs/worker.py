"""The worker process: takes tasks from both queues, and gives a dead worker's tasks back.

When the database is lost it starts afresh, since that also ends whatever its threads were doing.
"""

import asyncio
import logging
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import count
from typing import Any

import psycopg
from django.db import connection, transaction
from django.utils import timezone
from procrastinate import App, PsycopgConnector
from procrastinate.contrib.django import app
from procrastinate.worker import Worker

from flexreg import faults
from flexreg.actions import jobs, queue

logger = logging.getLogger(__name__)

THREADS = {queue.LONG: 2, queue.QUICK: 64}
# One look serves both queues and the cursors. It costs less than idly listening for new tasks.
LOOK_SECONDS = 0.5
OWN_POLL_SECONDS = 60
GRACE_SECONDS = 2
SILENCE_SECONDS = 30
# A task that has outlived this many workers may be what kills them.
MOST_DEATHS = 50

_ORPHANS = f"""
    SELECT id, task_name, attempts FROM procrastinate_jobs
    WHERE status = 'doing' AND coalesce(worker_id, 0) NOT IN ({queue.LIVE_WORKERS})
    FOR UPDATE SKIP LOCKED
"""
_ANY_WAITS = """
    SELECT NULL, NULL, NULL WHERE EXISTS (
        SELECT FROM procrastinate_jobs
        WHERE status = 'todo' AND (scheduled_at IS NULL OR scheduled_at <= now())
    )
"""


def rescue() -> None:
    """Queue again the tasks of workers that have died."""
    with closing(connection), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(_ORPHANS)
        for task_id, name, attempts in cursor.fetchall():
            if name == jobs.TASK and attempts >= MOST_DEATHS:
                cursor.execute(
                    """UPDATE procrastinate_jobs SET status = 'failed' WHERE id = %s
                    RETURNING (args ->> 'job_id')::bigint""",
                    [task_id],
                )
                jobs.give_up(cursor.fetchone()[0])
            else:
                logger.warning("Task %s %d lost its worker, and runs again", name, task_id)
                cursor.execute(
                    """UPDATE procrastinate_jobs SET status = 'todo', attempts = attempts + 1
                    WHERE id = %s""",
                    [task_id],
                )


async def serve(address: dict[str, Any], when_ended: Callable[[bool], None]) -> None:
    """Work until a signal or a fault. `when_ended` is told if it was a signal, and must not return.

    Threads cannot be stopped, so only the end of the process ends a job that is under way.
    """
    loop, stopping = asyncio.get_running_loop(), asyncio.Event()
    loop.set_default_executor(ThreadPoolExecutor(sum(THREADS.values()) + 4))
    for number in (signal.SIGTERM, signal.SIGINT):
        loop.add_signal_handler(number, stopping.set)
    try:
        await _work(address, stopping)
    except Exception as error:
        logger.error("The worker has lost the database, and starts afresh: %s", error)
        faults.noted(error)
    when_ended(stopping.is_set())


async def _work(address: dict[str, Any], stopping: asyncio.Event) -> None:
    watcher = await psycopg.AsyncConnection.connect(**address, autocommit=True)
    ours: App = app.with_connector(PsycopgConnector(kwargs=address, min_size=1, max_size=3))
    ours.perform_import_paths()
    await ours.open_async()
    workers = [_worker(ours, name) for name in THREADS]
    running = [asyncio.create_task(worker.run()) for worker in workers]
    others = [asyncio.create_task(each) for each in (_watch(watcher, workers), stopping.wait())]
    ended, _pending = await asyncio.wait(running + others, return_when=asyncio.FIRST_COMPLETED)
    for task in ended:
        task.result()
    ids = [worker.worker_id for worker in workers]
    for worker in workers:
        worker.stop()
    await asyncio.wait(running, timeout=GRACE_SECONDS)
    # So that what is cut short runs again at once.
    await watcher.execute("DELETE FROM procrastinate_workers WHERE id = ANY(%s::bigint[])", [ids])


def _worker(ours: App, name: str) -> Worker:
    return Worker(
        ours,
        queues=[name],
        name=name,
        concurrency=THREADS[name],
        listen_notify=False,
        fetch_job_polling_interval=OWN_POLL_SECONDS,
        abort_job_polling_interval=OWN_POLL_SECONDS,
        update_heartbeat_interval=queue.HEARTBEAT_SECONDS,
        delete_jobs="successful",
        install_signal_handlers=False,
        task_middleware=[_naming_faults, _closing_connection],
    )


def _closing_connection(call_next: Callable[[], Any], *context: Any) -> Any:
    """Or each of the many threads would keep one."""
    with closing(connection):
        return call_next()


def _naming_faults(call_next: Callable[[], Any], *context: Any) -> Any:
    try:
        return call_next()
    except Exception as error:
        faults.noted(error)
        raise


async def _watch(watcher: psycopg.AsyncConnection[Any], workers: list[Worker]) -> None:
    """Fails when the database has restarted, since this connection is never made anew."""
    look = f"{queue.unqueued_sql()} UNION ALL {_ANY_WAITS}"
    frozen = (faults.Fault.DATABASE_FROZEN, "The job worker is waiting for it to answer.")
    for turn in count():
        alarm = asyncio.get_running_loop().call_later(SILENCE_SECONDS, faults.note, *frozen)
        if turn % 4 == 0 and await (await watcher.execute(_ORPHANS)).fetchone():
            await asyncio.to_thread(rescue)
        async for task, id, lock in await watcher.execute(look, {"now": timezone.now()}):
            if task:
                await workers[0].app.configure_task(task, lock=lock).defer_async(id=id)
            for worker in workers:
                # Private to procrastinate: it makes a worker look in its queue now.
                worker._new_job_event.set()
        alarm.cancel()
        await asyncio.sleep(LOOK_SECONDS)
