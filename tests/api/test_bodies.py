"""What a request body may hold, and how values go out."""

import pytest

from flexreg.oauth.tokens import issue
from tests import builders as build
from tests.calling import Caller, ok, path_of, refusal

KILOBYTE = 1024
NODE = "53919b79-876f-4dad-8bde-b29368367604"


@pytest.fixture
def patch(world, fiso):
    """Updates a unit with one field, whose value is given as JSON text."""
    path = path_of(world.unit)
    return lambda name, text: fiso.call("PATCH", path, f'{{"{name}": {text}}}'.encode())


def test_a_body_must_be_one_json_object(world, fiso):
    for body in (
        *(b"", b" ", b"{", b"[]", b"[{}]", b"null", b"7", b'"text"', b"name=Boiler", b"{} {}"),
        *(b'{"name": "\xff"}', b'{"ramp_rate": NaN}', b'{"\\ud800": 1}', b'{"\\u0000": 1}'),
        b"[" * 50_000,
        b'{"name":' * 10_000 + b"1" + b"}" * 10_000,
    ):
        assert refusal(fiso.call("PATCH", path_of(world.unit), body)) == 400, body[:30]


def test_a_body_may_have_100_kilobytes_and_no_more(world, fiso):
    full = b"{}".ljust(100 * KILOBYTE)
    assert fiso.call("PATCH", path_of(world.unit), full).status_code == 200
    assert refusal(fiso.call("PATCH", path_of(world.unit), full + b" ")) == 400


def test_a_delete_takes_no_body_or_an_empty_object(world, fiso):
    path = path_of(build.technical_resource(world.unit))
    assert refusal(fiso.call("DELETE", path, {"name": "Element"})) == 400
    assert fiso.call("DELETE", path, {}).status_code == 204


def test_json_goes_in_and_out_whatever_the_headers_say(world, fiso, client):
    headers = {"Authorization": f"Bearer {issue(fiso.actor)}", "Accept": "text/html"}
    address = f"/api/v0/{path_of(world.unit)}?select=titles:name"
    for content_type in (
        "text/plain",
        "application/x-www-form-urlencoded",
        "multipart/form-data",
        "application/json; charset=utf-16",
    ):
        body = '{"name": "Blåbær"}'.encode()
        response = client.generic("PATCH", address, body, content_type, headers=headers)
        assert ok(response) == {"titles": "Blåbær"}, content_type


@pytest.mark.parametrize(
    ("name", "accepted", "refused"),
    [
        (
            "name",
            {
                '" Boiler \\n"': " Boiler \n",
                '"100% \\"o\'k\\" %s {0} \\\\"': '100% "o\'k" %s {0} \\',
                f'"{"🔌" * 512}"': "🔌" * 512,
            },
            ["null", "7", "true", "[]", '"a\\u0000"', '"\\ud800"', f'"{"a" * 513}"'],
        ),
        ("regulation_direction", {'"both"': "both"}, ['"Both"', '""', "1", '["up"]']),
        (
            "maximum_available_capacity",
            {"3.5": 3.5, "0": 0, "3.50000": 3.5, "1e2": 100, "999999.999": 999999.999, "0e999": 0},
            ['"3.5"', "true", "-0.001", "0.0001", "1000000", "1e999999999", "1e-999999999"],
        ),
        ("ramp_rate", {"0.001": 0.001, "null": None}, ["0", "1e" + "9" * 30, "9" * 4000]),
        (
            "minimum_duration",
            {"0": 0, str(2**63 - 1): 2**63 - 1},
            ["-1", "1.5", '"1"', "true", str(2**63), "9" * 5000],
        ),
        (
            "start_date",
            {'"2024-02-29"': "2024-02-29"},
            ['"2023-02-29"', '"20240229"', '"2024-02-29T00:00"', '"0000-01-01"', "20240229"],
        ),
        (
            "validated_at",
            {
                '"2024-09-01"': "2024-08-31T22:00:00+00:00",
                '"2024-09-01T12:00:00.000+02:00"': "2024-09-01T10:00:00+00:00",
                '"2024-09-01T12:00:00.000001Z"': "2024-09-01T12:00:00.000001+00:00",
            },
            ['"today"', '""', "1725148800", '"0001-01-01"', '"9999-12-31T23:59-12"'],
        ),
        (
            "grid_node_id",
            {f'"{NODE}"': NODE},
            ['""', f'"{NODE.upper()}"', f'"{NODE}\\n"'],
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_field_takes_only_its_own_type_and_range(world, fiso, patch, name, accepted, refused):
    for text, stored in accepted.items():
        assert ok(patch(name, text))[name] == ok(fiso.read(world.unit))[name] == stored
    for text in refused:
        assert refusal(patch(name, text)) == 400, text[:30]


def test_a_list_field_takes_a_list_of_known_values(world, fiso):
    membership = build.member(world.provider)
    scopes = ["use:data", "read:auth"]
    assert ok(fiso.patch(membership, scopes=scopes))["scopes"] == scopes
    for scopes in ([], "use:data", ["use:all"], [None], [["use:data"]], [{}], [1], None):
        assert refusal(fiso.patch(membership, scopes=scopes)) == 400, scopes


def test_a_row_is_the_same_when_written_read_and_listed(world):
    provider = Caller(world.provider)
    created = provider.post(
        "controllable_unit",
        name="Boiler",
        regulation_direction="up",
        maximum_available_capacity=3,
        accounting_point_id=world.point.id,
    )
    unit = ok(created)

    assert created.content == provider.get(f"controllable_unit/{unit['id']}").content
    assert provider.rows("controllable_unit") == [unit]
    assert (unit["status"], unit["is_small"], unit["ramp_rate"]) == ("new", True, None)
    assert unit["recorded_by"] == provider.actor.identity_id


def test_a_patch_keeps_what_is_absent_and_clears_what_is_null(world, fiso):
    resource = build.technical_resource(world.unit, name="Element", details="2 kW")
    assert ok(fiso.patch(resource, name="Tank"))["details"] == "2 kW"
    cleared = ok(fiso.patch(resource, details=None))
    assert (cleared["name"], cleared["details"]) == ("Tank", None)


@pytest.mark.parametrize("body", [{}, {"name": "Charger", "maximum_available_capacity": 11.0}])
def test_a_patch_that_changes_nothing_records_nothing(world, fiso, body):
    before = ok(fiso.read(world.unit))
    assert ok(fiso.patch(world.unit, **body)) == before
    assert before["recorded_by"] == 0
    assert len(fiso.versions(world.unit)) == 1


def test_a_patch_that_changes_nothing_still_needs_the_right_to_update(world):
    build.contract(world.unit, world.provider, world.end_user, start=20)
    future_provider = Caller(world.provider)
    assert future_provider.sees(world.unit)
    assert refusal(future_provider.patch(world.unit)) == 403
