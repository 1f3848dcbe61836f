"""The clock that writes are recorded by."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from itertools import count

from django.utils import timezone

TICK = timedelta(microseconds=1)

_readings: ContextVar[Iterator[datetime] | None] = ContextVar("readings", default=None)


def now() -> datetime:
    readings = _readings.get()
    return timezone.now() if readings is None else next(readings)


@contextmanager
def set_to(instant: datetime) -> Iterator[None]:
    """Record writes from an instant on, a tick apart. The demo plays its past this way."""
    token = _readings.set(instant + step * TICK for step in count())
    try:
        yield
    finally:
        _readings.reset(token)
