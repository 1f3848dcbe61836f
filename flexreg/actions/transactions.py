"""The transaction round a write, and the locks that it takes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from django.db import OperationalError, connection, transaction
from django.db.models import Model

from flexreg import projections
from flexreg.access import CREATE, Actor, Operation
from flexreg.access.facts import group_id_of, unit_id_of
from flexreg.actions import locks, lookup_limit, outbox, waiting, witness
from flexreg.models import THREADS, ControllableUnit, Group
from flexreg.models.by_key import rows_with

_sequels: ContextVar[list[Callable[[], None]]] = ContextVar("sequels")


@contextmanager
def together(*, dry_run: bool = False) -> Iterator[None]:
    """Make the writes inside all or nothing. Use it in place of `transaction.atomic`."""
    is_outermost = not connection.in_atomic_block
    sequels: list[Callable[[], None]] = []
    token = _sequels.set(sequels)
    try:
        with (
            lookup_limit.counting(),
            transaction.atomic(),
            outbox.collecting(),
            witness.forgetting(),
            waiting.giving_way() if dry_run else nullcontext(),
        ):
            yield
            if dry_run or transaction.get_rollback():
                transaction.set_rollback(True)
                sequels.clear()
    except OperationalError as error:
        # Only here, or a caller in between would take it for a verdict on one row and go on.
        if is_outermost and (busy := waiting.as_busy(error)):
            raise busy from error
        raise
    finally:
        _sequels.reset(token)
    for sequel in sequels:
        afterwards(sequel)


def afterwards(sequel: Callable[[], None]) -> None:
    """Do this once the outermost `together` has ended, unless it is rolled back."""
    if (sequels := _sequels.get(None)) is None:
        sequel()
    else:
        sequels.append(sequel)


def lock(
    actor: Actor, operation: Operation, model: type[Model], rows: list[Any]
) -> dict[type[Model], list[Any]]:
    """Lock the grid, groups, units, cases and the rows: one order, so that none deadlocks."""
    if model in projections.GRID_TIMELINES:
        locks.hold(locks.Space.GRID)
    elif model is ControllableUnit and operation is CREATE:
        # A change to the grid refreshes the units that it finds, and cannot find this one yet.
        locks.hold(locks.Space.GRID, shared=True)
    wanted: dict[Any, set[int | None]] = {
        Group: set(map(group_id_of, rows)),
        ControllableUnit: set(map(unit_id_of, rows)),
    }
    for case, thread in THREADS.items():
        if model is thread:
            wanted[case] = {row.case_id for row in rows}
    wanted[model] = {row.pk for row in rows}
    with waiting.locking_rows(actor.party_id):
        return {
            locked: rows_with(locked, "id", ids, lock=True)
            for locked, ids in wanted.items()
            if ids != {None}
        }
