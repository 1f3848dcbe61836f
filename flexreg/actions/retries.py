"""Keeps a request's answer under the caller's key, so that a retry does nothing twice."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.db import OperationalError, connection
from django.utils import timezone
from psycopg.errors import QueryCanceled

from flexreg.access import Actor
from flexreg.actions.locks import Space
from flexreg.models import KeptAnswer
from flexreg.refusals import CONFLICT, Refusal

LIFE = timedelta(hours=24)


@contextmanager
def holding(actor: Actor, key: str) -> Iterator[KeptAnswer | None]:
    """Waits for any request with the same key to end, and gives the answer that was kept."""
    lock = (Space.RETRY, f"{actor.identity_id} {key}")
    try:
        connection.cursor().execute("SELECT pg_advisory_lock(%s, hashtext(%s))", lock)
    except OperationalError as error:
        if isinstance(error.__cause__, QueryCanceled):
            sentence = "The first request with this key is still running."
            raise Refusal(sentence, status=CONFLICT, retry_after=30) from error
        raise
    try:
        KeptAnswer.objects.filter(answered_at__lte=timezone.now() - LIFE).delete()
        yield KeptAnswer.objects.filter(identity_id=actor.identity_id, key=key).first()
    finally:
        connection.cursor().execute("SELECT pg_advisory_unlock(%s, hashtext(%s))", lock)


def keep(actor: Actor, key: str, **answer: Any) -> None:
    """Call it in the write's own transaction, inside `holding`."""
    KeptAnswer.objects.create(
        identity_id=actor.identity_id, key=key, answered_at=timezone.now(), **answer
    )
