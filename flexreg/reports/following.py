"""Following events by a cursor, which misses none and repeats none.

Ids are drawn before a commit, so events become visible out of order. A cursor therefore remembers
which transactions had committed. What commits between two such horizons is a fixed batch, which is
read by id. A record is written under a lock, so its events still come in the order of its changes.
"""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from hashlib import sha256
from http import HTTPStatus
from typing import Any, TypeVar

import orjson
from django.db import connection
from django.db.models import F, Max, Min, Q, QuerySet

from flexreg.models import Event
from flexreg.models.messages import THIS_CLUSTER
from flexreg.refusals import Refusal

T = TypeVar("T")

_NEWEST = """
    SELECT this_cluster(), id, transaction_id, time,
        ARRAY(SELECT pg_snapshot_xip(pg_current_snapshot())::text::bigint)
    FROM (SELECT) one LEFT JOIN (
        SELECT id, transaction_id, time FROM event WHERE cluster_id = this_cluster()
        ORDER BY transaction_id DESC, id DESC LIMIT 1
    ) newest ON true
"""
_WITNESS = """
    SELECT this_cluster(), id, transaction_id, time
    FROM (SELECT) one LEFT JOIN event ON id = %s
"""


@dataclass(frozen=True)
class Horizon:
    """The transactions that had ended: all up to `last`, but for the `open` ones."""

    last: int
    open: list[int]


@dataclass(frozen=True)
class Cursor:
    seen: Horizon
    # The batch that is being read lies between the two horizons, and between these two ids.
    coming: Horizon
    after_id: int
    last_id: int
    # An event of the last transaction, and its digest. A register that lacks it has been restored.
    witness_id: int
    digest: str

    def __str__(self) -> str:
        return urlsafe_b64encode(orjson.dumps(astuple(self))).decode().rstrip("=")


def cursor_now() -> Cursor:
    """A cursor that has seen everything which is committed."""
    *witness, running = _row(_NEWEST)
    _cluster, witness_id, last, _time = witness
    horizon = Horizon(last or 0, [each for each in running if each < (last or 0)])
    return Cursor(horizon, horizon, 0, 0, witness_id or 0, _digest(witness))


def read_cursor(text: str) -> Cursor:
    cursor = _parse(text)
    if cursor is None:
        hint = "Send the last Next-Cursor as it came, or after=now for a first one."
        raise Refusal("This is not a cursor.", field="after", hint=hint)
    if _digest(_row(_WITNESS, [cursor.witness_id or None])) != cursor.digest:
        raise Refusal(
            "This cursor is from another register, or from before a restore. Read afresh.",
            status=HTTPStatus.GONE,
            field="after",
            hint="Get a cursor with after=now, read all that you mirror, and follow from there.",
        )
    return cursor


def follow(
    visible_events: Callable[[], QuerySet[Event]],
    cursor: Cursor,
    limit: int,
    read: Callable[[QuerySet[Event]], dict[int, T]],
) -> tuple[list[T], Cursor]:
    """The next of some visible events, as `read` gives them by id, and the cursor after them.

    A page is short only if nothing more was committed when it was asked for.
    """
    page: list[T] = []
    for is_new_batch in (False, True):
        if len(page) == limit:
            break
        if is_new_batch:
            cursor = _next_batch(cursor)
        if cursor.after_id < cursor.last_id:
            # Only now: a policy may fetch the party's groups, and must know those of this batch.
            events = visible_events()
            found = read(_rest_of_batch(events, cursor)[: limit - len(page)])
            page += found.values()
            cursor = replace(cursor, after_id=max(found) if len(page) == limit else cursor.last_id)
    return page, cursor


def _next_batch(cursor: Cursor) -> Cursor:
    now = replace(cursor_now(), seen=cursor.coming)
    if now.seen == now.coming:
        return now
    batch = Event.objects.filter(_between(now, "transaction_id"), cluster_id=THIS_CLUSTER)
    # With the bare id, PostgreSQL may look for the least by walking all events from the first.
    ids = batch.aggregate(first=Min(F("id") + 0, default=1), last=Max(F("id") + 0, default=0))
    return replace(now, after_id=ids["first"] - 1, last_id=ids["last"])


def _rest_of_batch(events: QuerySet[Event], cursor: Cursor) -> QuerySet[Event]:
    # Here it must walk by id, or every page would put the whole batch to the policies.
    unindexed = events.alias(transaction=F("transaction_id") + 0, cluster=F("cluster_id") + 0)
    batch = unindexed.filter(_between(cursor, "transaction"), cluster=THIS_CLUSTER)
    return batch.filter(id__gt=cursor.after_id, id__lte=cursor.last_id).order_by("id")


def _between(cursor: Cursor, transaction: str) -> Q:
    seen, coming = cursor.seen, cursor.coming
    later = Q((f"{transaction}__range", (seen.last + 1, coming.last)))
    were_open, are_open = (Q((f"{transaction}__in", each.open)) for each in (seen, coming))
    return (later | were_open) & ~are_open


def _parse(text: str) -> Cursor | None:
    try:
        seen, coming, *ids, digest = orjson.loads(urlsafe_b64decode(text + "=="))
        numbers = [*ids, seen[0], *seen[1], coming[0], *coming[1]]
        after_id, last_id, witness_id = ids
        cursor = Cursor(Horizon(*seen), Horizon(*coming), after_id, last_id, witness_id, digest)
    except (ValueError, TypeError, LookupError):
        return None
    return cursor if all(type(each) is int and 0 <= each < 2**62 for each in numbers) else None


def _digest(witness: Any) -> str:
    return sha256(orjson.dumps(witness)).hexdigest()[:16]


def _row(sql: str, params: Any = None) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchone()
