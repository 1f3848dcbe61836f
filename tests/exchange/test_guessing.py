"""An import's preview tells a provider nothing about a unit that another has changed since."""

import pytest

from flexreg import models
from flexreg.exchange.portfolio import importing
from tests import builders as build
from tests.actions.signing import move_out
from tests.exchange.spreadsheets import blamed, bring_in, counts, exported, on


@pytest.fixture
def lost(world, clock):
    """The provider's former unit, which the rival holds and has changed throughout."""
    unit = world.held_unit
    build.contract(unit, world.rival, world.end_user, 1)
    clock.advance(2)
    build.technical_resource(unit, name="Their element", details="Their details")
    build.remove(models.TechnicalResource.objects.earliest("id"))
    return build.edit(unit, name="Theirs", maximum_available_capacity=77, status="inactive")


def switch(world, unit, start=20):
    return {
        "uuid": unit.business_id,
        "accounting_point": f"'{world.point.business_id}",
        "end_user": world.end_user.entity.business_id,
        "contract_reference": "Back",
        "valid_from": on(start),
    }


def preview(world, *rows):
    report = bring_in(world.provider, list(rows), dry_run=True)
    return counts(report), report.problems


GUESSES = [
    ("maximum_available_capacity", 77, 78),
    ("name", "Theirs", "Wrong"),
    ("status", "Inactive", "Terminated"),
    ("resource", "Their element", "Wrong"),
    ("details", "Their details", "Wrong"),
]


@pytest.mark.parametrize("has_left", [False, True], ids=["held", "free again"])
def test_a_right_guess_is_refused_as_a_wrong_one(world, lost, has_left):
    if has_left:
        build.edit(models.Contract.objects.get(provider=world.rival), valid_to=build.day(0))
    for row in ({"uuid": lost.business_id}, switch(world, lost)):
        for column, right, wrong in GUESSES:
            outcome = preview(world, row | {column: right})
            assert outcome == preview(world, row | {column: wrong})
            assert outcome[0] == (0, 0, 0, 1)


def test_taking_an_abandoned_unit_from_today_confirms_no_guess_either(world, lost):
    move_out(world, 0)
    row = switch(world, lost, 0) | {"end_user": world.other_end_user.entity.business_id}
    assert preview(world, row) == ((0, 1, 0, 0), [])
    for column, right, wrong in GUESSES:
        outcome = preview(world, row | {column: right})
        assert outcome == preview(world, row | {column: wrong})
        assert outcome[0] == (0, 0, 0, 1)


def test_the_refusal_does_not_tell_that_equipment_has_been_removed(world, lost):
    report = bring_in(world.provider, [switch(world, lost) | {"resource": "Coil"}])
    assert blamed(report) == [(2, "Technical resource", "CU-SP003")]
    assert "Change only its contract and group" in report.problems[0].sentence


def test_the_values_that_it_last_saw_import_as_unchanged_and_go_with_a_switch(world, lost):
    assert counts(bring_in(world.provider, exported(world.provider, "xlsx"))) == (0, 0, 1, 0)

    seen = {"name": "Charger", "status": "Active", "maximum_available_capacity": 11}
    seen |= {"resource": "Element", "group": world.group.name}
    assert counts(bring_in(world.provider, [switch(world, lost) | seen])) == (0, 1, 0, 0)
    assert models.ControllableUnit.objects.get().name == "Theirs"
    assert models.Membership.objects.get().valid_from == build.day(20)


@pytest.mark.parametrize("batch", [1, 1000])
def test_a_later_row_does_not_find_the_unit_by_the_rivals_name(world, lost, monkeypatch, batch):
    monkeypatch.setattr(importing, "BATCH", batch)

    def with_a_row_named(name):
        described = {"regulation_direction": "Up", "maximum_available_capacity": 1}
        point = {"accounting_point": f"'{world.point.business_id}"}
        return preview(world, switch(world, lost), point | described | {"name": name})

    assert with_a_row_named("Theirs") == with_a_row_named("Wrong") == ((1, 1, 0, 0), [])
    assert "same unit" in with_a_row_named("Charger")[1][0].sentence
