"""Declaring row policies, and the one way to read through them.

Policies add up, and a role with none gets nothing. A read policy is a filter. Since a history
table has the same fields as its record, one filter can serve both; so a filter says `id`, never
`pk`. A write policy is a test of one row, which need not be stored yet.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import reduce
from inspect import getdoc
from operator import or_
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from flexreg.access.actor import Actor, Role, Roles, role_set
from flexreg.access.facts import Facts
from flexreg.access.matrix import HISTORY, READ, Operation, rights
from flexreg.models.derived import Source, select_from
from flexreg.refusals import FORBIDDEN, Refusal

M = TypeVar("M", bound=Model)
# A source stands in for the whole table, so it cannot be added to another policy's filter.
Reader = Callable[[Actor], Q | Source]
Writer = Callable[[Actor, Any, Facts], bool]
R = TypeVar("R", bound=Reader)
W = TypeVar("W", bound=Writer)

ALL = Q()


@dataclass(frozen=True)
class Policy:
    key: str
    model: type[Model]
    roles: frozenset[Role]
    operations: tuple[Operation, ...]
    description: str


POLICIES: list[Policy] = []
_tests: dict[tuple[type[Model], Role, Operation], list[Any]] = defaultdict(list)


def policy(
    key: str,
    model: type[Model],
    roles: Roles,
    operations: Iterable[Operation],
    description: str,
    *,
    rows: Reader | None = None,
    allows: Writer | None = None,
) -> None:
    """Declare a policy, with `rows` for its read operations and `allows` for its writes."""
    declared = Policy(key, model, role_set(roles), tuple(operations), description)
    POLICIES.append(declared)
    for operation in declared.operations:
        test = rows if operation in (READ, HISTORY) else allows
        if test is None:
            raise TypeError(f"{key} has no test for {operation}")
        for role in declared.roles:
            if test not in _tests[model, role, operation]:
                _tests[model, role, operation].append(test)


def reads(key: str, model: type[Model], roles: Roles, *operations: Operation) -> Callable[[R], R]:
    """Declare the function below as a read policy. Its docstring describes it."""

    def declare(rows: R) -> R:
        policy(key, model, roles, operations or [READ], getdoc(rows) or "", rows=rows)
        return rows

    return declare


def writes(key: str, model: type[Model], roles: Roles, *operations: Operation) -> Callable[[W], W]:
    """Declare the function below as a write policy. Its docstring describes it."""

    def declare(allows: W) -> W:
        policy(key, model, roles, operations, getdoc(allows) or "", allows=allows)
        return allows

    return declare


def everything(key: str, model: type[Model], roles: Roles, *operations: Operation) -> None:
    """Declare a policy over every row."""
    policy(
        key,
        model,
        roles,
        operations,
        "Every row.",
        rows=lambda actor: ALL,
        allows=lambda actor, row, facts: True,
    )


def own(key: str, model: type[Model], roles: Roles, field: str, *operations: Operation) -> None:
    """Declare a policy over the rows that name the actor's party in a field."""
    column = model._meta.get_field(field).column  # type: ignore[union-attr]
    policy(
        key,
        model,
        roles,
        operations,
        f"Rows whose `{column}` is the caller's party.",
        rows=lambda actor: Q(**{field: actor.party_id}),
        allows=lambda actor, row, facts: getattr(row, field) == actor.party_id,
    )


def scope_for(model: type[Model], operation: Operation) -> str:
    resource = model._meta.db_table
    if operation is HISTORY:
        return f"read:data:{resource}_history"
    return f"read:data:{resource}" if operation is READ else f"manage:data:{resource}"


def may(actor: Actor, operation: Operation, model: type[Model]) -> bool:
    """Whether the actor's role and scopes allow an operation at all, whatever the row."""
    if actor.role is Role.SYSTEM:
        return True
    return rights(model).allows(actor.role, operation) and actor.covers(scope_for(model, operation))


