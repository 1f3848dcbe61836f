"""Notifications wait here until their transaction is about to commit.

A party's notifications then get their ids under a lock that lasts until the commit. So they become
visible in the order of their ids, and a client that asks for those after its last misses none.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from typing import NamedTuple

from django.db import connection, transaction

from flexreg.actions import locks
from flexreg.models import Notification
from flexreg.models.history import save_records

# Parties share this many locks, since an import may notify more than PostgreSQL has room for.
LOCKS = 64
BATCH = 10_000


class Letter(NamedTuple):
    party_id: int
    event_id: int
    time: datetime


_waiting: ContextVar[list[Letter]] = ContextVar("waiting")


@contextmanager
def collecting() -> Iterator[None]:
    """Use just inside a transaction or savepoint. What it rolls back is never sent."""
    outer = _waiting.get(None)
    letters: list[Letter] = []
    token = _waiting.set(letters)
    try:
        yield
    finally:
        _waiting.reset(token)
    if transaction.get_rollback():
        return
    if outer is None:
        _send(letters)
    else:
        outer += letters


def post(letters: Iterable[Letter]) -> None:
    _waiting.get().extend(letters)


def addressees(event_id: int) -> set[int]:
    """The parties that an event of this transaction will be told to."""
    return {letter.party_id for letter in _waiting.get() if letter.event_id == event_id}


def _send(letters: list[Letter]) -> None:
    if not letters:
        return
    shared = sorted({letter.party_id % LOCKS for letter in letters})
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_advisory_xact_lock(%s, key) FROM unnest(%s::int[]) key",
            [locks.Space.INBOX, shared],
        )
    for start in range(0, len(letters), BATCH):
        save_records(
            [
                Notification(party_id=party_id, event_id=event_id, recorded_at=time)
                for party_id, event_id, time in letters[start : start + BATCH]
            ]
        )
