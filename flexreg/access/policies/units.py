"""Policies on units, technical resources, contracts and unit suspensions."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Value
from django.db.models.expressions import RawSQL
from django.db.models.fields import DateTimeField

from flexreg.access import sight
from flexreg.access.actor import Actor, Role
from flexreg.access.facts import Facts
from flexreg.access.matrix import CREATE, DELETE, HISTORY, READ, UPDATE, WRITE
from flexreg.access.policies.groups import in_readable_groups
from flexreg.access.policy import everything, own, policy, reads, writes
from flexreg.models import (
    Contract,
    ControllableUnit,
    PointEndUser,
    Reach,
    TechnicalResource,
    UnitSuspension,
)
from flexreg.models.compiled import compiled, now
from flexreg.models.periods import Span, overlap

FISO, SO, SP = Role.FISO, Role.SO, Role.SP

# The roles that see a unit only for some periods. `flexreg.projections.sight` works them out.
TIME_BOUND = {
    Role.SP: "its contracts",
    Role.EU: "its time as end user of the accounting point",
    Role.ES: "its time as energy supplier of the accounting point",
    Role.BRP: "its time as balance responsible party of the accounting point",
    Role.MO: "the time when a group shared with it holds the unit",
    Role.TP: "the time when a group shared with it holds the unit",
}


def _time_bound(model: type[Any], role: Role, read_key: str, history_key: str) -> None:
    is_unit = model is ControllableUnit
    seen = sight.seen_units if is_unit else sight.seen_resources
    versions = sight.unit_versions if is_unit else sight.part_versions
    periods = TIME_BOUND[role]
    policy(read_key, model, role, [READ], f"As it stood at the end of {periods}.", rows=seen)
    policy(history_key, model, role, [HISTORY], f"Versions that overlap {periods}.", rows=versions)


everything("CU-FISO001", ControllableUnit, FISO, READ, CREATE, UPDATE)
everything("CU-FISO002", ControllableUnit, FISO, HISTORY)
everything("CU-SP002", ControllableUnit, SP, CREATE)
_time_bound(ControllableUnit, SP, "CU-SP001", "CU-SP004")
_time_bound(ControllableUnit, Role.EU, "CU-EU001", "CU-EU002")
_time_bound(ControllableUnit, Role.ES, "CU-ES001", "CU-ES002")
_time_bound(ControllableUnit, Role.BRP, "CU-BRP001", "CU-BRP002")
_time_bound(ControllableUnit, Role.MO, "CU-MO001", "CU-MO002")
_time_bound(ControllableUnit, Role.TP, "CU-TP001", "CU-TP002")
policy(
    "CU-SP005",
    ControllableUnit,
    SP,
    [READ],
    "Units that it created, with history, until another provider's first contract starts.",
    rows=sight.seen_units,
)


@writes("CU-SP003", ControllableUnit, SP, UPDATE)
def current_provider(actor: Actor, unit: ControllableUnit, facts: Facts) -> bool:
    """Units whose current contract it holds."""
    return facts.current_provider(unit.id) == actor.party_id


def _connection(actor: Actor) -> Q:
    return Q(operator_id=actor.party, periods__hold=now())


def connected(actor: Actor) -> Q:
    return Q(id__in=Reach.objects.filter(_connection(actor)).values("unit_id"))


def reached(actor: Actor) -> QuerySet[Any, Any]:
    """A unit's id for each way by which an operator reads it."""
    return Reach.objects.filter(_connection(actor) | in_readable_groups(actor)).values("unit_id")


_reached = compiled(reached)


def operator_unit_ids(actor: Actor) -> RawSQL:
    """CU-SO001 and CU-SO002 as one set, whose size PostgreSQL judges by the groups' ids."""
    units = _reached(actor)
    return RawSQL(units.sql, units.params)


@writes("CU-SO001", ControllableUnit, SO, UPDATE)
def connecting_operator(actor: Actor, unit: ControllableUnit, facts: Facts) -> bool:
    """Units whose accounting point is in its grid now."""
    return facts.connecting_operator(unit.id) == actor.party_id


@reads("CU-SO003", ControllableUnit, SO, HISTORY)
def operators_units(actor: Actor) -> Q:
    """Units that it can read."""
    return Q(id__in=operator_unit_ids(actor))


