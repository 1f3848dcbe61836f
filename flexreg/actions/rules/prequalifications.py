"""The grid prequalifications that the register opens by itself.

Nothing runs on the day when a grid changes hands, so an operator is asked as soon as the change is
known. Readiness counts its verdict only from that day.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db import connection
from django.db.models import QuerySet

from flexreg import projections
from flexreg.actions.change import Change, EffectTiming, effect
from flexreg.models import (
    AreaOperator,
    ControllableUnit,
    Group,
    Membership,
    PointArea,
    PointOperator,
    Prequalification,
    Status,
)
from flexreg.models.periods import holding, unended


def connecting_operators(group_id: int, now: datetime) -> set[int]:
    """The operators that now connect a unit whose membership in the group has not ended."""
    members = Membership.objects.filter(unended(now), group_id=group_id)
    connections = PointOperator.objects.filter(
        holding(now), point__in=members.values("unit__point")
    )
    return set(connections.values_list("operator_id", flat=True).distinct())


def _unasked(members: QuerySet[Membership], now: datetime) -> list[tuple[int, int]]:
    """Each group and operator with no prequalification, where it connects one of these members.

    The membership has not ended, and the operator connects the unit now or on one of its days.
    """
    rows = members.filter(unended(now)).values("group", "unit__point", "valid_from", "valid_to")
    sql, params = rows.query.sql_with_params()
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            SELECT group_id, system_operator_id
            FROM ({sql}) member (group_id, accounting_point_id, valid_from, valid_to)
            JOIN ({PointOperator.SQL}) connection USING (accounting_point_id)
            WHERE coalesce(connection.valid_to, 'infinity') > %s AND (
                connection.valid_from <= %s
                OR tstzrange(connection.valid_from, connection.valid_to)
                    && tstzrange(member.valid_from, member.valid_to)
            )
            GROUP BY 1, 2
            HAVING NOT EXISTS (
                SELECT FROM service_providing_group_grid_prequalification
                WHERE service_providing_group_id = group_id
                    AND impacted_system_operator_id = system_operator_id
            )
            ORDER BY 1, 2
            """,
            [*params, now, now],
        )
        pairs: list[tuple[int, int]] = cursor.fetchall()
    return pairs


def _opened(change: Change[Any], group: Group, operator_id: int) -> Change[Any]:
    return change.also(Prequalification(group=group, operator_id=operator_id), by_system=True)


@effect(EffectTiming.AFTER, [Group, Membership])
def open_prequalifications(change: Change[Any]) -> Iterator[Change[Any]]:
    """An active group has a prequalification with every operator that connects a member."""
    is_group = isinstance(change.row, Group)
    group = change.facts.group(change.row.id if is_group else change.row.group_id)
    if group.status != Status.ACTIVE or (is_group and not change.changed("status")):
        return
    if change.action.is_first("prequalifications", group.id):
        for _group_id, operator_id in _unasked(Membership.objects.filter(group=group), change.now):
            yield _opened(change, group, operator_id)


@effect(EffectTiming.AFTER, [PointArea, AreaOperator])
def ask_the_new_operator(change: Change[Any]) -> Iterator[Change[Any]]:
    """So too when a point moves to another grid area, or an area gets another operator."""
    if not change.action.is_first("prequalifications"):
        return
    rows = [stored.row for stored in change.action.stored]
    members = Membership.objects.filter(
        unit__in=ControllableUnit.objects.filter(projections.in_grid(rows))
    )
    groups: dict[int, Group] = {}

    def lock_groups(pairs: list[tuple[int, int]]) -> bool:
        """In any status, since one may be in the middle of its activation."""
        wanted = {group_id for group_id, _operator_id in pairs} - set(groups)
        if wanted:
            groups.update(
                Group.objects.order_by("id").select_for_update(no_key=True).in_bulk(wanted)
            )
        return bool(wanted)

    # Groups are locked before units. Whoever held either may have added a member or a case.
    lock_groups(_unasked(members, change.now))
    if not projections.units_affected(rows):
        return
    while lock_groups(unasked := _unasked(members, change.now)):
        continue
    for group_id, operator_id in unasked:
        if groups[group_id].status == Status.ACTIVE:
            yield _opened(change, groups[group_id], operator_id)
