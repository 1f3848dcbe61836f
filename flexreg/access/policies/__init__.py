"""The row policies, a module for each subject. Importing one declares its policies."""

from flexreg.access.policies import (
    comments,
    grid,
    groups,
    market,
    messages,
    parties,
    sight,
    units,
    webhooks,
)

__all__ = [
    "comments",
    "grid",
    "groups",
    "market",
    "messages",
    "parties",
    "sight",
    "units",
    "webhooks",
]
