"""Tables derived from the records, so that a read costs what its answer does.

Their rows belong to a unit, and the transaction that changes the unit, or anything that its rows
depend on, refreshes them. None depends on the clock.
"""

from flexreg.projections.keeping import (
    GRID_TIMELINES,
    PROJECTIONS,
    drifted,
    in_grid,
    in_places,
    refresh,
    units_affected,
)

__all__ = [
    "GRID_TIMELINES",
    "PROJECTIONS",
    "drifted",
    "in_grid",
    "in_places",
    "refresh",
    "units_affected",
]
