"""Finding units and entities that the caller cannot otherwise read."""

import pytest

from flexreg import models
from flexreg.actions import lookup_limit
from tests import builders as build
from tests.calling import Caller, ok, refusal


def look_up(world, who=None, **body):
    body = {"end_user": world.end_user.entity.business_id} | body
    caller = who if isinstance(who, Caller) else Caller(who or world.rival)
    return caller.post("controllable_unit/lookup", **body)


def lookup_events(party):
    return Caller(party).rows("event", type="like.*lookup")


def test_a_lookup_by_point_lists_every_unit_there_and_grants_no_access(world):
    first, second = world.unit, world.held_unit
    element = models.TechnicalResource.objects.get()
    pump = build.technical_resource(second, name="Pump", details="2 kW")
    assert ok(look_up(world, accounting_point=world.point.business_id, note="ignored")) == {
        "accounting_point": {"id": world.point.id, "business_id": world.point.business_id},
        "end_user": {"id": world.end_user.id},
        "controllable_units": [
            {
                "id": first.id,
                "business_id": first.business_id,
                "name": "Charger",
                "technical_resources": [],
            },
            {
                "id": second.id,
                "business_id": second.business_id,
                "name": "Charger",
                "technical_resources": [
                    {"id": element.id, "name": "Element"},
                    {"id": pump.id, "name": "Pump", "details": "2 kW"},
                ],
            },
        ],
    }
    assert Caller(world.rival).rows("controllable_unit") == []


@pytest.mark.parametrize("absent", [None, ""])
def test_a_lookup_by_unit_finds_that_one_and_tells_only_the_end_user(world, absent):
    unit = world.held_unit
    assert world.unit
    found = ok(look_up(world, controllable_unit=unit.business_id, accounting_point=absent))
    assert [row["id"] for row in found["controllable_units"]] == [unit.id]
    (event,) = lookup_events(world.end_user)
    assert (event["source"], event["subject"]) == (f"/controllable_unit/{unit.id}", None)
    assert event["data"] == {"requesting_party_name": world.rival.name}
    notified = Caller(world.fiso).rows("notification", event_id=event["id"])
    assert [row["party_id"] for row in notified] == [world.end_user.id]
    for party in (world.rival, world.provider, world.operator):
        assert lookup_events(party) == []


def test_a_point_with_no_units_gives_an_empty_list_and_no_event(world):
    found = ok(look_up(world, accounting_point=world.point.business_id))
    assert found["controllable_units"] == []
    assert lookup_events(world.fiso) == []


def test_a_lookup_needs_the_end_user_who_holds_the_point_now(world):
    asked = {"controllable_unit": world.unit.business_id}
    stranger = world.other_end_user.entity.business_id
    assert refusal(look_up(world, end_user=stranger, **asked)) == 403
    build.edit(models.PointEndUser.objects.get(), valid_to=build.day(0))
    assert refusal(look_up(world, **asked)) == 403
    assert lookup_events(world.fiso) == []


@pytest.mark.parametrize(
    ("body", "status"),
    [
        ({}, 400),
        ({"accounting_point": "709000000000000058"}, 400),
        ({"accounting_point": 709000000000000057}, 400),
        ({"accounting_point": "709000000000000057", "end_user": "1234"}, 400),
        ({"accounting_point": "709000000000000057", "end_user": None}, 400),
        ({"controllable_unit": "CC836E49-95D6-439D-A19E-DF27025D4441"}, 400),
        (
            {
                "accounting_point": "709000000000000057",
                "controllable_unit": "cc836e49-95d6-439d-a19e-df27025d4441",
            },
            400,
        ),
        ({"accounting_point": "709000000000000057"}, 404),
        ({"controllable_unit": "cc836e49-95d6-439d-a19e-df27025d4441"}, 404),
    ],
)
def test_a_bad_or_unknown_id_is_refused(world, body, status):
    assert refusal(look_up(world, **body)) == status


def test_scope_is_checked_before_role_and_role_before_the_body(world):
    def limited(party, scope):
        return Caller(party, client=build.client(party.entity, scopes=[scope]))

    assert refusal(look_up(world, Caller(None))) == 401
    assert refusal(look_up(world, limited(world.operator, "read:data"))) == 403
    assert refusal(look_up(world, world.operator)) == 401
    gsrn = world.point.business_id
    assert ok(look_up(world, limited(world.rival, "use:data"), accounting_point=gsrn))


def test_too_many_misses_stop_even_a_right_guess_for_a_while(world, clock, monkeypatch):
    monkeypatch.setattr(lookup_limit, "LIMIT", 2)
    gsrn = world.point.business_id
    assert refusal(look_up(world, accounting_point=gsrn, end_user="01810000000")) == 403
    assert ok(look_up(world, accounting_point=gsrn))
    assert refusal(look_up(world, accounting_point=build.gs1(18))) == 404
    stopped = look_up(world, accounting_point=gsrn)
    assert stopped.status_code == 403
    assert 0 < int(stopped["Retry-After"]) <= 3600
    assert ok(look_up(world, world.provider, accounting_point=gsrn))
    clock.advance(1)
    assert ok(look_up(world, accounting_point=gsrn))


@pytest.mark.parametrize(
    ("kind", "number", "id_type"),
    [("person", "01819912345", "pid"), ("organisation", "811111111", "org")],
)
def test_an_entity_lookup_creates_the_entity_once_and_never_renames_it(
    world, kind, number, id_type
):
    caller = Caller(world.organisation)
    created = caller.post("entity/lookup", business_id=number, name="First", type=kind)
    found = Caller(world.fiso).post("entity/lookup", business_id=number, name="Second", type=kind)
    assert (created.status_code, found.status_code) == (201, 200)
    assert created.json() == found.json()
    entity = models.Entity.objects.get(id=found.json()["entity_id"])
    assert (entity.name, entity.type, entity.business_id_type) == ("First", kind, id_type)
    assert entity.recorded_by == caller.actor.identity_id


@pytest.mark.parametrize(
    "wrong",
    [
        {"type": "robot"},
        {"type": "organisation"},
        {"name": ""},
        {"name": "x" * 129},
        {"name": None},
    ],
)
def test_an_entity_lookup_checks_its_body_even_for_a_known_entity(world, wrong):
    body = {"business_id": world.end_user.entity.business_id, "name": "Name", "type": "person"}
    assert refusal(Caller(world.fiso).post("entity/lookup", **body | wrong)) == 400


def test_every_other_refusal_of_an_entity_lookup_is_401(world):
    reader = build.client(world.fiso.entity, scopes=["read:data"])
    body = {"business_id": "811111111", "name": "Name", "type": "organisation"}
    for caller in (
        Caller(None),
        Caller(world.provider),
        Caller(world.fiso.entity),
        Caller(world.fiso, client=reader),
    ):
        assert refusal(caller.post("entity/lookup", **body)) == 401
    assert not models.Entity.objects.filter(business_id="811111111").exists()


def test_an_entity_lookup_names_an_unknown_field(world):
    body = {"business_id": "912345678", "name": "Firma", "type": "organisation", "colour": "red"}
    assert list(Caller(world.fiso).post("entity/lookup", **body).json()["errors"]) == ["colour"]
