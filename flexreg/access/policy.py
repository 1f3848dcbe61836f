"""Declaring row policies, and the one way to read through them.

Policies add up, and a role with none gets nothing. A read policy is a filter. Since a history
table has the same fields as its record, one filter can serve both; so a filter says `id`, never
`pk`. A write policy is a test of one row, which need not be stored yet.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache, reduce
from inspect import getdoc
from operator import or_
from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from flexreg.access.actor import Actor, Edition, Role, Roles, role_set
from flexreg.access.facts import Facts
from flexreg.access.matrix import HISTORY, READ, Operation, rights
from flexreg.access.trouble import is_barred, not_in_good_standing
from flexreg.models.derived import Source, select_from
from flexreg.refusals import FORBIDDEN, Refusal

M = TypeVar("M", bound=Model)
# A source stands in for the whole table, so it cannot be added to another policy's filter.
Reader = Callable[[Actor], "Q | Source | Versions"]
Writer = Callable[[Actor, Any, Facts], bool]
R = TypeVar("R", bound=Reader)
W = TypeVar("W", bound=Writer)

ALL = Q()


@dataclass(frozen=True)
class Versions:
    """What a time-bound history policy gives in place of a filter: the same versions, twice."""

    # Those that were replaced after the reader's last period look as if they were still current.
    masked: Source
    with_true_times: Source


@dataclass(frozen=True)
class Policy:
    key: str
    model: type[Model]
    roles: frozenset[Role]
    operations: tuple[Operation, ...]
    description: str
    # The test for its read operations, and that for its writes.
    rows: Reader | None
    allows: Writer | None
    only_in: Edition | None

    def holds_in(self, edition: Edition) -> bool:
        return self.only_in in (None, edition)


POLICIES: list[Policy] = []
_policies: dict[tuple[type[Model], Role, Operation], list[Policy]] = defaultdict(list)
_shortcuts: dict[tuple[type[Model], Role], Callable[[Actor], Source]] = {}


def policy(
    key: str,
    model: type[Model],
    roles: Roles,
    operations: Iterable[Operation],
    description: str,
    *,
    rows: Reader | None = None,
    allows: Writer | None = None,
    only_in: Edition | None = None,
) -> None:
    """Declare a policy, with `rows` for its read operations and `allows` for its writes."""
    declared = Policy(
        key, model, role_set(roles), tuple(operations), description, rows, allows, only_in
    )
    POLICIES.append(declared)
    for operation in declared.operations:
        if (rows if operation in (READ, HISTORY) else allows) is None:
            raise TypeError(f"{key} has no test for {operation}")
        for role in declared.roles:
            _policies[model, role, operation].append(declared)


def reads(
    key: str,
    model: type[Model],
    roles: Roles,
    *operations: Operation,
    only_in: Edition | None = None,
) -> Callable[[R], R]:
    """Declare the function below as a read policy. Its docstring describes it."""

    def declare(rows: R) -> R:
        description = getdoc(rows) or ""
        policy(key, model, roles, operations or [READ], description, rows=rows, only_in=only_in)
        return rows

    return declare


def writes(
    key: str,
    model: type[Model],
    roles: Roles,
    *operations: Operation,
    only_in: Edition | None = None,
) -> Callable[[W], W]:
    """Declare the function below as a write policy. Its docstring describes it."""

    def declare(allows: W) -> W:
        policy(key, model, roles, operations, getdoc(allows) or "", allows=allows, only_in=only_in)
        return allows

    return declare


def every_row(actor: Actor) -> Q:
    return ALL


def everything(
    key: str,
    model: type[Model],
    roles: Roles,
    *operations: Operation,
    only_in: Edition | None = None,
) -> None:
    """Declare a policy over every row."""
    policy(
        key,
        model,
        roles,
        operations,
        "Every row.",
        rows=every_row,
        allows=lambda actor, row, facts: True,
        only_in=only_in,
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


def with_history(key: str, model: type[Model], roles: Roles, description: str) -> None:
    """Declare that whoever reads a row also reads its versions."""
    policy(key, model, roles, [HISTORY], description, rows=_as_it_reads(model))


@cache
def _as_it_reads(model: type[Model]) -> Reader:
    return lambda actor: read_filter(actor, model)


def shortcut(model: type[Model], roles: Roles, rows: Callable[[Actor], Source]) -> None:
    """Declare a quicker way to the very rows that `read_filter` gives."""
    _shortcuts.update({(model, role): rows for role in role_set(roles)})


def scope_for(model: type[Model], operation: Operation) -> str:
    resource = model._meta.db_table
    if operation is HISTORY:
        return f"read:data:{resource}_history"
    return f"read:data:{resource}" if operation is READ else f"manage:data:{resource}"


def may(actor: Actor, operation: Operation, model: type[Model]) -> bool:
    """Whether the actor's role, scopes and standing allow an operation, whatever the row."""
    if actor.role is Role.SYSTEM:
        return True
    if is_barred(actor, operation, model):
        return False
    return rights(model).allows(actor.role, operation) and actor.covers(scope_for(model, operation))


