"""The way to market: products, applications, prequalifications and their suspensions."""

from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from flexreg.models.columns import check, one_of, party_reference, reference, unique
from flexreg.models.groups import Group
from flexreg.models.history import Record
from flexreg.models.parties import PartyType

PRODUCT_TYPE_IDS = range(1, 10)


class PurchaseStatus(models.TextChoices):
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")


class ProviderApplicationStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    IN_PROGRESS = "in_progress", _("In progress")
    COMMUNICATION_TEST = "communication_test", _("Communication test")
    NOT_QUALIFIED = "not_qualified", _("Not qualified")
    QUALIFIED = "qualified", _("Qualified")


class PrequalificationStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    IN_PROGRESS = "in_progress", _("In progress")
    CONDITIONALLY_APPROVED = "conditionally_approved", _("Conditionally approved")
    APPROVED = "approved", _("Approved")
    NOT_APPROVED = "not_approved", _("Not approved")


class GroupApplicationStatus(models.TextChoices):
    REQUESTED = "requested", _("Requested")
    PREQUALIFICATION_PENDING = "prequalification_pending", _("Prequalification pending")
    IN_PROGRESS = "in_progress", _("In progress")
    TEMPORARY_QUALIFIED = "temporary_qualified", _("Temporarily qualified")
    PREQUALIFIED = "prequalified", _("Prequalified")
    VERIFIED = "verified", _("Verified")
    REJECTED = "rejected", _("Rejected")


class ProviderSuspensionReason(models.TextChoices):
    COMMUNICATION_ISSUES = "communication_issues", _("Communication issues")
    FAILING_HEARTBEAT = "failing_heartbeat", _("Failing heartbeat")
    SYSTEM_ISSUES = "system_issues", _("System issues")
    CLEARING_ISSUES = "clearing_issues", _("Clearing issues")
    BREACH_OF_CONDITIONS = "breach_of_conditions", _("Breach of conditions")
    OTHER = "other", _("Other")


class GridSuspensionReason(models.TextChoices):
    BREACH_OF_CONDITIONS = "breach_of_conditions", _("Breach of conditions")
    SIGNIFICANT_GROUP_CHANGE = "significant_group_change", _("Significant change to the group")
    OTHER = "other", _("Other")


class GroupSuspensionReason(models.TextChoices):
    FAILED_VERIFICATION = "failed_verification", _("Failed verification")
    OTHER = "other", _("Other")


def validate_product_types(ids: list[int]) -> None:
    if len(set(ids)) != len(ids) or not set(ids) <= set(PRODUCT_TYPE_IDS):
        raise ValidationError(_("Must list product type ids from 1 to 9, each at most once."))


def _product_types() -> Any:
    return ArrayField(models.BigIntegerField(), validators=[validate_product_types])


def _known_product_types() -> models.CheckConstraint:
    known = Q(product_type_ids__len__gt=0, product_type_ids__contained_by=list(PRODUCT_TYPE_IDS))
    return check("product_type_ids", known)


def _operator(column: str, **options: Any) -> Any:
    return party_reference(column, PartyType.SYSTEM_OPERATOR, **options)


class ProductType(models.Model):
    """Something that can be traded. The catalogue is fixed, and a migration installs it."""

    business_id = models.CharField(unique=True)
    name = models.CharField(max_length=64)
    service = models.CharField()
    products = models.CharField(blank=True)

    class Meta:
        db_table = "product_type"

    def __str__(self) -> str:
        return self.name


class Purchase(Record):
    """A system operator's statement that it buys a product type."""

    operator = _operator("system_operator_id", db_index=False)
    product_type = reference(ProductType, "product_type_id")
    status = models.CharField(choices=PurchaseStatus, default=PurchaseStatus.ACTIVE.value)

    class Meta:
        db_table = "system_operator_product_type"
        constraints = [unique("operator", "product_type"), one_of("status", PurchaseStatus)]


class ProviderApplication(Record):
    """A provider's request to supply product types to a system operator, as a company."""

    history_indexes = ("provider", "operator")

    IN_FORCE = Q(qualified_at__isnull=False)

    provider = party_reference("service_provider_id", PartyType.SERVICE_PROVIDER)
    operator = _operator("system_operator_id")
    product_type_ids = _product_types()
    status = models.CharField(
        choices=ProviderApplicationStatus, default=ProviderApplicationStatus.REQUESTED.value
    )
    qualified_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "service_provider_product_application"
        constraints = [
            _known_product_types(),
            one_of("status", ProviderApplicationStatus),
            check("qualified", ~Q(status="qualified", qualified_at__isnull=True), "SPPA-VAL002"),
            check("refused", ~Q(status="not_qualified", qualified_at__isnull=False), "SPPA-VAL003"),
        ]

    @property
    def in_force(self) -> bool:
        return self.qualified_at is not None


