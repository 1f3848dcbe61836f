"""The derived table of which time-bound party sees which version of a unit."""

from typing import Any

from django.db import models


class PeriodsField(models.Field):
    """A set of periods, in which touching and overlapping ones are fused."""

    def db_type(self, connection: Any) -> str:
        return "tstzmultirange"


class Sight(models.Model):
    """One party's periods on one unit. `flexreg.access.sight` keeps it and explains it."""

    pk = models.CompositePrimaryKey("party_id", "unit_id")
    party_id = models.BigIntegerField()
    unit_id = models.BigIntegerField(db_index=True)
    # `unit_periods` adds the creator's period, which covers the unit but not its parts.
    periods = PeriodsField()
    unit_periods = PeriodsField()
    # The version that the party sees, with the columns by which its list is indexed.
    version_id = models.BigIntegerField()
    name = models.CharField()
    status = models.CharField()

    class Meta:
        db_table = "sight"
        default_permissions = ()
        indexes = [models.Index(fields=["party_id", "name", "unit_id"])]
