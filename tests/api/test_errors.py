"""The error body, the order in which failures are found, and the register's own failures."""

import pytest
from django.db import OperationalError, connection

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests.calling import Caller, path_of, refusal


def test_a_failure_has_every_key_of_the_error_body(fiso):
    response = fiso.get("party/0")
    assert response["Content-Type"] == "application/json"
    assert response.json() == {
        "code": "HTTP404",
        "message": "There is no such party.",
        "details": None,
        "hint": None,
        "rule": None,
        "errors": {},
    }


def test_a_broken_rule_opens_the_message_and_names_its_field(world, fiso):
    contract = build.contract(world.unit, world.provider, world.end_user)
    body = fiso.patch(contract, valid_to="2028-01-01T00:00:00Z").json()

    assert (body["code"], body["rule"]) == ("HTTP400", "TIME-VAL001")
    assert body["message"].startswith("TIME-VAL001")
    assert list(body["errors"]) == ["valid_to"]
    assert "2028-01-01" in body["hint"]


def test_a_rule_that_a_constraint_enforces_is_named_too(world, fiso):
    suspension = {
        "controllable_unit_id": world.held_unit.id,
        "impacted_system_operator_id": world.operator.id,
        "reason": "other",
    }
    fiso.post("controllable_unit_suspension", **suspension)
    again = fiso.post("controllable_unit_suspension", **suspension)
    assert (again.status_code, refusal(again)) == (409, "CUS-VAL002")


def test_every_bad_field_is_named(fiso):
    response = fiso.post("controllable_unit", name=7, regulation_direction="sideways")
    assert set(response.json()["errors"]) == {
        "name",
        "regulation_direction",
        "maximum_available_capacity",
        "accounting_point_id",
    }


def test_an_unknown_name_is_reported_as_it_was_sent(world, fiso):
    """`point_id` is the model's name for `accounting_point_id`, and means nothing on the wire."""
    for response in (
        fiso.post("controllable_unit", point_id=1),
        fiso.get("controllable_unit", point_id=1),
        fiso.get(path_of(world.unit), point_id=1),
    ):
        assert (refusal(response), list(response.json()["errors"])) == (400, ["point_id"])


def test_a_hidden_row_cannot_be_told_from_a_missing_one(world):
    hidden = build.technical_resource(world.held_unit)
    rival = Caller(world.rival)
    for method in ("GET", "PATCH", "DELETE"):
        answer = rival.call(method, path_of(hidden), {})
        assert refusal(answer) == 404
        assert answer.json() == rival.call(method, "technical_resource/0", {}).json()


def test_the_role_is_checked_before_the_row_and_the_row_before_the_request(world, fiso):
    bad = {"body": b"{", "query": {"select": "colour"}}
    assert refusal(Caller(world.supplier).call("PATCH", "technical_resource/0", **bad)) == 403
    stored = build.technical_resource(world.unit)
    for method in ("GET", "PATCH", "DELETE"):
        assert refusal(fiso.call(method, "technical_resource/0", **bad)) == 404
        assert refusal(fiso.call(method, path_of(stored), **bad)) == 400


def test_the_faults_of_a_body_are_found_in_order_and_nothing_is_stored(world):
    provider = Caller(world.provider)
    body = {
        "controllable_unit_id": world.held_unit.id,
        "service_providing_group_id": world.group.id,
        "valid_from": "2027-07-01",
    }
    faults = [
        (400, {"colour": "red"}),
        (403, {"id": 1}),
        (400, {"valid_to": True}),
        (403, {"service_providing_group_id": build.group(world.rival).id}),
        (409, {"controllable_unit_id": 0}),
        ("TIME-VAL001", {"valid_from": "2027-07-01T12:00"}),
    ]
    for position, (expected, _) in enumerate(faults):
        remaining = {name: value for _, fault in faults[position:] for name, value in fault.items()}
        response = provider.post("service_providing_group_membership", **body | remaining)
        assert refusal(response) == expected, remaining

    assert not models.Membership.history.exists()
    assert provider.post("service_providing_group_membership", **body).status_code == 201


def test_a_forbidden_field_is_refused_even_with_its_present_value(world, fiso):
    assert refusal(fiso.patch(world.fiso, id=world.fiso.id)) == 403


def _crash(execute):
    raise ZeroDivisionError("a private detail")


def _lose_the_database(execute):
    raise OperationalError("a private detail")


def _run_out_of_time(execute):
    execute("SET LOCAL statement_timeout = 5; SELECT pg_sleep(10)")


def _failing_at(table, fail):
    def wrapper(execute, sql, params, many, context):
        if table in sql:
            fail(lambda other: execute(other, None, many, context))
        return execute(sql, params, many, context)

    return connection.execute_wrapper(wrapper)


@pytest.mark.parametrize(
    ("fail", "table", "cause"),
    [
        (_crash, "product_type", "failed"),
        (_lose_the_database, 'JOIN "entity"', "not available"),
        (_lose_the_database, "product_type", "not available"),
        (_run_out_of_time, "product_type", "too long"),
    ],
)
def test_our_own_failure_is_a_json_500_that_is_logged(fiso, caplog, fail, table, cause):
    with _failing_at(table, fail):
        response = fiso.get("product_type")

    assert (response.status_code, response.json()["code"]) == (500, "HTTP500")
    assert cause in response.json()["message"]
    assert b"private" not in response.content
    assert any(record.exc_info for record in caplog.records)


def test_a_crash_late_in_a_write_stores_nothing(world, fiso):
    party = build.party(Role.SP, name="Before")
    with _failing_at('INSERT INTO "event"', _crash):
        assert refusal(fiso.patch(party, name="After")) == 500
    assert [version["name"] for version in fiso.versions(party)] == ["Before"]


def test_a_failure_outside_the_views_is_json_too(client):
    response = client.get("/api/v0/party", headers={"Host": "unknown.example"})
    assert (response.status_code, response["Content-Type"]) == (400, "application/json")
    assert response.json()["code"] == "HTTP400"
