"""Whether a group is ready for an operator's market in a product type: on a day, or from now on."""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from django.contrib.postgres.expressions import ArraySubquery
from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import JSONArray
from django.db.models.lookups import Exact
from django.utils.translation import gettext as _

from flexreg import models
from flexreg.access import READ, Actor, Role, require, visible
from flexreg.days import ALWAYS, FOREVER, Period, day_of, midnight
from flexreg.models import (
    SYSTEM_IDENTITY,
    Group,
    GroupApplication,
    Prequalification,
    ProviderApplication,
    Record,
    Status,
)
from flexreg.models.compiled import compiled
from flexreg.models.derived import probe
from flexreg.models.market import PRODUCT_TYPE_IDS
from flexreg.models.parties import GOOD_STANDING
from flexreg.models.projections import UnionOf, periods_in
from flexreg.models.record_time import present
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


class Market(NamedTuple):
    operator_id: int
    product_type_id: int


@dataclass(frozen=True)
class Verdict:
    """A prequalification, and the days on which readiness goes by it."""

    id: int
    operator_id: int
    holds: bool
    counts: list[Period]


@dataclass(frozen=True)
class Outlook:
    """The days from today on when a group is ready, if no record changes."""

    ready: dict[Market, list[Period]]
    verdicts: list[Verdict]


@dataclass(frozen=True)
class _Clearance:
    """What the checks need to know that does not depend on a group's members."""

    is_in_good_standing: bool
    is_active: bool
    is_grid_suspended: bool
    qualified: set[Market]
    provider_suspended: set[Market]
    admitted: set[Market]
    group_suspended: set[Market]


def may_ask_about(actor: Actor, operator_id: int) -> bool:
    """Whether the actor may know if a group that it reads is ready for an operator's market."""
    return actor.role in ROLES and (actor.role is not Role.SO or operator_id == actor.party_id)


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
    if not may_ask_about(actor, operator_id):
        sentence = _("A system operator can ask only about its own market.")
        raise Refusal(sentence, status=FORBIDDEN, field="operator_id")
    if not models.Party.objects.filter(id=operator_id, type=Role.SO).exists():
        raise Refusal(_("There is no such system operator."), field="operator_id")
    if product_type_id not in PRODUCT_TYPE_IDS:
        raise Refusal(_("There is no such product type."), field="product_type_id")

    day = day or day_of(present())
    usable = usable_in(group, day)
    clearance = _clearances([group.id], day)[group.id]
    cases = as_on(Prequalification, day).filter(counts_on(day), group_id=group.id)
    verdicts = set(cases.annotate(holds=Prequalification.IN_FORCE).values_list("holds", flat=True))
    checks = _checks(clearance, Market(operator_id, product_type_id), verdicts, usable.units > 0)
    return Readiness(day, checks, usable.units, usable.up, usable.down)


def outlooks(group_ids: Collection[int]) -> dict[int, Outlook]:
    """For those that a market has admitted, whoever asks. The caller decides who may know."""
    today = day_of(present())
    clearances = {key: each for key, each in _clearances(group_ids, today).items() if each.admitted}
    if not clearances:
        return {}
    members = models.UsableMember.objects.filter(group_id__in=clearances)
    usable = dict(members.values_list("group_id").annotate(days=UnionOf("periods")))
    verdicts = _verdicts(clearances)
    return {
        group_id: _outlook(clearance, verdicts[group_id], periods_in(usable.get(group_id)), today)
        for group_id, clearance in clearances.items()
    }


def _outlook(
    clearance: _Clearance, verdicts: list[Verdict], usable: list[Period], today: date
) -> Outlook:
    """The checks are asked once for each stretch of days in which their answer cannot change."""
    periods = [*usable, *(days for verdict in verdicts for days in verdict.counts)]
    bounds = {bound for days in periods for bound in (days.start, days.end)}
    start = midnight(today)
    ready: dict[Market, list[Period]] = {market: [] for market in clearance.admitted}
    for first, end in pairwise(sorted({start, FOREVER, *(at for at in bounds if at > start)})):
        counting = {each.holds for each in verdicts if any(first in days for days in each.counts)}
        has_unit = any(first in days for days in usable)
        for market, stretches in ready.items():
            if all(check.passed for check in _checks(clearance, market, counting, has_unit)):
                follows = stretches and stretches[-1].end == first
                stretches.append(Period(stretches.pop().start if follows else first, end))
    return Outlook(ready, verdicts)


