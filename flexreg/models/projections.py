"""Tables that hold only what follows from the records. `flexreg.projections` keeps them."""

from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.indexes import GinIndex
from django.db import models

from flexreg.days import ALWAYS, Period
from flexreg.models.alphabet import Alphabetical


class PeriodsField(models.Field):
    """A set of periods, in which touching and overlapping ones are fused."""

    def db_type(self, connection: Any) -> str:
        return "tstzmultirange"


@PeriodsField.register_lookup
class Hold(models.Lookup):
    """`periods__hold=instant`"""

    lookup_name = "hold"

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        periods, ours = self.process_lhs(compiler, connection)
        instant, theirs = self.process_rhs(compiler, connection)
        return f"{periods} @> ({instant})::timestamptz", [*ours, *theirs]


class UnionOf(models.Aggregate):
    """The periods of all the rows together."""

    function = "range_agg"
    output_field = PeriodsField()


def periods_in(value: Any) -> list[Period]:
    """A `PeriodsField`'s value, in which null is no period."""
    return [Period(days.lower or ALWAYS.start, days.upper or ALWAYS.end) for days in value or ()]


class Projected(models.Model):
    unit_id = models.BigIntegerField(db_index=True)

    class Meta:
        abstract = True
        default_permissions = ()


class Sight(Projected):
    """One party's periods on one unit."""

    # The columns of the version by which a party's list is searched and summed.
    COPIED = (
        "name",
        "status",
        "grid_validation_status",
        "regulation_direction",
        "maximum_available_capacity",
        "accounting_point_id",
    )

    pk = models.CompositePrimaryKey("party_id", "unit_id")
    party_id = models.BigIntegerField()
    # `unit_periods` adds the creator's period, which covers the unit but not its parts.
    periods = PeriodsField()
    unit_periods = PeriodsField()
    # The version that the party sees.
    version_id = models.BigIntegerField()
    name = models.CharField()
    status = models.CharField()
    grid_validation_status = models.CharField()
    regulation_direction = models.CharField()
    maximum_available_capacity = models.DecimalField(max_digits=9, decimal_places=3)
    accounting_point_id = models.BigIntegerField()

    class Meta(Projected.Meta):
        db_table = "sight"
        indexes = [
            models.Index(fields=["party_id", "name", "unit_id"]),
            models.Index("party_id", Alphabetical("name"), "unit_id", name="sight_by_name"),
        ]


class Reach(Projected):
    """A way to a unit: for its connecting operator, or for any that reads a group. The other is 0.

    With both in one table, PostgreSQL can tell how many units an operator sees, and so whether to
    list them or to look each up.
    """

    pk = models.CompositePrimaryKey("unit_id", "operator_id", "group_id")
    unit_id = models.BigIntegerField()
    operator_id = models.BigIntegerField(db_index=True)
    group_id = models.BigIntegerField(db_index=True)
    periods = PeriodsField()

    class Meta(Projected.Meta):
        db_table = "reach"


class Trigrams(models.Func):
    """A hash of every three letters in a row, in upper case. A migration defines the function."""

    function = "trigrams"
    output_field = ArrayField(models.IntegerField())


class UnitName(Projected):
    """A name that a unit has, or has had, to be found by any part of it."""

    pk = models.CompositePrimaryKey("unit_id", "name")
    unit_id = models.BigIntegerField()
    name = models.CharField()

    class Meta(Projected.Meta):
        db_table = "unit_name"
        # Every search reads the entries that wait to be merged, so few may wait. In kilobytes.
        indexes = [GinIndex(Trigrams("name"), name="unit_name_parts", gin_pending_list_limit=256)]


class UnitNotice(Projected):
    """A notice about a unit, a contract or a membership, and the periods in which it applies."""

    pk = models.CompositePrimaryKey("party_id", "type", "source")
    party_id = models.BigIntegerField()
    type = models.CharField()
    source = models.CharField()
    data = models.JSONField(null=True)
    record_id = models.BigIntegerField()
    since = models.DateTimeField()
    periods = PeriodsField()

    class Meta(Projected.Meta):
        db_table = "unit_notice"


class LiveMember(Projected):
    """The periods in which a unit is a live member of a group, split by who then connects it.

    The operator is 0 for the time when none does. So at any instant a member has one row.
    """

    pk = models.CompositePrimaryKey("group_id", "operator_id", "unit_id")
    group_id = models.BigIntegerField()
    operator_id = models.BigIntegerField()
    periods = PeriodsField()
    # The same, without the days on which the contract is abandoned.
    for_sale = PeriodsField()

    class Meta(Projected.Meta):
        db_table = "live_member"


class UsableMember(Projected):
    """The periods in which a unit, as it now stands, can deliver for a group."""

    pk = models.CompositePrimaryKey("group_id", "unit_id")
    group_id = models.BigIntegerField()
    periods = PeriodsField()
    regulation_direction = models.CharField()
    maximum_available_capacity = models.DecimalField(max_digits=9, decimal_places=3)

    class Meta(Projected.Meta):
        db_table = "usable_member"


class MemberBalance(Projected):
    """The periods in which a party answers for the balance of a group's live member."""

    pk = models.CompositePrimaryKey("group_id", "party_id", "unit_id")
    group_id = models.BigIntegerField()
    party_id = models.BigIntegerField()
    periods = PeriodsField()

    class Meta(Projected.Meta):
        db_table = "member_balance"
