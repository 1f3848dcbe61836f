"""The history resources: a record's versions, their ids and their record times."""

import pytest

from tests import builders as build
from tests.calling import ok, path_of


@pytest.fixture
def resource(world):
    return build.technical_resource(world.unit, name="First")


def test_a_new_record_has_one_open_version_with_its_own_id(fiso, resource):
    added = {"technical_resource_id": resource.id, "replaced_at": None, "replaced_by": None}
    assert fiso.versions(resource) == [ok(fiso.read(resource)) | added]


def test_a_change_closes_one_version_and_opens_the_next(fiso, resource):
    changed = ok(fiso.patch(resource, name="Second"))
    first, second = fiso.versions(resource)

    assert (first["name"], first["recorded_by"]) == ("First", 0)
    assert first["replaced_at"] == second["recorded_at"] == changed["recorded_at"]
    assert first["replaced_by"] == second["recorded_by"] == fiso.actor.identity_id
    assert (second["name"], second["replaced_at"], second["replaced_by"]) == ("Second", None, None)


def test_versions_keep_their_ids_and_share_a_sequence_with_records(world, fiso, resource):
    build.edit(resource, name="Second")
    ids = [version["id"] for version in fiso.versions(resource)]
    neighbour = build.technical_resource(world.unit)
    build.edit(resource, name="Third")

    *earlier, third = [version["id"] for version in fiso.versions(resource)]
    assert earlier == ids
    assert resource.id == ids[0] < ids[1] < neighbour.id < third
    assert fiso.ids("technical_resource_history") == [*ids, neighbour.id, third]
    names = [ok(fiso.get(f"technical_resource_history/{version}"))["name"] for version in ids]
    assert names == ["First", "Second"]


def test_a_deleted_record_leaves_only_closed_versions(fiso, resource):
    ok(fiso.delete(resource))
    (version,) = fiso.versions(resource)
    assert version["replaced_at"] is not None
    assert (version["recorded_by"], version["replaced_by"]) == (0, fiso.actor.identity_id)


def test_a_record_redirects_to_its_history(fiso, resource):
    response = fiso.get(f"{path_of(resource)}/history")
    address = f"/api/v0/technical_resource_history?technical_resource_id=eq.{resource.id}"
    assert (response.status_code, response["Location"]) == (307, address)
