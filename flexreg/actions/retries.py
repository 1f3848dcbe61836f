"""Keeps a request's answer under the caller's key, so that a retry does nothing twice."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from typing import Any

from django.db import OperationalError
from django.utils import timezone
from django.utils.crypto import salted_hmac
from psycopg.errors import LockNotAvailable, QueryCanceled

from flexreg import shares
from flexreg.actions import locks
from flexreg.models import KeptAnswer, LockedAway

LIFE = timedelta(hours=24)


def digest(*parts: Any) -> str:
    """Keyed, since a request may hold a secret or a national id."""
    return salted_hmac(__name__, ascii(parts), algorithm="sha256").hexdigest()


@contextmanager
def holding(identity_id: int, key: str, *, waits: int = 1) -> Iterator[KeptAnswer | None]:
    """Waits for any request with the same key to end, and gives the answer that was kept.

    Each of the `waits` lasts as long as a request waits for any lock.
    """
    with ExitStack() as held:
        if not any(_take(held, f"{identity_id} {key}") for _wait in range(waits)):
            sentence = "The first request with this key is still running. Try again shortly."
            raise shares.busy(shares.Cause.LOCK, sentence, retry_after=5)
        KeptAnswer.objects.filter(answered_at__lte=timezone.now() - LIFE).delete()
        yield KeptAnswer.objects.filter(identity_id=identity_id, key=key).first()


def _take(held: ExitStack, key: str) -> bool:
    try:
        return held.enter_context(locks.attempt(locks.Space.RETRY, key, waits=True))
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable | QueryCanceled):
            return False
        raise


def keep(identity_id: int, key: str, **answer: Any) -> None:
    """Call it in the write's own transaction, inside `holding`."""
    KeptAnswer.objects.create(
        identity_id=identity_id, key=key, answered_at=timezone.now(), **answer
    )


def lock_away(slot: str, content: bytes, life: timedelta) -> None:
    """For the part of an answer that must not be kept readable. The caller has encrypted it."""
    now = timezone.now()
    LockedAway.objects.filter(until__lte=now).delete()
    row = LockedAway(slot=slot, content=content, until=now + life)
    LockedAway.objects.bulk_create(
        [row], update_conflicts=True, unique_fields=["slot"], update_fields=["content", "until"]
    )


def locked_away(slot: str) -> bytes | None:
    row = LockedAway.objects.filter(slot=slot, until__gt=timezone.now()).first()
    return bytes(row.content) if row else None
