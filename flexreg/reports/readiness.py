"""Whether a group is ready for one operator's market in one product type, on one day."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import READ, Actor, Role, require, visible
from flexreg.days import day_of, midnight
from flexreg.models import Direction, Group, Record, Status, Validation
from flexreg.models.market import PRODUCT_TYPE_IDS
from flexreg.models.periods import holding
from flexreg.refusals import FORBIDDEN, NOT_FOUND, Refusal
from flexreg.reports.totals import capacity

ROLES = (Role.SP, Role.SO, Role.FISO)


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    description: str


@dataclass(frozen=True)
class Readiness:
    day: date
    checks: list[Check]
    usable_units: int
    capacity_up: Decimal
    capacity_down: Decimal

    @property
    def ready(self) -> bool:
        return all(check.passed for check in self.checks)


def readable_group(actor: Actor, group_id: int) -> Group:
    """The group, if the actor may ask about its readiness."""
    require(actor, READ, Group)
    if actor.role not in ROLES:
        sentence = _("Only the group's provider, a system operator or FISO can ask this.")
        raise Refusal(sentence, status=FORBIDDEN)
    group = visible(actor, Group).filter(id=group_id).first()
    if group is None:
        raise Refusal(_("There is no such service_providing_group."), status=NOT_FOUND)
    return group


def readiness(
    actor: Actor, group_id: int, operator_id: int, product_type_id: int, day: date | None = None
) -> Readiness:
    group = readable_group(actor, group_id)
    if actor.role is Role.SO and operator_id != actor.party_id:
        sentence = _("A system operator can ask only about its own market.")
        raise Refusal(sentence, status=FORBIDDEN, field="operator_id")
    if not models.Party.objects.filter(id=operator_id, type=Role.SO).exists():
        raise Refusal(_("There is no such system operator."), field="operator_id")
    if product_type_id not in PRODUCT_TYPE_IDS:
        raise Refusal(_("There is no such product type."), field="product_type_id")

    day = day or day_of(timezone.now())
    totals = _usable_units(group, day).aggregate(
        usable_units=Count("*"),
        capacity_up=capacity(Direction.UP),
        capacity_down=capacity(Direction.DOWN),
    )
    has_units = Check(
        "has_usable_unit",
        totals["usable_units"] > 0,
        _("At least one member is active, validated, under contract and not suspended."),
    )
    return Readiness(
        day, [*_clearance(group, operator_id, product_type_id, day), has_units], **totals
    )


def _as_on(model: type[Record], day: date) -> QuerySet[Any]:
    """Today's records, or for a past day the versions that were current as it ended."""
    if day >= day_of(timezone.now()):
        return model._default_manager.all()
    end = midnight(day + timedelta(days=1))
    versions: QuerySet[Any] = model.history.filter(recorded_at__lt=end)
    return versions.filter(Q(replaced_at=None) | Q(replaced_at__gte=end))


def _clearance(group: Group, operator_id: int, product_type_id: int, day: date) -> list[Check]:
    market = Q(operator_id=operator_id, product_type_ids__contains=[product_type_id])
    of_provider, of_group = Q(provider_id=group.provider_id), Q(group_id=group.id)

    def has(model: type[Record], *conditions: Q) -> bool:
        return _as_on(model, day).filter(*conditions).exists()

    return [
        Check(
            "provider_qualified",
            has(
                models.ProviderApplication, of_provider, market, models.ProviderApplication.IN_FORCE
            ),
            _("The operator has qualified the provider for the product type."),
        ),
        Check(
            "provider_not_suspended",
            not has(models.ProviderSuspension, of_provider, market),
            _("The operator has not suspended the provider for the product type."),
        ),
        Check(
            "group_active",
            has(Group, Q(id=group.id, status=Status.ACTIVE)),
            _("The group is active."),
        ),
        Check(
            "grid_prequalified",
            has(models.Prequalification, of_group)
            and not has(models.Prequalification, of_group, ~models.Prequalification.IN_FORCE),
            _("Every impacted operator has prequalified the group for its grid."),
        ),
        Check(
            "grid_not_suspended",
            not has(models.GridSuspension, of_group),
            _("No impacted operator has suspended the group."),
        ),
        Check(
            "group_admitted",
            has(models.GroupApplication, of_group, market, models.GroupApplication.IN_FORCE),
            _("The operator has admitted the group for the product type."),
        ),
        Check(
            "group_not_suspended",
            not has(models.GroupSuspension, of_group, market),
            _("The operator has not suspended the group for the product type."),
        ),
    ]


def _usable_units(group: Group, day: date) -> QuerySet[Any]:
    if day >= day_of(timezone.now()):
        return models.UsableMember.objects.filter(group_id=group.id, periods__hold=midnight(day))
    on_the_day = holding(midnight(day)) & Q(unit_id=OuterRef("id"))
    return _as_on(models.ControllableUnit, day).filter(
        Exists(models.Membership.objects.filter(on_the_day, group_id=group.id)),
        Exists(models.Contract.objects.filter(on_the_day, provider_id=group.provider_id)),
        ~Exists(_as_on(models.UnitSuspension, day).filter(unit_id=OuterRef("id"))),
        Q(start_date=None) | Q(start_date__lte=day),
        ~Q(grid_validation_status=Validation.FAILED),
        status=Status.ACTIVE,
        validated_at__isnull=False,
    )
