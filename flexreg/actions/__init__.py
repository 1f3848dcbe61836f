"""Every write: validation rules, side effects, events and notifications."""

from flexreg.actions import lookup_limit, rules, termination  # noqa: F401
from flexreg.actions.revocation import revoke
from flexreg.actions.transactions import together
from flexreg.actions.write import (
    Write,
    create,
    delete,
    foresee,
    not_found,
    update,
    write_many,
)

# Its name in the first release.
guessing = lookup_limit

__all__ = [
    "Write",
    "create",
    "delete",
    "foresee",
    "not_found",
    "revoke",
    "rules",
    "together",
    "update",
    "write_many",
]
