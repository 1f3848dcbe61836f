"""Rules on units, and the reset of their grid validation."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.utils.translation import gettext as _

from flexreg.access import CREATE, DELETE, UPDATE, Role
from flexreg.actions.change import Change, EffectTiming, effect, rule
from flexreg.models import (
    ControllableUnit,
    Group,
    Status,
    TechnicalResource,
    UnitSuspension,
    Validation,
)
from flexreg.refusals import Refusal

TECHNICAL_INFORMATION = (
    "regulation_direction",
    "maximum_available_capacity",
    "minimum_duration",
    "maximum_duration",
    "recovery_duration",
    "ramp_rate",
)
SENT_BACK = (Validation.INCOMPLETE_INFORMATION, Validation.FAILED)


def validation_time(decision: str, now: datetime) -> dict[str, Any]:
    """The `validated_at` that goes with a decision, for the doors that fill it in for people."""
    times: dict[str, datetime | None] = {Validation.VALIDATED: now, Validation.FAILED: None}
    return {"validated_at": times[decision]} if decision in times else {}


@rule("STATUS-VAL001", [ControllableUnit, Group], on=UPDATE)
def never_new_again(change: Change[Any]) -> None:
    """The status never returns to `new`."""
    if change.becomes("status", Status.NEW):
        raise Refusal(_("The status cannot return to new."), field="status")


@rule("STATUS-VAL002", [ControllableUnit, Group], on=UPDATE, binds=Role.SP)
def stays_terminated(change: Change[Any]) -> None:
    """Only FISO moves the status out of `terminated`."""
    if change.before and change.before.status == Status.TERMINATED and change.changed("status"):
        raise Refusal(_("Only the register's operator can undo a termination."), field="status")


@rule("STATUS-VAL004", ControllableUnit, on=UPDATE, binds=Role.SP)
def hands_over(change: Change[ControllableUnit]) -> None:
    """A unit is not terminated while another provider's contract starts within 27 days."""
    if not change.becomes("status", Status.TERMINATED):
        return
    coming = change.facts.near_contracts(change.row.id)
    if any(contract.provider_id != change.actor.party_id for contract in coming):
        raise Refusal(
            _("Another provider is about to take this unit over, so you cannot terminate it."),
            field="status",
            hint=_("Set it to inactive instead."),
        )


@rule("CU-VAL001", ControllableUnit)
def durations_in_order(change: Change[ControllableUnit]) -> None:
    """The minimum duration is below the maximum duration, when both are given."""
    least, most = change.row.minimum_duration, change.row.maximum_duration
    if least is not None and most is not None and least >= most:
        raise Refusal(
            _("The minimum duration (%(least)d s) must be below the maximum (%(most)d s).")
            % {"least": least, "most": most},
            field="minimum_duration",
        )


@rule("CU-VAL002", ControllableUnit)
def validated_has_a_time(change: Change[ControllableUnit]) -> None:
    """A `validated` unit has `validated_at`."""
    unit = change.row
    if unit.grid_validation_status == Validation.VALIDATED and unit.validated_at is None:
        raise Refusal(_("A validated unit needs its time of validation."), field="validated_at")


@rule("CU-VAL003", ControllableUnit)
def failed_has_no_time(change: Change[ControllableUnit]) -> None:
    """A unit that is `validation_failed` has no `validated_at`."""
    unit = change.row
    if unit.grid_validation_status == Validation.FAILED and unit.validated_at is not None:
        raise Refusal(
            _("Clear the time of validation when validation fails."), field="validated_at"
        )


@rule("CU-VAL004", ControllableUnit, on=UPDATE)
def active_has_equipment(change: Change[ControllableUnit]) -> None:
    """A unit becomes `active` only with a technical resource."""
    activates = change.becomes("status", Status.ACTIVE)
    if activates and not change.facts.technical_resources(change.row.id):
        raise Refusal(_("Add a technical resource before activating the unit."), field="status")


@rule("CUS-VAL001", UnitSuspension)
def suspends_only_active(change: Change[UnitSuspension]) -> None:
    """Only an `active` unit is suspended. Lifting is always possible."""
    if change.facts.unit(change.row.unit_id).status != Status.ACTIVE:
        raise Refusal(_("Only an active unit can be suspended."), field="unit_id")


@effect(EffectTiming.PREPARE, ControllableUnit, on=CREATE)
def remember_creator(change: Change[ControllableUnit]) -> None:
    change.row.creator_id = change.actor.party_id


@effect(EffectTiming.PREPARE, ControllableUnit, on=UPDATE)
def revalidate_unit(change: Change[ControllableUnit]) -> None:
    """New technical information puts a unit that was sent back in the operator's queue again."""
    is_sent_back = change.row.grid_validation_status in SENT_BACK
    is_decided = "grid_validation_status" in change.given
    if is_sent_back and not is_decided and change.changed(*TECHNICAL_INFORMATION):
        change.row.grid_validation_status = Validation.PENDING.value


@effect(EffectTiming.AFTER, TechnicalResource, on=(CREATE, UPDATE, DELETE))
def revalidate_its_unit(change: Change[TechnicalResource]) -> Iterator[Change[Any]]:
    unit = change.facts.unit(change.row.unit_id)
    is_technical = change.operation is DELETE or change.changed("details")
    if is_technical and unit.grid_validation_status in SENT_BACK:
        yield change.also(unit, by_system=True, grid_validation_status=Validation.PENDING.value)
