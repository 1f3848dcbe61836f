"""Rules on groups and memberships, and the prequalifications that they open."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.days import Period, spell
from flexreg.models import (
    Contract,
    Grant,
    Group,
    Membership,
    PointOperator,
    PointZone,
    Prequalification,
    Status,
)
from flexreg.models.groups import store_grant_holders
from flexreg.models.periods import holding, unended
from flexreg.refusals import Refusal


def connecting_operators(group_id: int, now: datetime) -> set[int]:
    """The operators that now connect a unit whose membership in the group has not ended."""
    members = Membership.objects.filter(unended(now), group_id=group_id)
    connections = PointOperator.objects.filter(
        holding(now), point__in=members.values("unit__point")
    )
    return set(connections.values_list("operator_id", flat=True).distinct())


def uncovered(
    period: Period, provider_id: int | None, contracts: Iterable[Contract]
) -> list[Period]:
    """The parts of a period in which none of a unit's contracts is this provider's."""
    return period.without(row.period for row in contracts if row.provider_id == provider_id)


def longest_stay(group: Group, contracts: Iterable[Contract], start: datetime) -> datetime | None:
    """The latest `valid_to` that SPGM-VAL001 accepts, if it accepts the start and sets a limit."""
    gaps = uncovered(Period(start), group.provider_id, contracts)
    return gaps[0].start if gaps and gaps[0].start != start else None


def fits(group: Group, contracts: QuerySet[Contract], at: datetime) -> Q:
    """SPGM-VAL001 and SPGM-VAL002 for one day, as a filter on units. A test holds them equal."""
    held = contracts.filter(holding(at), provider_id=group.provider_id, unit_id=OuterRef("id"))
    zones = PointZone.objects.filter(
        holding(at), bidding_zone=group.bidding_zone, point_id=OuterRef("point_id")
    )
    return Q(Exists(zones), Exists(held))


def _gains_days(change: Change[Membership]) -> bool:
    return change.before is None or not change.row.period.within(change.before.period)


@rule("SPG-VAL001", Group, on=UPDATE)
def active_has_a_member(change: Change[Group]) -> None:
    """A group becomes `active` only with a membership that holds now."""
    members = Membership.objects.filter(holding(change.now), group_id=change.row.id)
    if change.becomes("status", Status.ACTIVE) and not members.exists():
        raise Refusal(_("Add a unit that is a member today before activating."), field="status")


@rule("SPGM-VAL001", Membership)
def covered_by_contracts(change: Change[Membership]) -> None:
    """The group's provider holds the unit on every day. Shortening is always allowed."""
    provider_id = change.facts.group_provider(change.row.group_id)
    contracts = change.facts.contracts(change.row.unit_id)
    gaps = uncovered(change.row.period, provider_id, contracts)
    if gaps and _gains_days(change):
        raise Refusal(
            _("The group's provider has no contract on this unit on %(day)s.")
            % {"day": spell(gaps[0].start)},
            field="unit_id" if gaps[0].start == change.row.valid_from else "valid_to",
            hint=_("Keep the membership within the provider's contracts."),
        )


@rule("SPGM-VAL002", Membership)
def in_the_bidding_zone(change: Change[Membership]) -> None:
    """The unit is in the group's bidding zone on every day. Shortening is always allowed."""
    zone = change.facts.group(change.row.group_id).bidding_zone
    gaps = change.row.period.without(
        row.period for row in change.facts.zones(change.row.unit_id) if row.bidding_zone == zone
    )
    if gaps and _gains_days(change):
        raise Refusal(
            _("This unit is not in bidding zone %(zone)s on %(day)s.")
            % {"zone": zone, "day": spell(gaps[0].start)},
            field="unit_id",
        )


@rule("SPGM-VAL003", Membership)
def member_only_once(change: Change[Membership]) -> None:
    """A unit is not in one group twice on the same day."""
    ours = change.row
    for other in change.facts.memberships(ours.unit_id):
        is_rival = other.id != ours.id and other.group_id == ours.group_id
        if is_rival and other.period.overlaps(ours.period):
            raise Refusal(
                _("This unit is already in the group on %(day)s.")
                % {"day": spell(max(other.valid_from, ours.valid_from))},
                field="valid_from",
                hint=_("Change membership %(id)d instead.") % {"id": other.id},
            )


@effect(EffectTiming.AFTER, [Group, Membership])
def open_prequalifications(change: Change[Any]) -> Iterator[Change[Any]]:
    """An active group has a prequalification with every operator that connects a member."""
    is_group = isinstance(change.row, Group)
    group = change.facts.group(change.row.id if is_group else change.row.group_id)
    if group.status != Status.ACTIVE or (is_group and not change.changed("status")):
        return
    if not change.action.is_first("prequalifications", group.id):
        return
    opened = {row.operator_id for row in change.facts.prequalifications(group.id)}
    for operator_id in sorted(connecting_operators(group.id, change.now) - opened):
        yield change.also(Prequalification(group=group, operator_id=operator_id), by_system=True)


@effect(EffectTiming.PREPARE, Grant, on=CREATE)
def as_object_permission(change: Change[Grant]) -> None:
    change.row.fill_guardian_columns()


@effect(EffectTiming.BEFORE, Grant, on=CREATE)
def create_holder(change: Change[Grant]) -> None:
    store_grant_holders([change.row.party_id])
