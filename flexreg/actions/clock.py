"""The clock that writes are recorded by."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from itertools import count

from flexreg.models import record_time

TICK = timedelta(microseconds=1)

_readings: ContextVar[Iterator[datetime] | None] = ContextVar("readings", default=None)


def now() -> datetime:
    readings = _readings.get()
    return record_time.present() if readings is None else next(readings)


def after_every_record() -> datetime:
    """The time for a write: later than all that any server has committed."""
    if _readings.get() is None and (latest := record_time.read_latest()):
        return max(now(), latest + TICK)
    return now()


@contextmanager
def set_to(instant: datetime) -> Iterator[None]:
    """Record writes from an instant on, a tick apart. The demo plays its past this way."""
    token = _readings.set(instant + step * TICK for step in count())
    try:
        yield
    finally:
        _readings.reset(token)