def counts_on(day: date) -> Q:
    """The prequalifications, or versions of them, that readiness goes by on a day.

    One that the register opened counts while its operator connects a live member, and one that FISO
    made always does.
    """
    members = _connected_members().filter(periods__hold=midnight(day))
    # In the order of the key, or PostgreSQL may hope to come across one early in the whole table.
    return _is_made_by_hand() | probe(members.order_by("unit_id"))


def _is_made_by_hand() -> Q:
    """The author of the first version tells."""
    versions = Prequalification.history.filter(id=OuterRef("id")).order_by("recorded_at")
    return ~Q(Exact(Subquery(versions.values("recorded_by")[:1]), SYSTEM_IDENTITY))


def _connected_members() -> QuerySet[models.LiveMember]:
    return models.LiveMember.objects.filter(
        group_id=OuterRef("group_id"), operator_id=OuterRef("operator_id")
    )


def _verdicts(group_ids: Collection[int]) -> dict[int, list[Verdict]]:
    """`counts_on` for all days at once."""
    connected = _connected_members().values("group_id").annotate(days=UnionOf("periods"))
    cases = Prequalification.objects.filter(group_id__in=group_ids).annotate(
        always=_is_made_by_hand(), connected=Subquery(connected.values("days"))
    )
    verdicts = defaultdict(list)
    for case in cases.order_by("id"):
        counts = [ALWAYS] if case.always else periods_in(case.connected)
        verdicts[case.group_id].append(Verdict(case.id, case.operator_id, case.in_force, counts))
    return verdicts


def _clearances(group_ids: Collection[int], day: date) -> dict[int, _Clearance]:
    # From today on, every day has the same query.
    every = _every_clearance(day if day < day_of(present()) else date.max)
    with connection.cursor() as cursor:
        sql = f"SELECT * FROM ({every.sql}) clearance (id) WHERE id = ANY(%s)"
        cursor.execute(sql, [*every.params, list(group_ids)])
        return {
            group_id: _Clearance(in_good_standing, is_active, is_stopped, *map(_markets, cases))
            for group_id, in_good_standing, is_active, is_stopped, *cases in cursor.fetchall()
        }


@compiled
def _every_clearance(day: date) -> QuerySet[Any, Any]:
    of_provider, of_group = Q(provider_id=OuterRef("provider_id")), Q(group_id=OuterRef("id"))

    def has(model: type[Record], *conditions: Q) -> Exists:
        return Exists(as_on(model, day).filter(*conditions))

    def listed(model: type[Record], *conditions: Q) -> ArraySubquery:
        rows = as_on(model, day).filter(*conditions)
        return ArraySubquery(rows.values_list(JSONArray("operator_id", "product_type_ids")))

    return Group.objects.values_list(
        "id",
        has(models.Party, Q(id=OuterRef("provider_id"), status__in=GOOD_STANDING)),
        has(Group, Q(id=OuterRef("id"), status=Status.ACTIVE)),
        has(models.GridSuspension, of_group),
        listed(ProviderApplication, of_provider, ProviderApplication.IN_FORCE),
        listed(models.ProviderSuspension, of_provider),
        listed(GroupApplication, of_group, GroupApplication.IN_FORCE),
        listed(models.GroupSuspension, of_group),
    )


def _markets(cases: list[str]) -> set[Market]:
    listed = map(json.loads, cases)
    return {Market(operator_id, each) for operator_id, products in listed for each in products}


def _checks(
    clearance: _Clearance, market: Market, verdicts: set[bool], has_unit: bool
) -> list[Check]:
    """What being ready means. The verdicts are those of the prequalifications that count."""
    return [
        Check(
            "provider_qualified",
            market in clearance.qualified,
            _("The operator has qualified the provider for the product type."),
        ),
        Check(
            "provider_not_suspended",
            market not in clearance.provider_suspended,
            _("The operator has not suspended the provider for the product type."),
        ),
        Check("group_active", clearance.is_active, _("The group is active.")),
        Check(
            "grid_prequalified",
            verdicts == {True},
            _("Every impacted operator has prequalified the group for its grid."),
        ),
        Check(
            "grid_not_suspended",
            not clearance.is_grid_suspended,
            _("No impacted operator has suspended the group."),
        ),
        Check(
            "group_admitted",
            market in clearance.admitted,
            _("The operator has admitted the group for the product type."),
        ),
        Check(
            "group_not_suspended",
            market not in clearance.group_suspended,
            _("The operator has not suspended the group for the product type."),
        ),
        Check(
            "has_usable_unit",
            has_unit,
            _("At least one member is active, validated, under contract and not suspended."),
        ),
        Check(
            "provider_in_good_standing",
            clearance.is_in_good_standing,
            _("The provider is in good standing with the register."),
        ),
    ]
