"""Controllable units, what they consist of, who holds them and who has stopped them."""

from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from flexreg.days import FOREVER, Period
from flexreg.models.alphabet import BY_NAME
from flexreg.models.columns import (
    check,
    new_uuid,
    one_of,
    party_reference,
    reference,
    unique,
    uuid_format,
)
from flexreg.models.grid import AccountingPoint
from flexreg.models.history import Record
from flexreg.models.parties import Party, PartyType
from flexreg.models.periods import Dated, timeline, whole_days

SMALL_UNIT_KW = 50
KILOWATT_STEP = Decimal("0.001")
KILOWATT_LIMIT = Decimal("999999.999")


class Status(models.TextChoices):
    """The life of a unit or a group."""

    NEW = "new", _("New")
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")
    TERMINATED = "terminated", _("Terminated")


class Direction(models.TextChoices):
    UP = "up", _("Up")
    DOWN = "down", _("Down")
    BOTH = "both", _("Up and down")


class Validation(models.TextChoices):
    PENDING = "pending", _("Pending")
    IN_PROGRESS = "in_progress", _("In progress")
    INCOMPLETE_INFORMATION = "incomplete_information", _("Incomplete information")
    VALIDATED = "validated", _("Validated")
    FAILED = "validation_failed", _("Validation failed")


class UnitSuspensionReason(models.TextChoices):
    COMPROMISES_SAFE_OPERATION = "compromises_safe_operation", _("Compromises safe operation")
    OTHER = "other", _("Other")


def _kilowatts(least: Decimal, **options: Any) -> Any:
    bounds = [MinValueValidator(least), MaxValueValidator(KILOWATT_LIMIT)]
    return models.DecimalField(max_digits=9, decimal_places=3, validators=bounds, **options)


class ControllableUnit(Record):
    """Something behind one accounting point whose power can be turned up or down."""

    has_gapless_history = True

    business_id = models.CharField(default=new_uuid, editable=False, validators=uuid_format())
    name = models.CharField(max_length=512)
    start_date = models.DateField(null=True, blank=True)
    status = models.CharField(choices=Status, default=Status.NEW.value)
    regulation_direction = models.CharField(choices=Direction)
    maximum_available_capacity = _kilowatts(Decimal(0))
    minimum_duration = models.PositiveBigIntegerField(null=True, blank=True)
    maximum_duration = models.PositiveBigIntegerField(null=True, blank=True)
    recovery_duration = models.PositiveBigIntegerField(null=True, blank=True)
    ramp_rate = _kilowatts(KILOWATT_STEP, null=True, blank=True)
    point = reference(AccountingPoint, "accounting_point_id")
    grid_node_id = models.CharField(null=True, blank=True, validators=uuid_format())
    grid_validation_status = models.CharField(choices=Validation, default=Validation.PENDING.value)
    grid_validation_notes = models.CharField(max_length=512, null=True, blank=True)
    validated_at = models.DateTimeField(null=True, blank=True)
    creator = reference(Party, "created_by_party_id", null=True, editable=False, db_index=False)

    class Meta:
        db_table = "controllable_unit"
        indexes = [models.Index(fields=["name", "id"]), models.Index(*BY_NAME, name="unit_by_name")]
        constraints = [
            unique("business_id"),
            one_of("status", Status),
            one_of("regulation_direction", Direction),
            one_of("grid_validation_status", Validation),
            check("capacity", Q(maximum_available_capacity__gte=0)),
            check("ramp_rate", Q(ramp_rate__gt=0)),
            check("durations", Q(minimum_duration__lt=F("maximum_duration")), "CU-VAL001"),
            check(
                "validated",
                ~Q(grid_validation_status="validated", validated_at__isnull=True),
                "CU-VAL002",
            ),
            check(
                "validation_failed",
                ~Q(grid_validation_status="validation_failed", validated_at__isnull=False),
                "CU-VAL003",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def is_small(self) -> bool:
        return bool(self.maximum_available_capacity <= SMALL_UNIT_KW)


class TechnicalResource(Record):
    """A piece of equipment in a unit."""

    history_indexes = ("unit",)
    has_gapless_history = True

    name = models.CharField(max_length=128)
    unit = reference(ControllableUnit, "controllable_unit_id")
    details = models.CharField(max_length=1024, null=True, blank=True)

    class Meta:
        db_table = "technical_resource"

    def __str__(self) -> str:
        return self.name


class Contract(Record):
    """A provider's right to control a unit for a period. With no period it is withdrawn."""

    history_indexes = ("unit", "provider")

    unit = reference(ControllableUnit, "controllable_unit_id")
    provider = party_reference("service_provider_id", PartyType.SERVICE_PROVIDER, db_index=False)
    end_user = party_reference("end_user_id", PartyType.END_USER)
    contract_reference = models.CharField(max_length=128)
    valid_from = models.DateTimeField(null=True, blank=True)
    valid_to = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "controllable_unit_service_provider"
        indexes = [
            models.Index(fields=["provider", "id"]),
            models.Index(fields=["provider", "valid_from"]),
            models.Index(fields=["provider", "valid_to"]),
            models.Index(fields=["contract_reference"]),
        ]
        constraints = [timeline("unit", among=Q(valid_from__isnull=False)), *whole_days()]

    def __str__(self) -> str:
        return self.contract_reference

    @property
    def is_withdrawn(self) -> bool:
        return self.valid_from is None

    @property
    def period(self) -> Period:
        """Empty for a withdrawn contract, so that it holds no instant and overlaps nothing."""
        return Period(self.valid_from or FOREVER, self.valid_to or FOREVER)


class Displacement(Dated):
    """The period that a contract had before another took days from it, and may get back."""

    contract = reference(Contract, "controllable_unit_service_provider_id", db_index=False)

    class Meta:
        db_table = "displacement"
        default_permissions = ()
        constraints = [unique("contract"), *whole_days()]


class UnitSuspension(Record):
    """A system operator's stop on a unit. It holds until it is deleted."""

    history_indexes = ("unit", "operator")

    unit = reference(ControllableUnit, "controllable_unit_id", db_index=False)
    operator = party_reference("impacted_system_operator_id", PartyType.SYSTEM_OPERATOR, blank=True)
    reason = models.CharField(choices=UnitSuspensionReason)

    class Meta:
        db_table = "controllable_unit_suspension"
        constraints = [
            unique("unit", "operator", rule="CUS-VAL002"),
            one_of("reason", UnitSuspensionReason),
        ]
