"""Accounting points, grid areas, and who is responsible for them over time."""

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import one_of, party_reference, reference, unique
from flexreg.models.derived import DerivedManager
from flexreg.models.history import Record
from flexreg.models.identifiers import validate_eic_y, validate_gsrn
from flexreg.models.parties import PartyType
from flexreg.models.periods import Dated, timeline, whole_days


class BiddingZone(models.TextChoices):
    NO1 = "NO1", "NO1"
    NO2 = "NO2", "NO2"
    NO3 = "NO3", "NO3"
    NO4 = "NO4", "NO4"
    NO5 = "NO5", "NO5"


class EnergyDirection(models.TextChoices):
    CONSUMPTION = "consumption", _("Consumption")
    PRODUCTION = "production", _("Production")


class GridArea(Record):
    """A metering grid area."""

    business_id = models.CharField(validators=[validate_eic_y])
    name = models.CharField(max_length=128)

    class Meta:
        db_table = "metering_grid_area"
        constraints = [unique("business_id")]

    def __str__(self) -> str:
        return self.name


class AreaZone(Record, Dated):
    """The bidding zone that a grid area lies in."""

    area = reference(GridArea, "metering_grid_area_id")
    price_area = models.CharField(choices=BiddingZone)

    class Meta:
        db_table = "metering_grid_area_price_area"
        constraints = [timeline("area"), *whole_days(), one_of("price_area", BiddingZone)]


class AreaOperator(Record, Dated):
    """The system operator that runs a grid area."""

    area = reference(GridArea, "metering_grid_area_id")
    operator = party_reference("system_operator_id", PartyType.SYSTEM_OPERATOR)

    class Meta:
        db_table = "metering_grid_area_system_operator"
        constraints = [timeline("area"), *whole_days()]


class BalanceResponsibility(Record, Dated):
    """Who answers for a supplier's balance in a grid area, in one direction."""

    area = reference(GridArea, "metering_grid_area_id")
    supplier = party_reference("energy_supplier_id", PartyType.ENERGY_SUPPLIER)
    balance_party = party_reference(
        "balance_responsible_party_id", PartyType.BALANCE_RESPONSIBLE_PARTY
    )
    energy_direction = models.CharField(choices=EnergyDirection)

    class Meta:
        db_table = "energy_supplier_balance_responsibility"
        verbose_name_plural = "balance responsibilities"
        constraints = [
            *(
                timeline("area", "supplier", among=Q(energy_direction=direction), name=direction)
                for direction in EnergyDirection.values
            ),
            *whole_days(),
            one_of("energy_direction", EnergyDirection),
        ]


class AccountingPoint(Record):
    """A metered connection to the grid."""

    business_id = models.CharField(validators=[validate_gsrn])

    class Meta:
        db_table = "accounting_point"
        constraints = [unique("business_id")]

    def __str__(self) -> str:
        return self.business_id


class PointArea(Record, Dated):
    """The grid area that an accounting point lies in."""

    point = reference(AccountingPoint, "accounting_point_id")
    area = reference(GridArea, "metering_grid_area_id")

    class Meta:
        db_table = "accounting_point_metering_grid_area"
        constraints = [timeline("point"), *whole_days()]


class PointEndUser(Record, Dated):
    """The end user who holds an accounting point."""

    point = reference(AccountingPoint, "accounting_point_id")
    end_user = party_reference("end_user_id", PartyType.END_USER)

    class Meta:
        db_table = "accounting_point_end_user"
        constraints = [timeline("point"), *whole_days()]


class PointSupplier(Record, Dated):
    """The energy supplier of an accounting point."""

    point = reference(AccountingPoint, "accounting_point_id")
    supplier = party_reference("energy_supplier_id", PartyType.ENERGY_SUPPLIER)

    class Meta:
        db_table = "accounting_point_energy_supplier"
        constraints = [timeline("point"), *whole_days()]


def _through_area(table: str, value: str) -> str:
    """Join points to a timeline of their grid area, for the time that both rows hold."""
    return f"""
        SELECT place.accounting_point_id, {value},
            greatest(place.valid_from, area.valid_from) AS valid_from,
            least(place.valid_to, area.valid_to) AS valid_to
        FROM accounting_point_metering_grid_area place
        JOIN {table} area USING (metering_grid_area_id)
        WHERE greatest(place.valid_from, area.valid_from)
            < coalesce(least(place.valid_to, area.valid_to), 'infinity')
    """


class DerivedPointTimeline(Dated):
    point = models.ForeignKey(
        AccountingPoint, models.DO_NOTHING, db_column="accounting_point_id", related_name="+"
    )

    class Meta:
        abstract = True


class PointOperator(DerivedPointTimeline):
    """The system operator that connects an accounting point."""

    SQL = _through_area("metering_grid_area_system_operator", "area.system_operator_id")

    pk = models.CompositePrimaryKey("point", "valid_from")
    operator_id = models.BigIntegerField(db_column="system_operator_id")

    objects = DerivedManager["PointOperator"]()

    class Meta:
        managed = False
        db_table = "accounting_point_system_operator"


class PointZone(DerivedPointTimeline):
    """The bidding zone that an accounting point lies in."""

    SQL = _through_area("metering_grid_area_price_area", "area.price_area AS bidding_zone")

    pk = models.CompositePrimaryKey("point", "valid_from")
    bidding_zone = models.CharField(choices=BiddingZone)

    objects = DerivedManager["PointZone"]()

    class Meta:
        managed = False
        db_table = "accounting_point_bidding_zone"


class PointBalanceParty(DerivedPointTimeline):
    """Who answers for the balance at an accounting point, in one direction."""

    SQL = """
        SELECT place.accounting_point_id, duty.balance_responsible_party_id, duty.energy_direction,
            greatest(place.valid_from, supply.valid_from, duty.valid_from) AS valid_from,
            least(place.valid_to, supply.valid_to, duty.valid_to) AS valid_to
        FROM accounting_point_metering_grid_area place
        JOIN accounting_point_energy_supplier supply USING (accounting_point_id)
        JOIN energy_supplier_balance_responsibility duty
            USING (metering_grid_area_id, energy_supplier_id)
        WHERE greatest(place.valid_from, supply.valid_from, duty.valid_from)
            < coalesce(least(place.valid_to, supply.valid_to, duty.valid_to), 'infinity')
    """

    pk = models.CompositePrimaryKey("point", "energy_direction", "valid_from")
    balance_party_id = models.BigIntegerField(db_column="balance_responsible_party_id")
    energy_direction = models.CharField(choices=EnergyDirection)

    objects = DerivedManager["PointBalanceParty"]()

    class Meta:
        managed = False
        db_table = "accounting_point_balance_responsible_party"
