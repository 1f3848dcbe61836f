"""A bad snapshot stores nothing, and the error names the line and the cause."""

import gzip

import pytest

from flexreg import models
from flexreg.exchange.snapshot import SnapshotError
from tests.exchange.snapshots import JANUARY, MARCH, MAY, MIDSUMMER, NEW_YEAR, encode, number_of


@pytest.fixture
def refused(load):
    def refused(content):
        with pytest.raises(SnapshotError) as caught:
            load(content)
        assert not models.Entity.history.exists()
        assert not models.Entity.objects.exists()
        return caught.value

    return refused


@pytest.mark.parametrize(
    ("name", "data", "cause"),
    [
        ("unit", {"nmae": "x"}, 'Unknown field "nmae"'),
        ("unit", {"is_small": True}, 'Unknown field "is_small"'),
        ("unit", {"name": None}, "name is null"),
        ("unit", {"name": 5}, "name is 5. Must be text"),
        ("unit", {"name": "x" * 513}, "at most 512 characters"),
        ("unit", {"name": "a\0b"}, "NUL"),
        ("unit", {"id": "5"}, 'id is "5"'),
        ("unit", {"id": 2**63}, "Must be an id"),
        ("identity", {"id": 0}, "Must be an id"),
        ("unit", {"status": "asleep"}, "Must be one of: new, active"),
        ("unit", {"status": ["new"]}, "Must be text"),
        ("unit", {"ramp_rate": "2"}, "Must be a number"),
        ("unit", {"ramp_rate": True}, "Must be a number"),
        ("unit", {"ramp_rate": 0.0015}, "at most 3 decimals"),
        ("unit", {"ramp_rate": 1e30}, "999999.999"),
        ("unit", {"minimum_duration": 1.5}, "whole number"),
        ("unit", {"minimum_duration": -1}, "minimum_duration is -1"),
        ("unit", {"start_date": "2024-02-30"}, "YYYY-MM-DD"),
        ("unit", {"validated_at": "2024-05-10T09:00:00"}, "in UTC"),
        ("unit", {"validated_at": "2024-05-10T09:00:00+02:00"}, "in UTC"),
        ("unit", {"validated_at": "2024-05-10T09:00:00.1234567Z"}, "six decimals"),
        ("point", {"business_id": "709000000000000018"}, "check digit"),
        ("provider", {"business_id": "7090000000012"}, "GLN"),
        ("identity", {"eid": "abc"}, "UUID"),
        ("client", {"scopes": []}, "at least one"),
        ("client", {"client_secret": "short"}, "client_secret is wrong"),
        ("client", {"client_secret_hash": None}, "not both"),
        ("event", {"data": [1]}, "JSON object"),
        ("event", {"data": {"note": "\0"}}, "NUL"),
        ("operator", {"id": 1}, "Ids must rise"),
        ("unit", {"recorded_at": JANUARY}, "oldest first"),
        ("unit", {"recorded_at": "2024-04-01T00:00:00Z"}, f"lasts until {MAY}"),
        ("unit", {"recorded_at": MIDSUMMER}, "gap"),
        ("withdrawn", {"id": 1, "recorded_at": MAY}, "no replaced_at"),
        ("unit", {"accounting_point_id": 2}, "no such accounting_point"),
        ("first_unit", {"accounting_point_id": 2}, "no such accounting_point"),
        ("identity", {"client_id": 4}, "no such entity_client"),
        ("contract", {"service_provider_id": 3}, "system_operator. It must be service_provider"),
        ("entity", {"recorded_by": 8}, "recorded_by is 8, but there is no such identity"),
        ("comment", {"created_by": 8}, "no such identity"),
        ("unit", {"minimum_duration": 3600}, "CU-VAL001"),
        ("contract", {"valid_to": MAY}, "TIME-VAL001"),
        ("old_contract", {"valid_to": "2023-01-31T23:00:00Z"}, "TIME-VAL002"),
        ("withdrawn", {"valid_from": NEW_YEAR}, "overlaps that of an earlier record"),
        ("operator", {"business_id": "7090000000011"}, "(business_id)=(7090000000011)"),
        ("product", {"name": "Volts"}, 'the catalogue has "Manual Voltage"'),
        ("product", {"id": 10}, "no such id"),
    ],
)
def test_a_wrong_value_is_named_with_its_line(refused, lines, name, data, cause):
    lines[name]["data"] |= data

    error = refused(lines)
    assert cause in error.cause
    assert error.line == number_of(name, lines)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("header", {"version": 2}, "cannot read version 2"),
        ("header", {"format": "other"}, "starts with"),
        ("unit", {"resource": "controlable_unit"}, "Is it controllable_unit?"),
        ("unit", {"resource": ["unit"]}, "no stored resource"),
        ("unit", {"resource": "party"}, "Every party must come before"),
        ("unit", {"data": None}, "data must be a JSON object"),
        ("unit", {"deleted": True}, 'Unknown field "deleted"'),
        ("unit", {"replaced_by": 7}, "both"),
        ("unit", {"replaced_at": MARCH, "replaced_by": 0}, "after recorded_at"),
        ("first_unit", {"replaced_by": 8}, "replaced_by is 8"),
        ("unit", {"version_id": 5}, "version_id 5 is taken by line 12"),
        ("event", {"replaced_at": MAY}, "no versions"),
        ("comment", {"replaced_at": None, "replaced_by": None}, "a deleted controllable_unit_sus"),
    ],
)
def test_a_wrong_line_is_named(refused, lines, name, change, cause):
    lines[name] |= change

    error = refused(lines)
    assert cause in error.cause
    assert error.line == number_of(name, lines)


def test_a_field_cannot_be_left_out_even_when_null(refused, lines):
    del lines["unit"]["data"]["grid_node_id"]

    assert "line 14: controllable_unit 5: Missing grid_node_id" in str(refused(lines))


def test_an_event_has_only_one_line(refused, lines):
    lines["again"] = lines["event"]

    assert "line 21: event 40: This resource has one line a record" in str(refused(lines))


def test_a_secret_in_the_place_of_its_hash_is_refused_and_not_shown(refused, lines):
    secret = lines["client"]["data"].pop("client_secret")
    lines["client"]["data"]["client_secret_hash"] = secret

    message = str(refused(lines))
    assert "Must be a hash" in message
    assert secret not in message


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: b"", "line 1: The file is empty"),
        (lambda text: text.partition(b"\n")[2], "line 1: A snapshot starts with"),
        (lambda text: text[:-20], "line 20: This is not JSON"),
        (lambda text: text + b"\n[]\n", "line 22: Each line must be one JSON object"),
        (lambda text: text.decode().encode("cp1252"), "(0xe5) is not UTF-8"),
        (lambda text: text.decode().encode("utf-16"), "line 1: The file is in UTF-16"),
        (lambda text: gzip.compress(text)[:-4], "line 21: The gzip file is cut short"),
        (lambda text: gzip.compress(text)[:-8] + bytes(8), "The gzip file is damaged"),
    ],
)
def test_a_damaged_file_is_explained(refused, lines, damage, message):
    assert message in str(refused(damage(encode(lines))))
