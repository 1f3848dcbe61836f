"""What holds of any watch: what it forgets, what it costs, and how much it says."""

from contextlib import suppress

import pytest
from django.db import transaction
from django.utils import timezone, translation

from flexreg import actions, effects, models
from flexreg.access import CREATE, SYSTEM, UPDATE
from flexreg.actions import Write, write_many
from flexreg.actions.transactions import afterwards
from flexreg.effects import lines
from flexreg.refusals import Refusal
from tests import builders as build
from tests import market_builders as market
from tests.builders import day, edit, make, period
from tests.calling import actor_for
from tests.effects.trying import UNSEEN, cost, tried


def register(world):
    def write(actor):
        unit = build.unit(world.point, actor)
        values = {"provider_id": world.provider.id, "end_user_id": world.end_user.id}
        values |= {"unit_id": unit.id, "contract_reference": "K", **period(0, None)}
        make(models.Contract, actor, **values)
        make(models.TechnicalResource, actor, unit_id=unit.id, name="Element")
        edit(unit, actor, status="active")

    return write


def test_ordinary_writes_say_nothing_and_cost_little(world):
    unit, provider, operator = world.held_unit, world.provider, world.operator
    case = market.provider_application(provider, operator)
    idle = edit(build.unit(world.point), status="inactive")
    build.technical_resource(idle)
    letter = models.Notification.objects.filter(party=operator).earliest("id")
    validated = {"grid_validation_status": "validated", "validated_at": timezone.now()}
    group = {"name": "Pool", "bidding_zone": "NO1", "provider_id": provider.id}
    ordinary = [
        (provider, lambda actor: edit(unit, actor, name="Renamed"), 1),
        (provider, register(world), 0),
        (provider, lambda actor: make(models.Group, actor, **group), 0),
        (provider, lambda actor: market.comment(case, provider), 0),
        (operator, lambda actor: market.decide(case, "qualified", actor), 2),
        (operator, lambda actor: edit(unit, actor, **validated), 3),
        (world.fiso, lambda actor: edit(idle, actor, status="active"), 2),
        (operator, lambda actor: edit(letter, actor, acknowledged=True), 1),
    ]

    for party, write, queries in ordinary:
        found = tried(party, write)
        assert found.lines == []
        assert found.writes > 0
        assert cost(party, write) <= queries


def test_a_write_that_changes_nothing_stores_nothing(world):
    unit = world.held_unit

    found = tried(world.provider, lambda actor: edit(unit, actor, name=unit.name))

    assert (found.writes, found.versions) == (0, {})


def test_the_version_is_the_one_from_before_the_first_change(world):
    unit = world.held_unit

    def write(actor):
        edit(unit, actor, name="One")
        edit(unit, actor, name="Two")
        edit(
            make(models.TechnicalResource, actor, unit_id=unit.id, name="New"), actor, name="Newer"
        )

    found = tried(world.provider, write)

    assert found.versions == {models.ControllableUnit: {unit.id: unit.recorded_at}}
    assert found.additions == {models.TechnicalResource: [unit.id]}
    assert found.writes == 4


def test_what_a_savepoint_rolls_back_is_forgotten(world, ready):
    def write(actor):
        with actions.together(dry_run=True):
            edit(ready.unit, actor, status="inactive")
        with suppress(Refusal), actions.together():
            edit(ready.group, actor, status="inactive")
            edit(ready.group, actor, status="new")
        edit(ready.group, actor, name="Renamed")

    found = tried(world.provider, write)

    assert (found.lines, found.writes) == ([], 1)
    assert found.versions == {models.Group: {ready.group.id: ready.group.recorded_at}}


def test_what_follows_a_write_is_dropped_when_the_door_rolls_it_back(db):
    done = []
    for is_kept in (False, True):
        with actions.together():
            afterwards(lambda is_kept=is_kept: done.append(is_kept))
            transaction.set_rollback(not is_kept)

    assert done == [True]


def test_writes_after_the_watch_are_not_in_its_outcome(world):
    unit = world.held_unit
    with actions.together():
        with effects.watching(actor_for(world.provider)) as watch:
            edit(unit, name="Renamed")
        edit(unit, status="inactive")

        assert (watch.outcome().lines, watch.outcome().writes) == ([], 1)


def held_units(world, count, provider=None):
    units = [build.unit(world.point, name=f"Unit {number}") for number in range(count)]
    return [build.contract(unit, provider or world.provider, world.end_user) for unit in units]


def end_all(contracts):
    def write(actor):
        writes = [Write({"valid_to": day(5)}, contract.id) for contract in contracts]
        write_many(actor.trusted(), UPDATE, models.Contract, writes)

    return write


def test_lines_of_one_kind_are_capped_and_only_readable_ones_are_counted(world, monkeypatch):
    monkeypatch.setattr(lines, "MOST_OF_A_KIND", 2)
    contracts = [*held_units(world, 5), *held_units(world, 2, world.rival)]

    own = tried(world.provider, end_all(contracts))
    every = tried(world.fiso, end_all(contracts))

    assert own.lines[2:] == ["And 3 more of your own.", UNSEEN]
    assert own.direct == own.lines[:3]
    assert every.lines[2:] == ["And 5 more of that kind."]
    assert tried(world.fiso, end_all(contracts[::-1])).lines == every.lines


def test_lines_are_in_the_language_of_the_moment_that_they_are_asked_for(world):
    unit = world.held_unit
    with actions.together(), effects.watching(actor_for(world.provider)) as watch:
        edit(models.Contract.objects.get(unit=unit), valid_to=day(200))
        with translation.override("nb"):
            norwegian = watch.outcome().lines

        assert len(norwegian) == 1
        assert norwegian != watch.outcome().lines


@pytest.mark.parametrize("kind", ["contracts", "memberships", "units", "points", "provider"])
def test_the_queries_do_not_grow_with_the_rows(world, ready, kind):
    def more(count):
        """Units that are each the only member of a group on the market."""
        units = [build.unit(build.point(world.area, world.end_user)) for _each in range(count)]
        for unit in units:
            build.contract(unit, world.provider, world.end_user)
            build.technical_resource(unit)
            edit(unit, status="active", validated_at=timezone.now())
            build.membership(unit, group := build.group(world.provider))
            market.approve(edit(group, status="active"))
            market.group_application(group, ready.buyer, status="prequalified")

    model, values = {
        "contracts": (models.Contract, {"valid_to": day(5)}),
        "memberships": (models.Membership, {"valid_to": day(5)}),
        "units": (models.ControllableUnit, {"status": "inactive", "validated_at": day(0)}),
        "points": (models.PointArea, {"valid_to": day(5)}),
        "provider": (models.Party, {"status": "terminated"}),
    }[kind]

    def write(actor):
        rows = [world.provider] if model is models.Party else model.objects.all()
        write_many(SYSTEM, UPDATE, model, [Write(values, row.id) for row in rows])

    few = cost(world.fiso, write)
    more(4)

    assert cost(world.fiso, write) == few
    assert sum("is not ready" in line for line in tried(world.fiso, write).lines) == 5


def test_new_units_cost_no_queries_however_many(world):
    values = {"name": "New", "regulation_direction": "up", "maximum_available_capacity": 1}
    values["point_id"] = world.point.id

    def write(actor):
        write_many(actor, CREATE, models.ControllableUnit, [Write(values) for _each in range(30)])

    assert cost(world.provider, write) == 0
