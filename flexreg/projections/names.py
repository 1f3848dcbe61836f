"""Every name that a unit has had, since a former provider searches for the one that it knew."""

from flexreg.models import UnitName
from flexreg.projections.projection import Projection

UNIT_NAMES = Projection(
    UnitName, "SELECT DISTINCT name FROM controllable_unit_history WHERE id = unit.id"
)
