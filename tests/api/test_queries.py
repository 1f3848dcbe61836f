"""The query language: operators, logic, `select` and `order`."""

from urllib.parse import parse_qsl

import pytest
from django.utils.http import urlencode

from flexreg import models
from tests import builders as build
from tests.calling import ok, path_of, refusal

UNITS = {
    "a": {
        "name": "Nord SP",
        "maximum_available_capacity": 10,
        "minimum_duration": 5,
        "start_date": "2024-01-01",
        "validated_at": "2024-07-01",
    },
    "b": {"name": "nordøst", "maximum_available_capacity": 50.5, "minimum_duration": 10},
    "c": {"name": 'Pump (5", v1.2)', "maximum_available_capacity": 10, "ramp_rate": 0.001},
    "d": {"name": "it's {50%\\", "maximum_available_capacity": 200, "regulation_direction": "down"},
}


@pytest.fixture
def ask(fiso):
    """Lists a resource by a query string in which nothing needs escaping but `&`."""

    def ask(resource, query):
        pairs = parse_qsl(query.replace("%", "%25").replace("+", "%2B"), keep_blank_values=True)
        return fiso.get(f"{resource}?{urlencode(pairs)}")

    return ask


@pytest.fixture
def find(world, fiso, ask):
    """The letters of the units that a query finds, in the order of the answer."""
    shared = {"accounting_point_id": world.point.id, "regulation_direction": "up"}
    letters = {
        ok(fiso.post("controllable_unit", **shared | values))["id"]: letter
        for letter, values in UNITS.items()
    }
    # An update moves a row to the end of its table, so the order of ids must be asked for.
    ok(fiso.patch(f"controllable_unit/{min(letters)}", recovery_duration=1))
    return lambda query: "".join(letters[row["id"]] for row in ok(ask("controllable_unit", query)))


def _nested(depth):
    return "and=(" + "or(" * (depth - 1) + "minimum_duration.eq.5" + ")" * depth


