"""The exact events that writes to units and groups give, and who is notified of each."""

import pytest

from flexreg import models
from flexreg.access import Role
from flexreg.models.history import save_records
from tests import builders as build
from tests.actions.signing import move_out, sign
from tests.builders import day, edit, make
from tests.calling import Caller, ok, path_of, refusal

UNIT, RESOURCE = "controllable_unit", "technical_resource"
CONTRACT, SUSPENSION = f"{UNIT}_service_provider", f"{UNIT}_suspension"
GROUP = "service_providing_group"
MEMBERSHIP, GRANT = f"{GROUP}_membership", f"{GROUP}_grant"
PREQUALIFICATION = f"{GROUP}_grid_prequalification"
DAYS = ["valid_time_range"]


class Listener:
    """Hears what is announced from its making on."""

    def __init__(self, world):
        self.fiso = Caller(world.fiso)
        self.catch_up()

    def catch_up(self):
        self.last = max(self.fiso.ids("event"))

    def hears(self, response, *expected):
        """Check a write's events, each given as its type, updated fields and recipients."""
        body = ok(response)
        self.events = self.fiso.rows("event", id=f"gt.{self.last}")
        notes = self.fiso.rows("notification", event_id=f"gt.{self.last}")
        self.last = self.events[-1]["id"]
        assert {(note["acknowledged"], note["recorded_by"]) for note in notes} <= {(False, 0)}
        heard = [
            (
                event["type"].removeprefix("no.elhub.flex."),
                event["data"] and sorted(event["data"]["updated_fields"]),
                sorted(note["party_id"] for note in notes if note["event_id"] == event["id"]),
            )
            for event in self.events
        ]
        wanted = [
            (kind, fields, sorted(party.id for party in told)) for kind, fields, told in expected
        ]
        assert sorted(heard) == sorted(wanted)
        return body


@pytest.fixture
def listener(world):
    """Starts after the parties and the held unit exist, which are events of their own."""
    for name in ("held_unit", "rival", "other_operator", "other_end_user", "third_party"):
        getattr(world, name)
    return Listener(world)


def test_new_unit_is_told_to_operator_and_end_user_and_its_updates_not_yet(world, listener):
    fiso = listener.fiso
    body = {"name": "Boiler", "regulation_direction": "up", "maximum_available_capacity": 1}
    unit = listener.hears(
        fiso.post(UNIT, accounting_point_id=world.point.id, **body),
        (f"{UNIT}.create", None, [world.operator, world.end_user]),
    )
    (event,) = listener.events
    path = f"{UNIT}/{unit['id']}"
    assert (event["source"], event["subject"]) == (f"/{path}", None)
    assert event["time"] == unit["recorded_at"]

    listener.hears(fiso.patch(path, name="Renamed"), (f"{UNIT}.update", ["name"], []))
    listener.hears(
        fiso.post(RESOURCE, name="Pump", controllable_unit_id=unit["id"]),
        (f"{RESOURCE}.create", None, []),
    )
    listener.hears(
        fiso.patch(path, status="active"), (f"{UNIT}.update", ["status"], [world.operator])
    )


def test_update_names_derived_fields_and_spares_the_acting_party(world, listener):
    unit, capacity = world.held_unit, "maximum_available_capacity"
    listener.hears(
        Caller(world.operator).patch(unit, grid_validation_status="validation_failed"),
        (f"{UNIT}.update", ["grid_validation_status"], [world.provider]),
    )
    listener.hears(
        Caller(world.provider).patch(unit, name=unit.name, **{capacity: 51}),
        (f"{UNIT}.update", ["grid_validation_status", "is_small", capacity], [world.operator]),
    )
    listener.hears(
        listener.fiso.patch(unit, **{capacity: 52}),
        (f"{UNIT}.update", [capacity], [world.provider, world.operator]),
    )


def test_resource_events_have_the_unit_as_source_and_a_reset_is_one_more(world, listener):
    resource = models.TechnicalResource.objects.get()
    edit(world.held_unit, grid_validation_status="incomplete_information")
    listener.catch_up()
    listener.hears(
        Caller(world.provider).patch(resource, details="2 kW"),
        (f"{RESOURCE}.update", ["details"], [world.operator]),
        (f"{UNIT}.update", ["grid_validation_status"], [world.operator]),
    )
    listener.hears(
        listener.fiso.delete(resource),
        (f"{RESOURCE}.delete", None, [world.provider, world.operator]),
    )
    (event,) = listener.events
    assert event["source"] == f"/{path_of(world.held_unit)}"
    assert event["subject"] == f"/{path_of(resource)}"
    assert event["time"] == listener.fiso.versions(resource)[-1]["replaced_at"]


