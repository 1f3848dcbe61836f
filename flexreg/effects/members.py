"""The memberships that each unit had before a write reached it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from flexreg.days import FOREVER, Period
from flexreg.effects.ledger import Ledger
from flexreg.effects.notebook import fill
from flexreg.models import Membership


class Member(NamedTuple):
    id: int
    group_id: int
    provider_id: int
    period: Period


def note_members(ledger: Ledger, unit_ids: Iterable[int]) -> list[Member]:
    unit_ids = set(unit_ids)
    fill(ledger.notebook.page("members"), unit_ids, _stored)
    return [member for unit_id in unit_ids for member in members_of(ledger, unit_id)]


def members_of(ledger: Ledger, unit_id: int) -> list[Member]:
    return ledger.notebook.page("members").get(unit_id) or []


def _stored(unit_ids: set[int]) -> dict[int, Any]:
    rows = Membership.objects.filter(unit_id__in=unit_ids).order_by("id")
    columns = ("unit_id", "id", "group_id", "group__provider_id", "valid_from", "valid_to")
    members = defaultdict(list)
    for unit_id, row_id, group_id, provider_id, start, end in rows.values_list(*columns):
        members[unit_id].append(
            Member(row_id, group_id, provider_id, Period(start, end or FOREVER))
        )
    return members
