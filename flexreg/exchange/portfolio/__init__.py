"""A portfolio as a spreadsheet: one row for a unit, its equipment, its contract and its group."""

from flexreg.exchange.portfolio.exporting import export, write_template
from flexreg.exchange.portfolio.importing import read, run

__all__ = ["export", "read", "run", "write_template"]