def require_scope(actor: Actor, scope: str) -> None:
    if not actor.covers(scope):
        raise Refusal(
            _("This needs the scope %(scope)s.") % {"scope": scope},
            status=FORBIDDEN,
            hint=_("You have: %(scopes)s.") % {"scopes": " ".join(actor.scopes)},
        )


def require(actor: Actor, operation: Operation, model: type[Model]) -> None:
    """Refuse, with the reason, what `may` does not allow."""
    if may(actor, operation, model):
        return
    require_scope(actor, scope_for(model, operation))
    verb = READ if operation is HISTORY else operation
    raise Refusal(
        _("The role %(role)s cannot %(operation)s %(resource)s.")
        % {"role": actor.role, "operation": verb, "resource": model._meta.db_table},
        status=FORBIDDEN,
    )


def visible(actor: Actor, model: type[M]) -> QuerySet[M]:
    """The rows that the actor may read, each in the version that it may see.

    Follow a reference by asking for its model in turn: a join would show current values.
    """
    return readable(actor, model) if may(actor, READ, model) else QuerySet(model).none()


def visible_history(actor: Actor, model: type[M]) -> QuerySet[Any]:
    """The versions that the actor may read, as rows of the model's history table."""
    versions = readable_history(actor, model)
    return versions if may(actor, HISTORY, model) else versions.none()


def visible_as_of(actor: Actor, model: type[M], instant: datetime) -> QuerySet[Any]:
    """Of the versions that the actor may read, those that were current at a record time."""
    versions = visible_history(actor, model).filter(recorded_at__lte=instant)
    return versions.filter(Q(replaced_at=None) | Q(replaced_at__gt=instant))


def readable(actor: Actor, model: type[M]) -> QuerySet[M]:
    """What the role's policies give, before scopes. For policies that build on others."""
    if actor.role is Role.SYSTEM:
        return model._default_manager.all()
    found = _evaluate(actor, model, READ)
    if not found:
        return QuerySet(model).none()
    if isinstance(found[0], Source):
        (source,) = found
        return select_from(model, source)
    return model._default_manager.filter(_any_of(found))


def readable_history(actor: Actor, model: type[Any]) -> QuerySet[Any]:
    """A current version goes with its row; history policies decide the older ones."""
    versions: QuerySet[Any] = QuerySet(model.history.model)
    if actor.role is Role.SYSTEM:
        return versions
    current = _evaluate(actor, model, READ)
    older = _evaluate(actor, model, HISTORY)
    if _tests[model, actor.role, READ] == _tests[model, actor.role, HISTORY] or (
        current and isinstance(current[0], Source)
    ):
        return versions.filter(_any_of(older)) if older else versions.none()
    if ALL in current and ALL in older:
        return versions
    parts = [
        Q(replaced_at__isnull=is_current) & _any_of(filters)
        for is_current, filters in ((True, current), (False, older))
        if filters
    ]
    return versions.filter(_any_of(parts))


def read_filter(actor: Actor, model: type[Model]) -> Q:
    """The role's read policies as one filter, for a policy that reuses them on history."""
    found = _evaluate(actor, model, READ)
    return _any_of(found) if found else Q(id__in=[])


def permits(actor: Actor, operation: Operation, row: Model, facts: Facts) -> bool:
    """Whether a row policy lets the actor write this row."""
    if actor.role is Role.SYSTEM:
        return True
    return any(allows(actor, row, facts) for allows in _tests[type(row), actor.role, operation])


def policies_for(model: type[Model], role: Role, operation: Operation) -> list[Policy]:
    return [
        declared
        for declared in POLICIES
        if declared.model is model and role in declared.roles and operation in declared.operations
    ]


def _evaluate(actor: Actor, model: type[Model], operation: Operation) -> list[Any]:
    return [rows(actor) for rows in _tests[model, actor.role, operation]]


def _any_of(filters: list[Q]) -> Q:
    # An empty Q means every row, but `|` would drop it.
    return ALL if ALL in filters else reduce(or_, filters)
