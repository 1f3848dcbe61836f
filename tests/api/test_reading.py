"""`embed`, `valid_at`, `as_of` and CSV."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg.access import READ, Role, may
from flexreg.api import reading
from flexreg.api.editions import V0_API
from flexreg.api.relations import relations
from tests import builders as build
from tests.api.full_register import fill
from tests.calling import Caller, ok, path_of, refusal

UNITS, CONTRACTS = "controllable_unit", "controllable_unit_service_provider"


@pytest.fixture
def callers(db, clock):
    return {caller.actor.role: caller for caller in fill().values()}


@pytest.mark.parametrize("role", [Role.SP, Role.SO, Role.EU, Role.MO, Role.FISO])
def test_every_relation_embeds_just_what_its_own_list_gives(callers, role):
    caller = callers[role]
    lists = {
        name: caller.rows(name) if may(caller.actor, READ, resource.model) else []
        for name, resource in V0_API.resources.items()
        if not resource.is_history
    }
    embedded = 0
    for name in filter(lists.get, lists):
        for relation_name, relation in relations(V0_API.resources[name]).items():
            assert relation_name not in V0_API.resources[name].fields
            ours, theirs = (
                next(key for key, field in resource.fields.items() if field.attribute == attribute)
                for resource, attribute in (
                    (V0_API.resources[name], relation.ours),
                    (relation.target, relation.theirs),
                )
            )
            rows = caller.rows(name, embed=relation_name)
            for row in rows:
                related = [
                    each for each in lists[relation.target.name] if each[theirs] == row[ours]
                ]
                expected = related if relation.is_many else next(iter(related), None)
                assert row[relation_name] == expected, (name, relation_name)
                embedded += len(related)
            matched = [row for row in rows if row[relation_name]]
            assert caller.rows(name, embed=f"{relation_name}!") == matched, (name, relation_name)
    assert embedded > 10


def test_embeds_nest_with_one_query_for_each_relation(callers):
    embed = "accounting_point!(bidding_zone),technical_resource"

    def queries(**query):
        with CaptureQueriesContext(connection) as taken:
            return callers[Role.FISO].rows(UNITS, select="name", **query), len(taken)

    (rows, with_embeds), (_rows, without) = queries(embed=embed), queries()
    assert with_embeds == without + 3
    assert list(rows[0]) == ["name", "accounting_point", "technical_resource"]
    assert rows[0]["accounting_point"]["bidding_zone"][0]["bidding_zone"] == "NO1"
    # The zones are FISO's alone, so to a provider no point has one.
    assert callers[Role.SP].rows(UNITS, embed="accounting_point!(bidding_zone!)") == []


@pytest.mark.parametrize(
    "embed",
    [
        *("nothing", "suspension(", "suspension()", "suspension,", "suspension!!", "suspension)"),
        "suspension,suspension",
        "suspension(controllable_unit(suspension(comment)))",
    ],
)
def test_a_bad_embed_is_named(world, embed):
    answer = Caller(world.provider).get(UNITS, embed=embed)
    assert (refusal(answer), list(answer.json()["errors"])) == (400, ["embed"])


def test_an_embed_needs_its_own_scope(world):
    caller = Caller(world.provider)
    caller.actor = replace(caller.actor, scopes=(f"read:data:{UNITS}",))
    assert caller.rows(UNITS) == []
    assert refusal(caller.get(UNITS, embed="technical_resource")) == 403
    assert refusal(caller.get(UNITS, as_of="2026-01-01")) == 403


def test_too_many_embedded_rows_are_refused(callers, monkeypatch):
    monkeypatch.setattr(reading, "MAX_EMBEDDED", 1)
    answer = callers[Role.FISO].get("party", embed="entity")
    assert "more than 1 rows" in answer.json()["message"]


def test_who_held_a_unit_on_one_day_as_it_was_known_on_another(world, clock):
    unit = world.held_unit
    clock.advance(2)
    build.contract(unit, world.rival, world.end_user, start=20)
    fiso = Caller(world.fiso)

    def holders(day, **query):
        rows = fiso.rows(CONTRACTS, valid_at=build.day(day).isoformat(), **query)
        return [row["service_provider_id"] for row in rows]

    assert [holders(-200), holders(19), holders(20)] == [[], [world.provider.id], [world.rival.id]]
    yesterday = build.day(-1).isoformat()
    assert holders(20, as_of=yesterday) == [world.provider.id]

    query = {"embed": "service_provider", "service_provider.valid_at": build.day(20).isoformat()}
    now, then = (ok(fiso.get(path_of(unit), **query | each)) for each in ({}, {"as_of": yesterday}))
    assert [row["service_provider_id"] for row in now["service_provider"]] == [world.rival.id]
    assert [row["service_provider_id"] for row in then["service_provider"]] == [world.provider.id]


def test_as_of_reaches_no_version_outside_the_callers_periods(world, clock):
    unit = build.unit(world.point, name="Before")
    build.contract(unit, world.provider, world.end_user, start=2, end=4)
    for name in ("During", "After"):
        clock.advance(1 if name == "During" else 5)
        build.edit(unit, name=name)
    clock.advance(2)

    def names(party):
        days = (build.day(day).isoformat() for day in (-9, -7, -5, 0))
        return [[row["name"] for row in Caller(party).rows(UNITS, as_of=day)] for day in days]

    assert names(world.fiso) == [[], ["Before"], ["During"], ["After"]]
    # For all that a former provider may know, its last version is still the current one.
    assert names(world.provider) == [[], [], ["During"], ["During"]]
    assert names(world.rival) == [[], [], [], []]


@pytest.mark.parametrize(
    ("resource", "name", "value"),
    [
        (CONTRACTS, "valid_at", "soon"),
        (CONTRACTS, "as_of", ""),
        (UNITS, "valid_at", "2027-01-01"),
        (UNITS, "service_provider.valid_at", "2027-01-01"),
        ("entity", "as_of", "2027-01-01"),
    ],
)
def test_a_time_that_is_bad_or_out_of_place_is_named(world, resource, name, value):
    answer = Caller(world.fiso).get(resource, **{name: value})
    assert (refusal(answer), list(answer.json()["errors"])) == (400, [name])


def test_csv_holds_the_same_page_with_formulas_as_text(world):
    for name in ("=1+1", 'A, "B"', "C"):
        build.unit(world.point, name=name, maximum_available_capacity=Decimal("2.50"))
    fiso = Caller(world.fiso)
    query = {"select": "name,kw:maximum_available_capacity,is_small,validated_at", "limit": 2}
    answer = fiso.get(UNITS, {"Accept": "text/csv", "Prefer": "count=exact"}, **query)
    assert (answer.status_code, answer["Content-Range"]) == (206, "0-1/3")
    assert list(csv.reader(io.StringIO(b"".join(answer).decode()))) == [
        ["name", "kw", "is_small", "validated_at"],
        ["'=1+1", "2.5", "true", ""],
        ['A, "B"', "2.5", "true", ""],
    ]
    assert len(ok(fiso.get(UNITS, {"Accept": "application/json, text/csv;q=0.5"}))) == 3
    nothing = Caller(world.rival).get(UNITS, {"Accept": "text/csv"}, select="id")
    assert b"".join(nothing) == b"id\r\n"