class ProviderSuspension(Record):
    """A buying operator's pause on a provider, for some product types."""

    history_indexes = ("provider", "operator")

    operator = _operator("procuring_system_operator_id", blank=True)
    provider = party_reference("service_provider_id", PartyType.SERVICE_PROVIDER)
    product_type_ids = _product_types()
    reason = models.CharField(choices=ProviderSuspensionReason)

    class Meta:
        db_table = "service_provider_product_suspension"
        constraints = [_known_product_types(), one_of("reason", ProviderSuspensionReason)]


class Prequalification(Record):
    """An impacted operator's verdict on whether a group is safe for its grid."""

    history_indexes = ("group", "operator")

    IN_FORCE = Q(prequalified_at__isnull=False)

    group = reference(Group, "service_providing_group_id", db_index=False)
    operator = _operator("impacted_system_operator_id")
    status = models.CharField(
        choices=PrequalificationStatus, default=PrequalificationStatus.REQUESTED.value
    )
    prequalified_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "service_providing_group_grid_prequalification"
        constraints = [
            unique("group", "operator"),
            one_of("status", PrequalificationStatus),
            check(
                "approved",
                ~Q(status__in=["approved", "conditionally_approved"], prequalified_at__isnull=True),
                "SPGGP-VAL001",
            ),
            check(
                "refused", ~Q(status="not_approved", prequalified_at__isnull=False), "SPGGP-VAL002"
            ),
        ]

    @property
    def in_force(self) -> bool:
        return self.prequalified_at is not None


class GridSuspension(Record):
    """An impacted operator's stop on everything that a group delivers."""

    history_indexes = ("group", "operator")

    operator = _operator("impacted_system_operator_id", blank=True)
    group = reference(Group, "service_providing_group_id", db_index=False)
    reason = models.CharField(choices=GridSuspensionReason)

    class Meta:
        db_table = "service_providing_group_grid_suspension"
        constraints = [
            unique("group", "operator", rule="SPGGS-VAL002"),
            one_of("reason", GridSuspensionReason),
        ]


class GroupApplication(Record):
    """A provider's offer of one group to a buying operator, for some product types."""

    history_indexes = ("group", "operator")

    IN_FORCE = (
        Q(status="temporary_qualified")
        | Q(prequalified_at__isnull=False)
        | Q(verified_at__isnull=False)
    )

    group = reference(Group, "service_providing_group_id")
    operator = _operator("procuring_system_operator_id")
    product_type_ids = _product_types()
    status = models.CharField(
        choices=GroupApplicationStatus, default=GroupApplicationStatus.REQUESTED.value
    )
    notes = models.CharField(max_length=512, null=True, blank=True)
    prequalified_at = models.DateTimeField(null=True, blank=True)
    verified_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "service_providing_group_product_application"
        constraints = [
            _known_product_types(),
            one_of("status", GroupApplicationStatus),
            check(
                "prequalified",
                ~Q(status="prequalified", prequalified_at__isnull=True),
                "SPGPA-VAL004",
            ),
            check("verified", ~Q(status="verified", verified_at__isnull=True), "SPGPA-VAL005"),
            check(
                "rejected",
                ~Q(status="rejected") | Q(prequalified_at__isnull=True, verified_at__isnull=True),
                "SPGPA-VAL006",
            ),
        ]

    @property
    def in_force(self) -> bool:
        is_admitted = self.status == GroupApplicationStatus.TEMPORARY_QUALIFIED
        return is_admitted or self.prequalified_at is not None or self.verified_at is not None


class GroupSuspension(Record):
    """A buying operator's pause on one group, for some product types."""

    history_indexes = ("group", "operator")

    operator = _operator("procuring_system_operator_id", blank=True)
    group = reference(Group, "service_providing_group_id")
    product_type_ids = _product_types()
    reason = models.CharField(choices=GroupSuspensionReason)

    class Meta:
        db_table = "service_providing_group_product_suspension"
        constraints = [_known_product_types(), one_of("reason", GroupSuspensionReason)]
