"""The one way to write: lock, read the clock, check, save with history, and tell."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, TypeVar

from django.db import IntegrityError
from django.db.models import Model
from django.utils.translation import gettext as _

from flexreg import disk, projections
from flexreg.access import CREATE, DELETE, UPDATE, Actor, Operation, require, visible
from flexreg.access.facts import Facts, group_id_of, unit_id_of
from flexreg.actions import checks, clock, lookup_limit, witness
from flexreg.actions.change import (
    Action,
    Change,
    EffectTiming,
    check_rules,
    run_effects,
    with_values,
)
from flexreg.actions.events import announce
from flexreg.actions.transactions import lock, together
from flexreg.models import SYSTEM_IDENTITY, Record
from flexreg.models.history import Stamped, save_records
from flexreg.refusals import NOT_FOUND, STALE, Refusal

M = TypeVar("M", bound=Model)


@dataclass
class Write:
    """One row to write. Afterwards it holds either the stored `row` or a `refusal`."""

    values: Mapping[str, Any] = field(default_factory=dict)
    id: int | None = None
    # The `recorded_at` that the writer last saw, if it must not overwrite a later version.
    seen_at: datetime | None = None
    row: Any = None
    refusal: Refusal | None = None


def create(actor: Actor, model: type[M], values: Mapping[str, Any]) -> M:
    """Values go by attribute name, such as `unit_id`."""
    return _write_one(actor, CREATE, model, Write(values))


def update(
    actor: Actor,
    model: type[M],
    row_id: int,
    values: Mapping[str, Any],
    *,
    seen_at: datetime | None = None,
) -> M:
    return _write_one(actor, UPDATE, model, Write(values, row_id, seen_at))


def delete(
    actor: Actor, model: type[Model], row_id: int, *, seen_at: datetime | None = None
) -> None:
    _write_one(actor, DELETE, model, Write(id=row_id, seen_at=seen_at))


def write_many(
    actor: Actor,
    operation: Operation,
    model: type[Model],
    writes: Sequence[Write],
    *,
    refresh: bool = True,
) -> None:
    """Do what the same writes would do one by one, in a fixed number of queries.

    A refused write gets its `refusal` and does not stop the others. Without `refresh`, it is for
    the caller to bring the projections up to date.
    """
    require(actor, operation, model)
    try:
        with together():
            for wave in _waves(_with_rows(actor, operation, model, writes)):
                _perform(actor, operation, model, wave, refresh)
    except IntegrityError as error:
        raise checks.explain(model, error) from error


def foresee(
    actor: Actor, operation: Operation, model: type[Model], writes: Sequence[Write]
) -> None:
    """Give each write the refusal that it would get if made alone now. Nothing is stored."""
    require(actor, operation, model)
    sound = _with_rows(actor, operation, model, writes)
    action = Action(actor, Facts(clock.now(), [write.row for write in sound]))
    with lookup_limit.counting():
        for write in sound:
            with _noting_refusal(write):
                _checked_change(action, operation, write)


def not_found(model: type[Model]) -> Refusal:
    """The same answer whether a row is missing or hidden."""
    sentence = _("There is no such %(resource)s.") % {"resource": model._meta.db_table}
    return Refusal(sentence, status=NOT_FOUND)


def _write_one(actor: Actor, operation: Operation, model: type[M], write: Write) -> M:
    write_many(actor, operation, model, [write])
    if write.refusal:
        raise write.refusal
    row: M = write.row
    return row


@contextmanager
def _noting_refusal(write: Write) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        write.row, write.refusal = None, refusal


def _with_rows(
    actor: Actor, operation: Operation, model: type[Model], writes: Sequence[Write]
) -> list[Write]:
    """Check what can be checked without a lock, and give each write the row that it is about."""
    ids = [write.id for write in writes if write.id is not None]
    seen = {row.pk: row for row in visible(actor, model).filter(id__in=ids)} if ids else {}
    for write in writes:
        with _noting_refusal(write):
            if operation is not CREATE and write.id not in seen:
                raise not_found(model)
            checks.refuse_unwritable(actor, operation, model, write.values)
            write.values = checks.accepted_values(operation, model, write.values)
            write.row = model(**write.values) if operation is CREATE else seen[write.id]
    return [write for write in writes if not write.refusal]


def _waves(writes: list[Write]) -> list[list[Write]]:
    """Split writes so that no two in one wave concern the same unit or record."""
    waves: dict[int, list[Write]] = defaultdict(list)
    earlier: dict[Any, int] = defaultdict(int)
    for position, write in enumerate(writes):
        subject = unit_id_of(write.row) or group_id_of(write.row) or write.id or -position
        waves[earlier[subject]].append(write)
        earlier[subject] += 1
    return list(waves.values())


def _perform(
    actor: Actor, operation: Operation, model: type[Model], wave: list[Write], refresh: bool
) -> None:
    disk.require_room()
    rows = [write.row for write in wave]
    locked = lock(actor, operation, model, rows)
    # Only now: whoever held the lock before us recorded an earlier time.
    action = Action(actor, Facts(clock.after_every_record(), rows))
    for locked_model, locked_rows in locked.items():
        action.facts.remember(locked_model, locked_rows)

    changes, asked, unchanged = action.accepted, [], []
    for write in wave:
        with _noting_refusal(write):
            change = _checked_change(action, operation, write)
            write.row = change.row
            asked.append(change)
            if change.is_real:
                changes.append(change)
            else:
                unchanged += run_effects(EffectTiming.UNCHANGED, change)

    witness.expect(asked)
    _store_side_effects(action, unchanged)
    _store_side_effects(action, _side_effects(EffectTiming.BEFORE, changes))
    _store(action, changes)
    _store_side_effects(action, _side_effects(EffectTiming.AFTER, changes))
    touched = [row for change in action.stored for row in (change.before, change.row) if row]
    if refresh:
        projections.refresh(projections.units_affected(touched))
    announce(action)
    witness.record(asked, action.stored)


def _checked_change(action: Action, operation: Operation, write: Write) -> Change[Any]:
    if operation is CREATE:
        change = Change(action, CREATE, write.row, given=write.values)
    else:
        before = _current(action, operation, write)
        row = with_values(before, write.values)
        change = Change(action, operation, row, before, write.values)
    run_effects(EffectTiming.PREPARE, change)
    checks.refuse_unpermitted(change, operation)
    if write.seen_at is not None and write.seen_at != change.row.recorded_at:
        raise Refusal(_("Someone has changed this record since you read it."), status=STALE)
    checks.refuse_broken_references(change)
    checks.refuse_duplicates(change)
    check_rules(change, operation)
    return change


def _current(action: Action, operation: Operation, write: Write) -> Any:
    model = type(write.row)
    current = action.facts.find(model, write.row.pk)
    if current is not None:
        return current
    if visible(action.actor, model).filter(id=write.id).exists():
        # A former provider still sees what was deleted after it left, and must not learn of that.
        checks.refuse_unpermitted(Change(action, operation, write.row), operation)
    raise not_found(model)


def _side_effects(timing: EffectTiming, changes: list[Change[Any]]) -> list[Change[Any]]:
    return [further for change in changes for further in run_effects(timing, change)]


def _store_side_effects(action: Action, changes: list[Change[Any]]) -> None:
    witness.expect(changes)
    _store(action, changes)


def _store(action: Action, changes: list[Change[Any]]) -> None:
    alike: dict[tuple[type[Model], Operation], list[Change[Any]]] = defaultdict(list)
    for change in changes:
        alike[type(change.row), change.operation].append(change)
        if isinstance(change.row, Stamped):
            _stamp(change)
    for (model, operation), group in alike.items():
        rows = [change.row for change in group]
        if operation is DELETE:
            for row in rows:
                # Django clears the id of what it deletes, and the event still needs it.
                copy(row).delete()
        elif issubclass(model, Record):
            save_records(rows)
        elif operation is CREATE:
            model._default_manager.bulk_create(rows)
        else:
            for row in rows:
                row.save()
        action.facts.forget(model)
    action.stored += changes


def _stamp(change: Change[Any]) -> None:
    """A version starts after the one before it, even if the clock has stood still or gone back."""
    at = max(change.now, change.before.recorded_at + clock.TICK) if change.before else change.now
    change.row.stamp(at, SYSTEM_IDENTITY if change.by_system else change.actor.identity_id)
