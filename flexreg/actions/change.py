"""One row's change, and the declarations that act on it: rules and side effects."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto
from inspect import getdoc
from typing import Any, Generic, TypeVar

from django.db.models import Model

from flexreg.access import CREATE, DELETE, UPDATE, Actor, Edition, Operation, Role
from flexreg.access.facts import Facts
from flexreg.days import Period
from flexreg.refusals import Refusal

M = TypeVar("M", bound=Model)
AUDIT = ("recorded_at", "recorded_by")


@dataclass
class Action:
    """One trip down the write path: who acts, when, and what has been stored so far."""

    actor: Actor
    facts: Facts
    stored: list["Change[Any]"] = field(default_factory=list)
    # The changes that have passed their checks. None is stored until all have been checked.
    accepted: list["Change[Any]"] = field(default_factory=list)
    _done: set[Any] = field(default_factory=set)

    def is_first(self, *task: Any) -> bool:
        """True once for each task, so that many rows can share one side effect."""
        is_first = task not in self._done
        self._done.add(task)
        return is_first


@dataclass
class Change(Generic[M]):
    """`row` is the row as it would become; for a deletion, as it last stood."""

    action: Action
    operation: Operation
    row: M
    before: M | None = None
    given: Mapping[str, Any] = field(default_factory=dict)
    # A side effect that the register records in its own name rather than the actor's.
    by_system: bool = False

    @property
    def actor(self) -> Actor:
        return self.action.actor

    @property
    def facts(self) -> Facts:
        return self.action.facts

    @property
    def now(self) -> datetime:
        return self.action.facts.now

    def changed(self, *names: str) -> bool:
        """Whether any of these fields gets a new value. On create, all of them do."""
        if self.before is None:
            return True
        return any(getattr(self.before, name) != getattr(self.row, name) for name in names)

    def becomes(self, name: str, value: Any) -> bool:
        return getattr(self.row, name) == value and self.changed(name)

    @property
    def changed_fields(self) -> list[str]:
        names = (column.attname for column in self.row._meta.fields)
        return [name for name in names if name not in AUDIT and self.changed(name)]

    @property
    def added_days(self: "Change[Any]") -> list[Period]:
        """For a row with a period: the parts of it that are new."""
        days: list[Period] = self.row.period.without([self.before.period] if self.before else [])
        return days

    @property
    def is_real(self) -> bool:
        return self.operation is not UPDATE or bool(self.changed_fields)

    def also(self, row: Any, *, by_system: bool = False, **values: Any) -> "Change[Any]":
        """A side effect: a new row, or new values for a stored one."""
        if row._state.adding:
            return Change(self.action, CREATE, row, by_system=by_system)
        return Change(self.action, UPDATE, with_values(row, values), row, by_system=by_system)

    def also_delete(self, row: Any) -> "Change[Any]":
        return Change(self.action, DELETE, copy(row), row)


def with_values(row: M, values: Mapping[str, Any]) -> M:
    changed = copy(row)
    for name, value in values.items():
        setattr(changed, name, value)
    return changed


Check = Callable[[Change[Any]], None]
C = TypeVar("C", bound=Check)
Models = type[Model] | Iterable[type[Model]]
Operations = Operation | tuple[Operation, ...]
SAVE = (CREATE, UPDATE)


@dataclass(frozen=True)
class Rule:
    key: str
    models: tuple[type[Model], ...]
    operations: tuple[Operation, ...]
    binds: Role | None
    always: bool
    description: str
    check: Check
    only_in: Edition | None

    def holds_in(self, edition: Edition) -> bool:
        return self.only_in in (None, edition)

    def applies_to(self, actor: Actor) -> bool:
        return self.binds in (None, actor.role) and self.holds_in(actor.edition)


RULES: list[Rule] = []
_rules: dict[tuple[type[Model], Operation], list[Rule]] = defaultdict(list)


def _each(models: Models, on: Operations) -> tuple[tuple[type[Model], ...], tuple[Operation, ...]]:
    return (
        (models,) if isinstance(models, type) else tuple(models),
        (on,) if isinstance(on, Operation) else on,
    )


def rule(
    key: str,
    models: Models,
    *,
    on: Operations = SAVE,
    binds: Role | None = None,
    always: bool = False,
    only_in: Edition | None = None,
) -> Callable[[C], C]:
    """Declare the function below as a validation rule, which raises a `Refusal` when broken.

    Its docstring describes it. It binds everyone unless a role or an edition is named. Rules run
    in the order of their declaration, and for an update that changes nothing only if `always`.
    """

    def declare(check: C) -> C:
        declared = Rule(key, *_each(models, on), binds, always, getdoc(check) or "", check, only_in)
        RULES.append(declared)
        for model in declared.models:
            for operation in declared.operations:
                _rules[model, operation].append(declared)
        return check

    return declare


def check_rules(
    change: Change[Any], asked: Operation, only: Container[Check] | None = None
) -> None:
    is_real = change.is_real
    for declared in _rules[type(change.row), asked]:
        if only is not None and declared.check not in only:
            continue
        if declared.applies_to(change.actor) and (is_real or declared.always):
            try:
                declared.check(change)
            except Refusal as refusal:
                # Being told to wait is no verdict on the row.
                if refusal.retry_after is None:
                    refusal.rule = declared.key
                raise


class EffectTiming(Enum):
    # Before any policy or rule: fills in or amends the row itself.
    PREPARE = auto()
    # These return further changes, which are stored just before or just after the row.
    BEFORE = auto()
    AFTER = auto()
    # In their place, for an accepted update that changes nothing.
    UNCHANGED = auto()


Effect = Callable[[Change[Any]], Iterable[Change[Any]] | None]
E = TypeVar("E", bound=Effect)
_effects: dict[tuple[EffectTiming, type[Model], Operation], list[Effect]] = defaultdict(list)


def effect(timing: EffectTiming, models: Models, *, on: Operations = SAVE) -> Callable[[E], E]:
    """Declare the function below as a side effect. Side effects cause no further ones."""

    def declare(function: E) -> E:
        targets, operations = _each(models, on)
        for model in targets:
            for operation in operations:
                _effects[timing, model, operation].append(function)
        return function

    return declare


def run_effects(timing: EffectTiming, change: Change[Any]) -> list[Change[Any]]:
    functions = _effects[timing, type(change.row), change.operation]
    return [further for function in functions for further in function(change) or ()]