FINDINGS = {
    "comparisons": {
        "minimum_duration=eq.5": "a",
        "minimum_duration=gt.5": "b",
        "minimum_duration=gte.5": "ab",
        "minimum_duration=lt.10": "a",
        "minimum_duration=lte.10": "ab",
        "minimum_duration=gt.-1": "ab",
        "regulation_direction=neq.up": "d",
        "regulation_direction=eq.sideways": "",
        "maximum_available_capacity=gt.50.499": "bd",
        "ramp_rate=eq.0.001": "c",
        "start_date=lt.2024-01-02": "a",
        "validated_at=eq.2024-06-30T22:00:00Z": "a",
        "validated_at=eq.2024-07-01 Europe/Oslo": "a",
        "validated_at=gt.2024-07-01T00:00+2": "",
        "validated_at=lt.9999-12-31": "a",
        'name=eq.Pump (5", v1.2)': "c",
        "name=eq.it's {50%\\": "d",
        "name=eq.": "",
    },
    "any and all": {
        "name=like(any).{Nord*,Pump*}": "ac",
        "name=ilike(all).{*nord*, *øst}": "b",
        'name=not.like(any).{"Pump (5\\", v*",it*}': "ab",
        "regulation_direction=eq(all).{down}": "d",
        "minimum_duration=gt(any).{5,20}": "b",
        "minimum_duration=not.eq(any).{5}": "b",
        "minimum_duration=eq(any).{}": "",
        "minimum_duration=lte(all).{}": "abcd",
        "or=(name.like(any).{Nord*,it*},ramp_rate.not.is.NULL)": "acd",
    },
    "a space after a comma counts only in free text": {
        "regulation_direction=in.(sideways, down)": "d",
        "maximum_available_capacity=in.(50.5 , 200)": "bd",
        "start_date=in.(2023-01-01, 2024-01-01)": "a",
        'name=in.("Nord SP", "Pump (5\\", v1.2)")': "ac",
        "name=in.(Nord SP, nordøst)": "a",
    },
    "a value alone means eq": {
        "regulation_direction=down": "d",
        "maximum_available_capacity=50.5": "b",
        "name=Nord SP": "a",
        "is_small=false": "bd",
    },
    "null fails a comparison even when negated": {
        "minimum_duration=neq.5": "b",
        "minimum_duration=not.eq.5": "b",
        "minimum_duration=not.gt.5": "a",
        "minimum_duration=not.in.(5)": "b",
        "grid_validation_notes=not.like.x": "",
        "not.or=(minimum_duration.eq.5)": "b",
        "minimum_duration=isdistinct.5": "bcd",
        "minimum_duration=not.isdistinct.5": "a",
    },
    "patterns": {
        "name=like.Nord": "",
        "name=like.Nord*": "a",
        "name=like.%ord%": "ab",
        "name=ilike.nord*sp": "a",
        "name=ilike.NORDØST": "b",
        "name=like._ord_SP": "a",
        "name=not.ilike.nord*": "cd",
        "name=like.*\\": "d",
    },
    "in": {
        "minimum_duration=in.(5,10,15)": "ab",
        "minimum_duration=in.()": "",
        "name=in.()": "",
        "name=not.in.()": "abcd",
        "maximum_available_capacity=in.(50.5,200)": "bd",
        "validated_at=in.(2024-07-01,2025-01-01)": "a",
        'name=in.(Nord SP,"Pump (5\\", v1.2)")': "ac",
        "name=in.(it's {50%\\,nordøst)": "bd",
    },
    "is": {
        "minimum_duration=is.null": "cd",
        "minimum_duration=is.not_null": "ab",
        "minimum_duration=not.is.null": "ab",
        "is_small=is.true": "ac",
        "is_small=is.false": "bd",
        "is_small=not.is.true": "bd",
    },
    "logic": {
        "is_small=is.true&minimum_duration=is.null": "c",
        "maximum_available_capacity=gt.10&maximum_available_capacity=lt.200": "b",
        "or=(minimum_duration.eq.5,ramp_rate.not.is.null)": "ac",
        "and=(is_small.is.true,minimum_duration.is.null)": "c",
        "not.and=(is_small.is.true,minimum_duration.is.null)": "abd",
        "or=(name.like.it*,and(is_small.is.true,not.or(ramp_rate.is.null)))": "cd",
        "or=(name.like.N*,name.like.n*)&or=(is_small.is.false)": "b",
        'or=(name.eq."Pump (5\\", v1.2)",minimum_duration.in.(10,11))': "bc",
        'or=(name.in.("Pump (5\\", v1.2)",x),name.eq.it\'s {50%\\)': "cd",
        "or=(name.eq.},name.eq.nordøst)": "b",
        _nested(10): "a",
    },
    "order": {
        "": "abcd",
        "order=id.desc": "dcba",
        "order=maximum_available_capacity": "acbd",
        "order=maximum_available_capacity.desc": "dbac",
        "order=maximum_available_capacity.asc,id.desc": "cabd",
        "order=minimum_duration": "abcd",
        "order=minimum_duration.desc": "cdba",
        "order=minimum_duration.nullsfirst": "cdab",
        "order=minimum_duration.desc.nullslast": "bacd",
        "order=is_small": "bdac",
    },
}


@pytest.mark.parametrize("subject", FINDINGS)
def test_a_query_finds_its_rows(find, subject):
    assert {query: find(query) for query in FINDINGS[subject]} == FINDINGS[subject]


def test_arrays_are_filtered_by_what_they_hold(world, ask):
    for product_type in (1, 2, 3):
        build.make(models.Purchase, operator_id=world.operator.id, product_type_id=product_type)
    parties = {"operator_id": world.operator.id, "provider_id": world.provider.id}
    for types in ([1], [1, 2], [3]):
        build.make(models.ProviderApplication, product_type_ids=types, **parties)

    for query, found in {
        "product_type_ids=cs.{2,1}": [[1, 2]],
        "product_type_ids=cd.{1,3}": [[1], [3]],
        "product_type_ids=ov.{2,3}": [[1, 2], [3]],
        "product_type_ids=eq.{1}": [[1]],
        "product_type_ids=not.cs.{1}": [[3]],
        "product_type_ids=ov.{}": [],
        "or=(product_type_ids.cs.{1,2},product_type_ids.eq.{3})": [[1, 2], [3]],
    }.items():
        rows = ok(ask("service_provider_product_application", query))
        assert [row["product_type_ids"] for row in rows] == found, query


