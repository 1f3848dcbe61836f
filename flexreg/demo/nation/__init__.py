"""Grows the demo to a whole country.

The story's actions would take days to write a million units, so these are made in SQL, with the
versions, events and notifications that the actions would have left. No row passes through Python.
"""

from flexreg.demo.nation.companies import FORMER_PROVIDER, SMALL_PROVIDER
from flexreg.demo.nation.growing import grow

__all__ = ["FORMER_PROVIDER", "SMALL_PROVIDER", "grow"]
