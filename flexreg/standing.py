"""When a membership is live, when a unit is usable, and what it then offers. Nothing else says so.

A condition is SQL about a `unit`, its `member` row in a group, one `contract` with the group's
provider and one end user's `stay` at its accounting point. It may look in `suspension`. Whoever
asks supplies those that its conditions name: the current records, the versions of a past day, or
what a party may see.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Case, F, Q, When

from flexreg.models import Direction


@dataclass(frozen=True)
class Condition:
    holds: str = "true"
    # The instants between which it holds. Null is no bound.
    since: str = "NULL"
    until: str = "NULL"


MEMBER = Condition(since="member.valid_from", until="member.valid_to")
UNDER_CONTRACT = Condition(
    "contract.valid_from IS NOT NULL", since="contract.valid_from", until="contract.valid_to"
)
NOT_ABANDONED = Condition(
    "stay.end_user_id = contract.end_user_id", since="stay.valid_from", until="stay.valid_to"
)
ACTIVE = Condition("unit.status = 'active'")
STARTED = Condition(since="(unit.start_date::timestamp AT TIME ZONE 'Europe/Oslo')")
NOT_SUSPENDED = Condition("NOT EXISTS (SELECT FROM suspension WHERE suspension.unit_id = unit.id)")
VALIDATED = Condition(
    "unit.validated_at IS NOT NULL AND unit.grid_validation_status <> 'validation_failed'"
)

# The current records say on which days these hold, past days too.
LIVE = (MEMBER, UNDER_CONTRACT)
FOR_SALE = (*LIVE, NOT_ABANDONED)
# On a past day, these are asked of the versions of that day.
FIT = (ACTIVE, STARTED, NOT_SUSPENDED, VALIDATED)

USABLE = (*FOR_SALE, *FIT)
# What a provider puts forward, before any operator has had its say.
OFFERED = (UNDER_CONTRACT, ACTIVE)


def ever(conditions: Sequence[Condition]) -> str:
    """The part of the conditions that is the same on every day. `during` is the rest."""
    return " AND ".join(f"({each.holds})" for each in conditions)


def during(conditions: Sequence[Condition]) -> str:
    """The range in which they all hold."""
    bounded = (each for each in conditions if (each.since, each.until) != ("NULL", "NULL"))
    return " * ".join(f"tstzrange({each.since}, {each.until})" for each in bounded)


def at(instant: str, conditions: Sequence[Condition]) -> str:
    """Whether they all hold at an instant."""
    starts = (each.since for each in conditions if each.since != "NULL")
    ends = (each.until for each in conditions if each.until != "NULL")
    bounds = [
        *(f"({start} IS NULL OR {start} <= {instant})" for start in starts),
        *(f"({end} IS NULL OR {instant} < {end})" for end in ends),
    ]
    return " AND ".join([ever(conditions), *bounds])


def delivers(direction: Direction) -> Q:
    return Q(regulation_direction__in=[direction, Direction.BOTH])


def power(direction: Direction) -> Case:
    """A unit's kW in one direction."""
    return Case(When(delivers(direction), F("maximum_available_capacity")), default=Decimal(0))