def is_open_to(role: Role, edition: Edition, operation: Operation, model: type[Model]) -> bool:
    """Whether a role gets in at all. A reader with no policy gets an empty list, not a refusal."""
    declared = _policies[model, role, operation]
    has_policy = any(each.holds_in(edition) for each in declared)
    return rights(model).allows(role, operation) and (has_policy or operation in (READ, HISTORY))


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
    if rights(model).allows(actor.role, operation):
        raise not_in_good_standing()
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
    return visible_to_role(actor, model) if may(actor, READ, model) else QuerySet(model).none()


def visible_history(actor: Actor, model: type[M]) -> QuerySet[Any]:
    """The versions that the actor may read, as rows of the model's history table."""
    versions = history_visible_to_role(actor, model, true_times=False)
    return versions if may(actor, HISTORY, model) else versions.none()


def visible_as_of(actor: Actor, model: type[M], instant: datetime) -> QuerySet[Any]:
    """Of the versions that the actor may read, those that were current at a record time."""
    versions = visible_history(actor, model).filter(recorded_at__lte=instant)
    return versions.filter(Q(replaced_at=None) | Q(replaced_at__gt=instant))


def visible_to_role(actor: Actor, model: type[M]) -> QuerySet[M]:
    """`visible`, whatever the actor's scopes. For policies and rules that build on a policy."""
    if actor.role is Role.SYSTEM:
        return model._default_manager.all()
    if quicker := _shortcuts.get((model, actor.role)):
        return select_from(model, quicker(actor))
    found = _evaluate(actor, model, READ)
    if not found:
        return QuerySet(model).none()
    if isinstance(found[0], Source):
        (source,) = found
        return select_from(model, source)
    return model._default_manager.filter(_any_of(found))


def history_visible_to_role(actor: Actor, model: Any, *, true_times: bool = True) -> QuerySet[Any]:
    """A current version goes with its row; history policies decide the older ones.

    The true times say which version an event wrote. They are not for the actor to see.
    """
    versions: QuerySet[Any] = QuerySet(model.history.model)
    if actor.role is Role.SYSTEM:
        return versions
    older = _evaluate(actor, model, HISTORY)
    if older and isinstance(older[0], Versions):
        (bound,) = older
        return select_from(versions.model, bound.with_true_times if true_times else bound.masked)
    is_alike = _readers(actor, model, HISTORY) in (
        _readers(actor, model, READ),
        [_as_it_reads(model)],
    )
    current = older if is_alike else _evaluate(actor, model, READ)
    if current == older or (current and isinstance(current[0], Source)):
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
    declared = policies_for(actor, operation, type(row))
    return any(each.allows and each.allows(actor, row, facts) for each in declared)


def policies_for(actor: Actor, operation: Operation, model: type[Model]) -> list[Policy]:
    """Those of the actor's role that hold in its edition."""
    declared = _policies[model, actor.role, operation]
    return [each for each in declared if each.holds_in(actor.edition)]


def _readers(actor: Actor, model: type[Model], operation: Operation) -> list[Reader]:
    """Several keys may share one."""
    declared = policies_for(actor, operation, model)
    return list(dict.fromkeys(each.rows for each in declared if each.rows))


def _evaluate(actor: Actor, model: type[Model], operation: Operation) -> list[Any]:
    return [rows(actor) for rows in _readers(actor, model, operation)]


def _any_of(filters: list[Q]) -> Q:
    # An empty Q means every row, but `|` would drop it.
    return ALL if ALL in filters else reduce(or_, filters)
