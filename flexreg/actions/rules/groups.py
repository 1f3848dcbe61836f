"""Rules on groups, memberships and grants."""

from collections.abc import Iterable
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from flexreg.access import CREATE, UPDATE
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.days import Period, spell
from flexreg.models import (
    Contract,
    Grant,
    Group,
    LiveMember,
    Membership,
    PointZone,
    Status,
)
from flexreg.models.groups import store_grant_holders
from flexreg.models.periods import holding
from flexreg.refusals import Refusal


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
    """A group becomes `active` only with a member that its provider holds today."""
    members = LiveMember.objects.filter(group_id=change.row.id, periods__hold=change.now)
    if change.becomes("status", Status.ACTIVE) and not members.exists():
        raise Refusal(
            _("Add a unit that is a member today before activating."),
            field="status",
            hint=_("A member counts only while the group's provider has a contract on it."),
        )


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


@effect(EffectTiming.PREPARE, Grant, on=CREATE)
def as_object_permission(change: Change[Grant]) -> None:
    change.row.fill_guardian_columns()


@effect(EffectTiming.BEFORE, Grant, on=CREATE)
def create_holder(change: Change[Grant]) -> None:
    store_grant_holders([change.row.party_id])