for _key, _units in {
    "CU-SO001": "Units whose accounting point is in its grid now.",
    "CU-SO002": "Units with any membership, past, present or future, in a group that it can read.",
}.items():
    policy(_key, ControllableUnit, SO, [READ], _units, rows=operators_units)


@reads("CUS-SO004", UnitSuspension, SO, HISTORY)
@reads("CUS-SO003", UnitSuspension, SO)
@reads("CUSP-SO002", Contract, SO, HISTORY)
@reads("CUSP-SO001", Contract, SO)
@reads("TR-SO002", TechnicalResource, SO, HISTORY)
@reads("TR-SO001", TechnicalResource, SO)
def on_readable_units(actor: Actor) -> Q:
    """Rows on units that it can read."""
    return Q(unit__in=operator_unit_ids(actor))


everything("TR-FISO001", TechnicalResource, FISO, READ, *WRITE)
everything("TR-FISO002", TechnicalResource, FISO, HISTORY)
_time_bound(TechnicalResource, SP, "TR-SP002", "TR-SP003")
_time_bound(TechnicalResource, Role.EU, "TR-EU001", "TR-EU002")
_time_bound(TechnicalResource, Role.ES, "TR-ES001", "TR-ES002")
_time_bound(TechnicalResource, Role.BRP, "TR-BRP001", "TR-BRP002")
_time_bound(TechnicalResource, Role.MO, "TR-MO001", "TR-MO002")
_time_bound(TechnicalResource, Role.TP, "TR-TP001", "TR-TP002")


@writes("TR-SP001", TechnicalResource, SP, *WRITE)
def on_held_units(actor: Actor, resource: TechnicalResource, facts: Facts) -> bool:
    """Rows on units whose current contract it holds."""
    return facts.current_provider(resource.unit_id) == actor.party_id


everything("CUSP-FISO001", Contract, FISO, READ, *WRITE)
everything("CUSP-FISO002", Contract, FISO, HISTORY)
own("CUSP-SP001", Contract, SP, "provider_id", READ, *WRITE)
own("CUSP-SP002", Contract, SP, "provider_id", HISTORY)


@reads("CUSP-EU002", Contract, Role.EU, HISTORY)
@reads("CUSP-EU001", Contract, Role.EU)
def while_end_user(actor: Actor) -> Q:
    """Those whose valid time overlaps its time as end user of the accounting point."""
    valid_time = Span(OuterRef("valid_from"), OuterRef("valid_to"))
    stays = PointEndUser.objects.filter(end_user_id=actor.party)
    units = ControllableUnit.objects.filter(point__in=stays.values("point"))
    overlapping = stays.filter(
        overlap(Span("valid_from", "valid_to"), valid_time), point_id=OuterRef("unit__point_id")
    )
    return Q(Exists(overlapping), unit__in=units.values("id"), valid_from__isnull=False)


everything("CUS-FISO001", UnitSuspension, FISO, READ, *WRITE)
everything("CUS-FISO002", UnitSuspension, FISO, HISTORY)
own("CUS-SO001", UnitSuspension, SO, "operator_id", READ, UPDATE, DELETE)
own("CUS-SO002", UnitSuspension, SO, "operator_id", HISTORY)


@writes("CUS-SO001", UnitSuspension, SO, CREATE)
def impacted_operator(actor: Actor, suspension: UnitSuspension, facts: Facts) -> bool:
    """In its own name, on a unit that it connects or that is now in a group it prequalifies."""
    impacted = {facts.connecting_operator(suspension.unit_id)} | {
        prequalification.operator_id
        for group_id in facts.current_groups(suspension.unit_id)
        for prequalification in facts.prequalifications(group_id)
    }
    return suspension.operator_id == actor.party_id and actor.party_id in impacted


@reads("CUS-SP001", UnitSuspension, SP)
def during_its_contracts(actor: Actor) -> Q:
    """Suspensions whose record time overlaps its contracts on the unit."""
    record_time = Span(OuterRef("recorded_at"), Value(None, DateTimeField()))
    contracts = Contract.objects.filter(
        overlap(Span("valid_from", "valid_to"), record_time),
        unit_id=OuterRef("unit_id"),
        provider_id=actor.party,
        valid_from__isnull=False,
    )
    return Q(Exists(contracts))


policy(
    "CUS-SP002",
    UnitSuspension,
    SP,
    [HISTORY],
    "Versions that overlap its contracts on the unit.",
    rows=sight.part_versions,
)
