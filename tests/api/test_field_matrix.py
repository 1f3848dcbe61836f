"""The field matrix, cell by cell: every resource, role, field and operation, over HTTP."""

import pytest

from flexreg.api.editions import V0_API
from tests.api.expected_rights import EXPECTED, ROLES

each_resource = pytest.mark.parametrize("resource", EXPECTED)


def test_the_table_names_every_resource_that_is_served():
    histories = {f"{name}_history" for name, rights in EXPECTED.items() if rights.has_history}
    assert set(V0_API.resources) == set(EXPECTED) | histories


@each_resource
def test_a_role_reads_every_field_or_is_refused(callers, resource):
    expected = EXPECTED[resource]
    shown = {resource: expected.fields}
    if expected.has_history:
        added = {f"{resource}_id", "replaced_at", "replaced_by"}
        shown[f"{resource}_history"] = expected.fields | added

    for path, fields in shown.items():
        for role in ROLES - expected.readers:
            assert callers[role].get(path).status_code == 403, role
            if "id" in fields:
                assert callers[role].get(f"{path}/1").status_code == 403, role
        for role in expected.readers:
            rows = callers[role].rows(path)
            assert all(set(row) == fields for row in rows), role
            if role == "FISO":
                assert rows
                by_id = callers[role].get(f"{path}/{rows[0].get('id', 1)}")
                assert by_id.json() == rows[0] if "id" in fields else by_id.status_code == 404


def _check_write(caller, method, path, cells, role):
    """No field takes an object, so a field that passes the matrix is then refused for its type."""
    allowed = {name for name, roles in cells.items() if role in roles}
    everything = caller.call(method, path, {name: {} for name in cells})
    refused = set(cells) - allowed if allowed else set()
    assert (everything.status_code, set(everything.json()["errors"])) == (403, refused), role
    if allowed:
        own = caller.call(method, path, {name: {} for name in allowed})
        assert (own.status_code, set(own.json()["errors"])) == (400, allowed), role


@each_resource
def test_a_role_creates_with_exactly_its_fields(callers, resource):
    cells = EXPECTED[resource].create
    if not any(cells.values()):
        assert callers["FISO"].post(resource).status_code == 405
        return
    for role in ROLES:
        _check_write(callers[role], "POST", resource, cells, role)


@each_resource
def test_a_role_updates_exactly_its_fields(callers, resource):
    cells = EXPECTED[resource].update
    updaters = set().union(*cells.values())
    if not updaters:
        assert callers["FISO"].patch(f"{resource}/1").status_code == (405 if "id" in cells else 404)
        return
    for role in ROLES:
        row_id = callers[role].ids(resource)[0] if role in updaters else 1
        _check_write(callers[role], "PATCH", f"{resource}/{row_id}", cells, role)


@each_resource
def test_only_its_deleters_get_as_far_as_the_row(callers, resource):
    expected = EXPECTED[resource]
    if not expected.deleters:
        status = 405 if "id" in expected.fields else 404
        assert callers["FISO"].delete(f"{resource}/1").status_code == status
        return
    answers = {role: callers[role].delete(f"{resource}/0").status_code for role in ROLES}
    assert answers == {role: 404 if role in expected.deleters else 403 for role in ROLES}
