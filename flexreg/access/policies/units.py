"""Policies on units, technical resources, contracts and unit suspensions.

Who reads a unit is in `sight.py`, and so is the time-bound view of its technical resources.
"""

from django.db.models import DateTimeField, Exists, OuterRef, Q, Value

from flexreg.access.actor import Actor, Role
from flexreg.access.facts import Facts
from flexreg.access.matrix import CREATE, DELETE, HISTORY, READ, UPDATE, WRITE
from flexreg.access.policies.sight import operator_unit_ids
from flexreg.access.policy import Versions, everything, own, reads, writes
from flexreg.access.time_bound import overlaps_periods, versions_during
from flexreg.models import (
    Contract,
    ControllableUnit,
    Displacement,
    PointEndUser,
    Revocation,
    TechnicalResource,
    UnitSuspension,
)
from flexreg.models.periods import Span, overlap

FISO, SO, SP = Role.FISO, Role.SO, Role.SP

everything("CU-SP002", ControllableUnit, SP, CREATE)


@writes("CU-SP003", ControllableUnit, SP, UPDATE)
def current_provider(actor: Actor, unit: ControllableUnit, facts: Facts) -> bool:
    """Units whose current contract it holds."""
    return facts.current_provider(unit.id) == actor.party_id


@writes("CU-SO001", ControllableUnit, SO, UPDATE)
def connecting_operator(actor: Actor, unit: ControllableUnit, facts: Facts) -> bool:
    """Units whose accounting point is in its grid now."""
    return facts.connecting_operator(unit.id) == actor.party_id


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


@writes("TR-SP001", TechnicalResource, SP, *WRITE)
def on_held_units(actor: Actor, resource: TechnicalResource, facts: Facts) -> bool:
    """Rows on units whose current contract it holds."""
    return facts.current_provider(resource.unit_id) == actor.party_id


everything("CUSP-FISO001", Contract, FISO, READ, *WRITE)
everything("CUSP-FISO002", Contract, FISO, HISTORY)
own("CUSP-SP001", Contract, SP, "provider_id", READ, *WRITE)
own("CUSP-SP002", Contract, SP, "provider_id", HISTORY)
everything("CUSP-FISO003", Displacement, FISO, READ)


@reads("CUSP-SP003", Displacement, SP)
def of_its_contracts(actor: Actor) -> Q:
    """The periods that its own displaced contracts remember."""
    return Q(contract__provider_id=actor.party)


@reads("CUSP-EU002", Contract, Role.EU, HISTORY)
@reads("CUSP-EU001", Contract, Role.EU)
def while_end_user(actor: Actor) -> Q:
    """Those whose valid time overlaps its time as end user of the accounting point."""
    valid_time = Span(OuterRef("valid_from"), OuterRef("valid_to"))
    # Not through `sight`, which has no row for one who moved out before the unit was registered.
    stays = PointEndUser.objects.filter(end_user_id=actor.party)
    units = ControllableUnit.objects.filter(point__in=stays.values("point"))
    overlapping = stays.filter(
        overlap(Span("valid_from", "valid_to"), valid_time), point_id=OuterRef("unit__point_id")
    )
    return Q(Exists(overlapping), unit__in=units.values("id"), valid_from__isnull=False)


@writes("CUSP-EU003", Revocation, Role.EU, CREATE)
def of_its_own_contract(actor: Actor, revocation: Revocation, facts: Facts) -> bool:
    """Revoke a contract that names it, in a register that sets `FIS_END_USER_REVOCATION`."""
    return revocation.contract.end_user_id == actor.party_id


everything("CUS-FISO001", UnitSuspension, FISO, READ, *WRITE)
everything("CUS-FISO002", UnitSuspension, FISO, HISTORY)
own("CUS-SO001", UnitSuspension, SO, "operator_id", READ, UPDATE, DELETE)
own("CUS-SO002", UnitSuspension, SO, "operator_id", HISTORY)


@writes("CUS-SO001", UnitSuspension, SO, CREATE)
def impacted_operator(actor: Actor, suspension: UnitSuspension, facts: Facts) -> bool:
    """In its own name, on a unit that it connects, or a live member of a group it prequalifies."""
    impacted = {facts.connecting_operator(suspension.unit_id)} | {
        prequalification.operator_id
        for group_id in facts.live_groups(suspension.unit_id)
        for prequalification in facts.prequalifications(group_id)
    }
    return suspension.operator_id == actor.party_id and actor.party_id in impacted


@reads("CUS-SP001", UnitSuspension, SP)
def during_its_contracts(actor: Actor) -> Q:
    """Suspensions whose record time overlaps its contracts on the unit."""
    return overlaps_periods(actor, Span(OuterRef("recorded_at"), Value(None, DateTimeField())))


@reads("CUS-SP002", UnitSuspension, SP, HISTORY)
def versions_during_its_contracts(actor: Actor) -> Versions:
    """Versions that overlap its contracts on the unit."""
    return versions_during(actor, UnitSuspension)
