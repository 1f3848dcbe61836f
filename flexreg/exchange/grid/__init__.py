"""Grid data from spreadsheets: areas, accounting points, their timelines, and the party list."""

from flexreg.exchange.grid.importing import read, run

__all__ = ["read", "run"]
