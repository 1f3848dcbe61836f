"""Real transactions, and work that is held up until a test lets it go on."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event, Semaphore

import pytest
from django.db import connection

from flexreg.shares import stays
from tests.jobs.running import wait_for_threads
from tests.site.processes import PATIENCE_SECONDS


class Stall:
    def __init__(self, pool, monkeypatch):
        self._pool, self._monkeypatch = pool, monkeypatch
        self._go_on, self._arrivals = Event(), Semaphore(0)

    def after(self, owner, name, when=lambda *arguments: True):
        """Each call of a function, once it has done its work."""
        original = getattr(owner, name)

        def stalling(*arguments, **options):
            result = original(*arguments, **options)
            if when(*arguments):
                self.here()
            return result

        self._monkeypatch.setattr(owner, name, stalling)

    def here(self):
        self._arrivals.release()
        assert self._go_on.wait(PATIENCE_SECONDS)

    def start(self, work, *arguments, **options):
        def on_its_own_connection():
            with closing(connection):
                return work(*arguments, **options)

        return self._pool.submit(on_its_own_connection)

    def reached(self, times=1):
        assert all(self._arrivals.acquire(timeout=PATIENCE_SECONDS) for _time in range(times))

    def go_on(self):
        self._go_on.set()


@pytest.fixture
def stall(transactional_db, monkeypatch):
    with ThreadPoolExecutor(40) as pool:
        yield (stall := Stall(pool, monkeypatch))
        stall.go_on()
    wait_for_threads()
    assert (stays._lines, stays._everyone.threads, stays._everyone.costly) == ({}, 0, 0)
