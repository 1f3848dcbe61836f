"""Who sees a unit, and when. Nothing else says so.

Each policy is a SELECT about one unit, called `unit`. `flexreg.projections` stores what they give
in the tables `sight` and `reach`, and `visible` reads through those.
"""

from typing import Any

from django.db.models import BooleanField, Func, Q, QuerySet, Value
from django.db.models.expressions import RawSQL

from flexreg.access.actor import Actor, Role
from flexreg.access.matrix import CREATE, HISTORY, READ, UPDATE
from flexreg.access.policies.groups import in_readable_groups
from flexreg.access.policy import everything, policy, reads
from flexreg.access.time_bound import sees_during, sees_unit_alone_during
from flexreg.models import ControllableUnit, PointBalanceParty, PointOperator, Reach
from flexreg.models.compiled import compiled
from flexreg.models.per_unit import CONTRACTS, MEMBER_CONTRACTS, at_point
from flexreg.models.record_time import present

everything("CU-FISO001", ControllableUnit, Role.FISO, READ, CREATE, UPDATE)
everything("CU-FISO002", ControllableUnit, Role.FISO, HISTORY)

# These roles are time-bound. Each SELECT gives a party and one of its periods.

sees_during(
    Role.SP,
    "its contracts",
    unit=("CU-SP001", "CU-SP004"),
    resources=("TR-SP002", "TR-SP003"),
    periods="""
        SELECT service_provider_id, tstzrange(valid_from, valid_to)
        FROM controllable_unit_service_provider
        WHERE controllable_unit_id = unit.id AND valid_from IS NOT NULL
    """,
)

sees_unit_alone_during(
    "CU-SP005",
    Role.SP,
    "Units that it created, with history, until another provider's first contract starts.",
    # At least an instant, so that it always keeps the version that it created.
    periods=f"""
        SELECT unit.created_by_party_id, tstzrange(created, CASE
            WHEN rival <= created THEN created + interval '1 microsecond' ELSE rival END)
        FROM (
            SELECT min(recorded_at) AS created FROM controllable_unit_history WHERE id = unit.id
        ) born, (
            SELECT min(valid_from) AS rival FROM {CONTRACTS} contract
            WHERE service_provider_id <> unit.created_by_party_id
        ) switch
        WHERE unit.created_by_party_id IS NOT NULL
    """,
)

sees_during(
    Role.EU,
    "its time as end user of the accounting point",
    unit=("CU-EU001", "CU-EU002"),
    resources=("TR-EU001", "TR-EU002"),
    periods="""
        SELECT end_user_id, tstzrange(valid_from, valid_to)
        FROM accounting_point_end_user WHERE accounting_point_id = unit.accounting_point_id
    """,
)

sees_during(
    Role.ES,
    "its time as energy supplier of the accounting point",
    unit=("CU-ES001", "CU-ES002"),
    resources=("TR-ES001", "TR-ES002"),
    periods="""
        SELECT energy_supplier_id, tstzrange(valid_from, valid_to)
        FROM accounting_point_energy_supplier WHERE accounting_point_id = unit.accounting_point_id
    """,
)

sees_during(
    Role.BRP,
    "its time as balance responsible party of the accounting point",
    unit=("CU-BRP001", "CU-BRP002"),
    resources=("TR-BRP001", "TR-BRP002"),
    periods=f"""
        SELECT balance_responsible_party_id, tstzrange(valid_from, valid_to)
        FROM {at_point(f"({PointBalanceParty.SQL})")} balance
    """,
)

# Where a membership, the contract of the group's provider and a grant's record time coincide.
_SHARED = f"""
    SELECT share.party_id,
        tstzrange(member.valid_from, member.valid_to)
            * tstzrange(contract.valid_from, contract.valid_to)
            * tstzrange(share.recorded_at, share.replaced_at)
    FROM {MEMBER_CONTRACTS}
    JOIN service_providing_group_grant_history share
        ON share.service_providing_group_id = member.service_providing_group_id
"""

sees_during(
    Role.MO,
    "the time when a group shared with it holds the unit",
    unit=("CU-MO001", "CU-MO002"),
    resources=("TR-MO001", "TR-MO002"),
    periods=_SHARED,
)

sees_during(
    Role.TP,
    "the time when a group shared with it holds the unit",
    unit=("CU-TP001", "CU-TP002"),
    resources=("TR-TP001", "TR-TP002"),
    periods=_SHARED,
)

# An operator sees a unit as it is, with all its history, while it has a way to it. Each SELECT
# gives an operator or a group, with 0 for the other, and the periods in which that way is open.

WAYS: dict[str, str] = {}
_WITHIN: dict[str, Any] = {
    "template": "%(expressions)s",
    "arg_joiner": "::timestamptz <@ ",
    "output_field": BooleanField(),
}


def _connecting(actor: Actor) -> Q:
    return Q(operator_id=actor.party, periods__hold=present())


def reached(actor: Actor) -> QuerySet[Any, Any]:
    """A unit's id for each way by which the operator reads it now."""
    # Spelled another way, or PostgreSQL would test every row's periods before its cheaper ids.
    is_open = Func(Value(present()), "periods", **_WITHIN)
    ways = _connecting(actor) | (in_readable_groups(actor) & Q(is_open))
    return Reach.objects.filter(ways).values("unit_id")


_reached = compiled(reached)


def operator_unit_ids(actor: Actor) -> RawSQL:
    """Both ways as one set, whose size PostgreSQL judges by the groups' ids."""
    units = _reached(actor)
    return RawSQL(units.sql, units.params)


def connected(actor: Actor) -> Q:
    """The units that an operator reads by CU-SO001."""
    return Q(id__in=Reach.objects.filter(_connecting(actor)).values("unit_id"))


@reads("CU-SO003", ControllableUnit, Role.SO, HISTORY)
def operators_units(actor: Actor) -> Q:
    """Units that it can read."""
    return Q(id__in=operator_unit_ids(actor))


def _reaches(key: str, description: str, *, ways: str) -> None:
    WAYS[key] = ways
    policy(key, ControllableUnit, Role.SO, [READ], description, rows=operators_units)


_reaches(
    "CU-SO001",
    "Units whose accounting point is in its grid now.",
    ways=f"""
        SELECT system_operator_id, 0, range_agg(tstzrange(valid_from, valid_to))
        FROM {at_point(f"({PointOperator.SQL})")} connection GROUP BY system_operator_id
    """,
)

_reaches(
    "CU-SO002",
    "Units with any membership, past, present or future, in a group that it can read, "
    "until the last contract of that group's provider ends.",
    ways=f"""
        SELECT 0, pool.id, range_agg(tstzrange(NULL, contract.valid_to))
        FROM {MEMBER_CONTRACTS} GROUP BY pool.id
    """,
)
