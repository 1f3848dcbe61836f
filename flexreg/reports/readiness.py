"""Whether a group is ready for one operator's market in one product type, on one day."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import OuterRef, Q, Subquery
from django.db.models.lookups import Exact
from django.utils import timezone
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import READ, Actor, Role, require, visible
from flexreg.days import day_of, midnight
from flexreg.models import SYSTEM_IDENTITY, Group, Record, Status
from flexreg.models.derived import probe
from flexreg.models.market import PRODUCT_TYPE_IDS
from flexreg.models.parties import GOOD_STANDING
from flexreg.refusals import FORBIDDEN, NOT_FOUND, Refusal
from flexreg.reports.totals import as_on, usable_in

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
    usable = usable_in(group, day)
    has_units = Check(
        "has_usable_unit",
        usable.units > 0,
        _("At least one member is active, validated, under contract and not suspended."),
    )
    in_good_standing = Check(
        "provider_in_good_standing",
        as_on(models.Party, day).filter(id=group.provider_id, status__in=GOOD_STANDING).exists(),
        _("The provider is in good standing with the register."),
    )
    checks = [*_clearance(group, operator_id, product_type_id, day), has_units, in_good_standing]
    return Readiness(day, checks, usable.units, usable.up, usable.down)


def counts_on(day: date) -> Q:
    """The prequalifications, or versions of them, that readiness goes by on a day.

    One that the register opened counts while its operator connects a live member, and one that FISO
    made always does. The author of the first version tells which it is.
    """
    versions = models.Prequalification.history.filter(id=OuterRef("id")).order_by("recorded_at")
    opener = Subquery(versions.values("recorded_by")[:1])
    members = models.LiveMember.objects.filter(
        group_id=OuterRef("group_id"),
        operator_id=OuterRef("operator_id"),
        periods__hold=midnight(day),
    )
    # In the order of the key, or PostgreSQL may hope to come across one early in the whole table.
    return ~Q(Exact(opener, SYSTEM_IDENTITY)) | probe(members.order_by("unit_id"))


def _is_prequalified(group: Group, day: date) -> bool:
    cases = as_on(models.Prequalification, day).filter(counts_on(day), group_id=group.id)
    verdicts = cases.annotate(holds=models.Prequalification.IN_FORCE).values_list(
        "holds", flat=True
    )
    return set(verdicts) == {True}


def _clearance(group: Group, operator_id: int, product_type_id: int, day: date) -> list[Check]:
    market = Q(operator_id=operator_id, product_type_ids__contains=[product_type_id])
    of_provider, of_group = Q(provider_id=group.provider_id), Q(group_id=group.id)

    def has(model: type[Record], *conditions: Q) -> bool:
        return as_on(model, day).filter(*conditions).exists()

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
            _is_prequalified(group, day),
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
