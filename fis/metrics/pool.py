"""Samples each web worker's pool of database connections."""

import os
import threading
import time

from django.db import connection

from flexreg.metrics.kinds import Counter, Gauge

CONNECTIONS = Gauge("fis_db_pool_connections", "Connections in the web workers' pools.", "state")
LIMIT = Gauge("fis_db_pool_max_connections", "The most connections that the pools may hold.")
WAITING = Gauge("fis_db_pool_waiting_requests", "Requests that are waiting for a connection.")
WAITED = Counter("fis_db_pool_wait_seconds_total", "Time spent waiting for a connection.")
TIMEOUTS = Counter("fis_db_pool_timeouts_total", "Requests that got no connection.")

SAMPLE_SECONDS = 1

# By process, since a fork copies this and not the thread.
_samplers: dict[int, threading.Thread] = {}


def keep_sampling() -> None:
    """In a thread, for a request would always find its own connection in use."""
    if os.getpid() not in _samplers:
        thread = threading.Thread(target=_sample_for_ever, name="pool metrics", daemon=True)
        if _samplers.setdefault(os.getpid(), thread) is thread:
            thread.start()


def _sample_for_ever() -> None:
    while sample():
        time.sleep(SAMPLE_SECONDS)


def sample() -> bool:
    """False if this process has no pool."""
    if not (pool := connection.pool):  # type: ignore[attr-defined]
        return False
    stats = pool.pop_stats()
    # One that has not been opened yet tells the size that it will have.
    size = 0 if pool.closed else stats["pool_size"]
    CONNECTIONS.set("idle", to=stats["pool_available"])
    CONNECTIONS.set("busy", to=size - stats["pool_available"])
    LIMIT.set(to=stats["pool_max"])
    WAITING.set(to=stats["requests_waiting"])
    WAITED.add(amount=stats.get("requests_wait_ms", 0) / 1000)
    TIMEOUTS.add(amount=stats.get("requests_errors", 0))
    return True
