"""Validation rules and side effects, a module for each subject. Importing one declares them."""

# A period is checked for being a period before any rule reads it, and then a party's standing.
from flexreg.actions.rules import periods, trouble

# isort: split
from flexreg.actions.rules import (
    cases,
    contracts,
    credentials,
    displacement,
    groups,
    market,
    parties,
    prequalifications,
    revocations,
    units,
    webhooks,
    withdrawals,
)

__all__ = [
    "cases",
    "contracts",
    "credentials",
    "displacement",
    "groups",
    "market",
    "parties",
    "periods",
    "prequalifications",
    "revocations",
    "trouble",
    "units",
    "webhooks",
    "withdrawals",
]