def test_contract_is_told_to_every_end_user_that_it_overlaps_before_or_after(world, listener):
    move_out(world, 30)
    staying = [world.operator, world.end_user]
    assert refusal(sign(world, world.rival, 13, unit=world.held_unit)) == "CUSP-VAL002"

    signed = listener.hears(
        sign(world, world.rival, 14, 30, unit=world.held_unit),
        (f"{CONTRACT}.create", None, staying),
        (f"{CONTRACT}.update", DAYS, [*staying, world.provider, world.other_end_user]),
    )
    listener.hears(
        listener.fiso.delete(f"{CONTRACT}/{signed['id']}"),
        (f"{CONTRACT}.update", DAYS, [*staying, world.rival]),
        # The days go back, as far as the move.
        (f"{CONTRACT}.update", DAYS, [*staying, world.provider]),
    )


def test_suspension_is_told_to_the_operators_of_the_units_present_groups(world, listener):
    buyer, bygone, suspender = (build.party(Role.SO) for _ in range(3))
    past_group = build.group(world.provider)
    build.membership(world.held_unit, world.group)
    build.membership(world.held_unit, past_group, end=0)
    make(models.Prequalification, group_id=world.group.id, operator_id=world.other_operator.id)
    make(models.Prequalification, group_id=past_group.id, operator_id=bygone.id)
    save_records([models.GroupApplication(group=world.group, operator=buyer, product_type_ids=[1])])
    listener.catch_up()
    told = [world.provider, world.operator, world.other_operator, buyer]

    body = {"controllable_unit_id": world.held_unit.id, "impacted_system_operator_id": suspender.id}
    suspension = listener.hears(
        listener.fiso.post(SUSPENSION, reason="other", **body),
        (f"{SUSPENSION}.create", None, [*told, suspender]),
    )
    path, owner = f"{SUSPENSION}/{suspension['id']}", Caller(suspender)
    listener.hears(
        owner.patch(path, reason="compromises_safe_operation"),
        (f"{SUSPENSION}.update", ["reason"], told),
    )
    listener.hears(owner.delete(path), (f"{SUSPENSION}.delete", None, told))


def test_operators_hear_of_a_group_and_its_members_from_its_activation_on(world, listener):
    fiso, provider = listener.fiso, [world.provider]
    both = [world.provider, world.operator]
    group = listener.hears(
        fiso.post(GROUP, name="Pool", bidding_zone="NO1", service_provider_id=world.provider.id),
        (f"{GROUP}.create", None, provider),
    )
    path, in_group = f"{GROUP}/{group['id']}", {"service_providing_group_id": group["id"]}
    membership = listener.hears(
        fiso.post(
            MEMBERSHIP, controllable_unit_id=world.held_unit.id, valid_from=day(0), **in_group
        ),
        (f"{MEMBERSHIP}.create", None, provider),
    )
    assert listener.events[0]["source"] == f"/{path}"
    listener.hears(fiso.patch(path, name="Renamed"), (f"{GROUP}.update", ["name"], provider))
    listener.hears(
        Caller(world.provider).patch(path, status="active"),
        (f"{GROUP}.update", ["status"], [world.operator]),
        (f"{PREQUALIFICATION}.create", None, [world.operator]),
    )
    member = f"{MEMBERSHIP}/{membership['id']}"
    listener.hears(fiso.patch(member, valid_to=day(9)), (f"{MEMBERSHIP}.update", DAYS, both))
    listener.hears(fiso.delete(member), (f"{MEMBERSHIP}.delete", None, both))
    listener.hears(fiso.patch(path, name="Empty"), (f"{GROUP}.update", ["name"], provider))


def test_grant_is_told_to_the_provider_and_the_receiving_party(world, listener):
    body = {"service_providing_group_id": world.group.id, "party_id": world.third_party.id}
    listener.catch_up()
    grant = listener.hears(
        Caller(world.provider).post(GRANT, **body), (f"{GRANT}.create", None, [world.third_party])
    )
    listener.hears(
        listener.fiso.delete(f"{GRANT}/{grant['id']}"),
        (f"{GRANT}.delete", None, [world.provider, world.third_party]),
    )
    assert listener.events[0]["source"] == f"/{path_of(world.group)}"
