"""Search finds the same units by the index of names as by reading every name."""

from importlib import import_module

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from flexreg import models, projections
from flexreg.reports import search
from tests import builders as build
from tests.calling import actor_for

NAMES = ["Elbillader, Blåbærstien 12", "Varmtvann 50%", "Straße_7", "Batteri i garasjen"]


@pytest.fixture(params=[False, True], ids=["reading", "by index"])
def found(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(search, "SAMPLE", 1)

    def found(party, text):
        actor = actor_for(party)
        with CaptureQueriesContext(connection) as queries:
            names = sorted(unit.name for unit in search.search_units(actor, text))
        is_indexed = any("unit_name" in query["sql"] for query in queries)
        assert is_indexed == (request.param and len(text) >= 3)
        return names

    return found


def test_any_part_of_a_name_finds_it_in_any_case(world, found):
    for name in NAMES:
        build.unit(world.point, name=name)

    for text in ["lader", "BLÅBÆR", "r, blåbærstien 1", "12"]:
        assert found(world.fiso, text) == [NAMES[0]]
    assert found(world.fiso, "50%") == [NAMES[1]]
    assert found(world.fiso, "ße_") == [NAMES[2]]
    for text in ["lader blåbær", "B%n", "i_g", "terter"]:
        assert found(world.fiso, text) == []


def test_a_party_finds_only_the_name_that_it_sees(world, clock, found):
    unit = build.unit(world.point, name="First name")
    build.contract(unit, world.provider, world.end_user)
    build.edit(unit, name="Second name")
    build.contract(unit, world.rival, world.end_user, 20)
    clock.advance(21)
    build.edit(unit, name="Third name")

    for party, seen in [(world.provider, "Second name"), (world.rival, "Third name")]:
        for name in ["First name", "Second name", "Third name"]:
            assert found(party, name) == ([name] if name == seen else [])


def test_an_identifier_finds_only_a_unit_that_the_party_sees(world):
    unit = world.held_unit
    for party, seen in [(world.provider, [unit.id]), (world.rival, [])]:
        found = search.search_units(actor_for(party), unit.business_id)
        assert [each.id for each in found] == seen


def test_more_matches_than_are_listed_are_all_found(world, found, monkeypatch):
    monkeypatch.setattr(search, "MOST_LISTED", 1)
    for number in range(3):
        build.unit(world.point, name=f"Heater {number}")

    assert found(world.fiso, "heater") == ["Heater 0", "Heater 1", "Heater 2"]


def test_the_migration_indexes_the_names_that_were_stored_before_it(world):
    build.edit(world.held_unit, name="Renamed")
    models.UnitName.objects.all().delete()
    assert "unit_name" in projections.drifted()

    connection.cursor().execute(import_module("flexreg.migrations.0004_unit_names").FILL)

    assert projections.drifted() == {}


@pytest.mark.parametrize("many", [1, 100])
def test_a_hidden_match_runs_the_same_queries_as_no_match(world, monkeypatch, many):
    monkeypatch.setattr(search, "SAMPLE", many)
    hidden, empty_point = world.held_unit, build.point(world.area)
    reference = models.Contract.objects.get().contract_reference
    own = build.unit(build.point(world.area, world.end_user), name="Own")
    build.contract(own, world.rival, world.end_user)
    actor = actor_for(world.rival)

    def queries(text):
        with CaptureQueriesContext(connection) as taken:
            assert not search.search_units(actor, text)
        return ["unit_name" in query["sql"] for query in taken]

    assert queries(hidden.business_id) == queries("00000000-0000-4000-8000-000000000000")
    assert queries(world.point.business_id) == queries(empty_point.business_id)
    assert queries(hidden.name) == queries(reference) == queries("Nothing")
    assert any(queries(hidden.name)) == (many == 1)
