"""The rules on entities, parties and party memberships."""

from uuid import UUID

import pytest

from flexreg import models
from flexreg.refusals import Refusal
from tests import builders as build
from tests.calling import Caller, ok, refusal

GLN = "7080005051231"
EIC_X = "10X1001A1001A38Y"
ORG = "123456789"
PID = "01019912345"
UUID7 = "53919b79-876f-7dad-8bde-b29368367604"


@pytest.fixture
def fiso(world):
    return Caller(world.fiso)


@pytest.fixture
def add_entity(fiso):
    def add(kind, id_type, business_id):
        ids = {"business_id_type": id_type, "business_id": business_id}
        return fiso.post("entity", name="Kari", type=kind, **ids)

    return add


@pytest.fixture
def add_party(world, fiso):
    def add(kind, id_type=None, business_id=None, **values):
        ids = {"business_id_type": id_type, "business_id": business_id}
        body = {
            "name": "Same",
            "type": kind,
            "role": f"flex_{kind}",
            "entity_id": world.fiso.entity_id,
        }
        return fiso.post("party", **body | {name: ids[name] for name in ids if ids[name]} | values)

    return add


@pytest.mark.proves("ENT-VAL001")
@pytest.mark.parametrize(
    ("kind", "other_kind", "id_type", "business_id"),
    [
        ("person", "organisation", "pid", PID),
        ("person", "organisation", "email", "kari@example.no"),
        ("organisation", "person", "org", ORG),
    ],
)
def test_an_id_type_belongs_to_one_kind_of_entity(
    add_entity, kind, other_kind, id_type, business_id
):
    assert refusal(add_entity(other_kind, id_type, business_id)) == "ENT-VAL001"
    assert ok(add_entity(kind, id_type, business_id))["business_id"] == business_id


@pytest.mark.proves("ENT-VAL002")
def test_an_entity_has_an_id_in_the_format_of_its_type(add_entity):
    for wrong in (ORG, "", "1" * 50_000):
        assert refusal(add_entity("person", "pid", wrong)) == "ENT-VAL002"
    assert add_entity("person", "pid", PID).status_code == 201


def test_an_email_is_stored_in_lower_case_and_only_once(add_entity):
    assert ok(add_entity("person", "email", "Kari@Example.NO"))["business_id"] == "kari@example.no"
    assert refusal(add_entity("person", "email", "KARI@example.no")) == 409


@pytest.mark.proves("PTY-VAL001")
def test_end_users_and_no_others_are_identified_by_uuid(add_party):
    assert refusal(add_party("end_user", "gln", GLN)) == "PTY-VAL001"
    assert refusal(add_party("service_provider")) == "PTY-VAL001"
    assert ok(add_party("end_user"))["business_id_type"] == "uuid"


@pytest.mark.proves("PTY-VAL002")
def test_only_a_uuid_is_generated(add_party):
    assert UUID(ok(add_party("end_user"))["business_id"]).version == 4
    assert ok(add_party("end_user", "uuid", UUID7))["business_id"] == UUID7
    assert refusal(add_party("service_provider", "gln")) == "PTY-VAL002"


@pytest.mark.proves("PTY-VAL003")
def test_organisations_and_no_others_are_identified_by_org(add_party):
    assert refusal(add_party("organisation", "gln", GLN)) == "PTY-VAL003"
    assert refusal(add_party("third_party", "org", ORG)) == "PTY-VAL003"
    assert add_party("organisation", "org", ORG).status_code == 201


@pytest.mark.proves("PTY-VAL004")
@pytest.mark.parametrize(("id_type", "business_id"), [("gln", GLN), ("eic_x", EIC_X)])
def test_a_party_has_a_valid_id_that_no_other_has(add_party, id_type, business_id):
    assert refusal(add_party("system_operator", id_type, business_id[:-1] + "0")) == "PTY-VAL004"
    assert add_party("system_operator", id_type, business_id).status_code == 201
    assert refusal(add_party("service_provider", id_type, business_id)) == 409


@pytest.mark.proves("PTY-VAL005")
def test_the_role_follows_the_type(add_party):
    assert refusal(add_party("end_user", role="flex_third_party")) == "PTY-VAL005"
    assert ok(add_party("end_user"))["role"] == "flex_end_user"


def test_a_party_starts_new_and_without_members(add_party, fiso):
    assert [ok(add_party("end_user"))["status"] for _ in range(2)] == ["new", "new"]
    assert fiso.rows("party_membership") == []
    assert refusal(add_party("end_user", entity_id=0)) == 409


def test_fiso_sets_any_status_and_only_terminated_keeps_a_party_out(world, fiso):
    ok(fiso.patch(world.provider, status="terminated"))
    with pytest.raises(Refusal):
        Caller(world.provider)
    for status in ("new", "suspended", "inactive", "active"):
        ok(fiso.patch(world.provider, status=status))
        assert ok(Caller(world.provider).read(world.provider))["status"] == status


def test_an_entity_is_a_member_of_a_party_once_even_if_it_is_the_owner(world, fiso):
    body = {"party_id": world.provider.id, "scopes": ["read:data"]}
    owner = world.provider.entity_id
    answers = [fiso.post("party_membership", entity_id=who, **body) for who in (owner, owner, 0)]
    assert [answer.status_code for answer in answers] == [201, 409, 409]


def test_parties_and_memberships_emit_events_but_entities_clients_and_grid_data_do_not(world):
    build.edit(world.operator, name="Renamed")
    build.remove(build.edit(build.member(world.operator), scopes=["read:data"]))
    build.client(build.edit(world.operator.entity, name="Renamed"))
    build.point(world.area)

    events = models.Event.objects.order_by("id")
    assert {event.source for event in events} == {f"/party/{world.operator.id}"}
    assert [event.type.removeprefix("no.elhub.flex.") for event in events] == [
        "party.create",
        "party.update",
        "party_membership.create",
        "party_membership.update",
        "party_membership.delete",
    ]
