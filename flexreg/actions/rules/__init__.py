"""Validation rules and side effects, a module for each subject. Importing one declares them."""

# A period is checked for being a period before any rule reads it.
from flexreg.actions.rules import periods

# isort: split
from flexreg.actions.rules import (
    cases,
    contracts,
    credentials,
    displacement,
    groups,
    market,
    parties,
    units,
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
    "units",
    "withdrawals",
]