def test_an_array_of_text_takes_plain_and_quoted_values(world, ask):
    membership = build.member(world.provider, scopes=["read:data", "use:auth"])
    build.member(world.provider)
    rows = ok(ask("party_membership", 'scopes=ov.{"a,b",use:auth}&scopes=cs.{"read:data"}'))
    assert [row["id"] for row in rows] == [membership.id]


BAD_QUERIES = {
    "controllable_unit": [
        *("colour=red", "=1", "name__contains=a", "created_by_party_id=1", "format=json"),
        *("name=near.x", "name=EQ.x", "name=not.not.eq.x", "name=cs.{a}", "id=like.1*"),
        *("id=", "id=eq.x", "id=eq.1.5", f"id=eq.{2**63}", "id=eq." + "9" * 5000, "id=eq.²"),
        *("ramp_rate=eq.NaN", "ramp_rate=gt.1e999999", "is_small=eq.maybe", "name=is.true"),
        *("start_date=eq.2024-02-30", "validated_at=gt.now", "validated_at=gt.0001-01-01"),
        *("name=eq.\0", "name=in.(\0)", "\0=1", "or=(\0.eq.1)", "order=\0", "select=\0"),
        *("id=in.1,2", "id=in.(1", "id=in.(1,)", "id=in.(1))", "name=is.nothing"),
        *("or=", "or=()", "or=id.eq.1", "or=(id.1)", "or=(colour.eq.1)", "or=(id.eq.1,or(id.eq.2)"),
        *(_nested(11), _nested(2000), "or=" + "(" * 5000, "&".join(["id=gt.0"] * 1001)),
        *("order=colour", "order=id.up", "order=id.nullsfirst.desc", "order=-id", "order=id,"),
        *("select=colour", "select=id,", "select=a:b:id", "select=id::text", "select=a:*"),
        *("limit=-1", "limit=1.5", "limit=ten", "offset=-1", "offset=1e3"),
    ],
    "party_membership": [
        "scopes=cs.read:data",
        "scopes=like.r*",
        "scopes=in.(a)",
        "scopes=cs.{\0}",
    ],
    "service_provider_product_application": ["product_type_ids=cs.{a}", "product_type_ids=1"],
    "entity_client": ["client_secret_hash=like.*"],
    "event": ["data=eq.{", "data=cs." + "[" * 5000, 'data=eq."\\u0000"', 'data=eq."\\ud800"'],
}


@pytest.mark.parametrize("resource", BAD_QUERIES)
def test_a_bad_query_is_400(ask, resource):
    for query in BAD_QUERIES[resource]:
        assert refusal(ask(resource, query)) == 400, query[:60]


def test_select_gives_only_its_keys(world, fiso):
    whole = ok(fiso.read(world.unit))
    many = [f"k{number}" for number in range(1700)]
    for select, row in {
        "name,id": {"name": "Charger", "id": world.unit.id},
        "title:name,name,small:is_small": {"title": "Charger", "name": "Charger", "small": True},
        "*": whole,
        "": whole,
        "*,title:name": whole | {"title": "Charger"},
        ",".join(f"{key}:name" for key in many): dict.fromkeys(many, "Charger"),
    }.items():
        assert fiso.rows("controllable_unit", select=select) == [row]
        assert ok(fiso.get(path_of(world.unit), select=select)) == row


def test_select_shapes_the_answer_to_a_write_and_a_bad_one_stops_it(world, fiso):
    body = {"name": "Tank", "controllable_unit_id": world.unit.id}
    assert refusal(fiso.post("technical_resource?select=colour", **body)) == 400
    assert fiso.rows("technical_resource") == []
    assert ok(fiso.post("technical_resource?select=name", **body)) == {"name": "Tank"}
    assert ok(fiso.patch(f"{path_of(world.unit)}?select=a:name", name="Pump")) == {"a": "Pump"}
