"""Who may see and do what: the actor, scopes, row policies and the field matrix."""

from flexreg.access import event_shortcut, policies  # noqa: F401
from flexreg.access.actor import SYSTEM, V0, Actor, Edition, Role
from flexreg.access.matrix import CREATE, DELETE, HISTORY, READ, UPDATE, Operation, rights
from flexreg.access.policy import may, require, require_scope, visible, visible_history

__all__ = [
    "CREATE",
    "DELETE",
    "HISTORY",
    "READ",
    "SYSTEM",
    "UPDATE",
    "V0",
    "Actor",
    "Edition",
    "Operation",
    "Role",
    "may",
    "policies",
    "require",
    "require_scope",
    "rights",
    "visible",
    "visible_history",
]
