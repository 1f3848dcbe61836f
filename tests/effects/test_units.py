"""What is said of units that stop, leave a group, or cannot deliver."""

import pytest

from flexreg import models
from tests import builders as build
from tests.builders import day, edit, make, period, remove
from tests.effects.trying import UNSEEN, on, tried


def take(world, unit, provider):
    values = {"provider_id": provider.id, "end_user_id": world.end_user.id, **period(0, None)}
    return lambda by: make(models.Contract, by, unit_id=unit.id, contract_reference="K", **values)


@pytest.mark.parametrize(
    ("status", "line"),
    [
        ("inactive", "The unit Charger is no longer active, so it cannot deliver."),
        (
            "terminated",
            "The unit Charger is terminated. Only the register's operator can undo that.",
        ),
    ],
)
def test_a_unit_that_leaves_active_is_told(world, status, line):
    unit = world.held_unit

    assert tried(world.provider, lambda actor: edit(unit, actor, status=status)).direct == [line]
    found = tried(world.fiso, lambda actor: edit(unit, actor, status=status))
    assert (found.lines, found.direct) == ([line], [])
    assert tried(world.rival, lambda actor: edit(unit, status=status)).lines == [UNSEEN]


def test_a_former_provider_is_told_nothing_of_a_later_version(world, clock):
    unit = world.held_unit
    edit(models.Contract.objects.get(), valid_to=day(1))
    clock.advance(5)
    edit(unit, name="A rival's name")

    found = tried(world.provider, lambda actor: edit(unit, status="inactive"))

    assert (found.lines, found.versions) == ([UNSEEN], {})


def test_a_contract_that_is_only_tried_does_not_open_the_unit(world):
    unit = edit(world.unit, grid_validation_status="incomplete_information")
    resource = build.technical_resource(unit)
    edit(unit, grid_validation_status="incomplete_information")

    def write(actor):
        take(world, unit, world.rival)(actor)
        edit(resource, actor, details="New")

    found = tried(world.rival, write)

    assert (found.lines, found.versions) == ([UNSEEN], {})


def test_a_membership_that_is_shortened_or_deleted_is_told(world):
    membership = build.membership(world.held_unit, world.group, start=0, end=50)

    shortened = tried(world.provider, lambda actor: edit(membership, actor, **period(1, 10)))
    deleted = tried(world.provider, lambda actor: remove(membership, actor))

    out = "The unit Charger is out of the group Pool"
    assert shortened.lines == [f"{out} on {on(0)} and from {on(10)} to {on(49)}."]
    assert deleted.lines == deleted.direct == [f"{out} from {on(0)} to {on(49)}."]
    assert deleted.versions == {models.Membership: {membership.id: membership.recorded_at}}
    assert tried(world.rival, lambda actor: remove(membership)).lines == [UNSEEN]
    assert tried(world.provider, lambda by: edit(membership, by, valid_to=None)).lines == []


def test_removing_an_active_units_last_equipment_is_a_warning(world):
    second = build.technical_resource(world.held_unit)
    first = models.TechnicalResource.objects.earliest("id")

    assert tried(world.provider, lambda actor: remove(second, actor)).lines == []
    remove(second)
    found = tried(world.provider, lambda actor: remove(first, actor))
    assert found.lines == ["The unit Charger stays active, but has no technical resource left."]
    assert found.direct == []
    assert tried(world.rival, lambda actor: remove(first)).lines == [UNSEEN]
    edit(world.held_unit, status="inactive")
    assert tried(world.provider, lambda actor: remove(first, actor)).lines == []


def test_taking_over_a_terminated_unit_is_a_warning_that_names_it_only_to_its_readers(world):
    write = take(world, edit(world.unit, status="terminated"), world.rival)

    undo = "is terminated, and only the register's operator can undo that."
    assert tried(world.rival, write).lines == [f"A unit that is taken over {undo}"]
    assert tried(world.fiso, write).lines == [f"The unit Charger {undo}"]
    assert tried(world.provider, lambda actor: write(actor.trusted())).lines == []


def test_putting_a_terminated_unit_in_a_group_is_a_warning(world):
    unit, group = edit(world.held_unit, status="terminated"), world.group

    def join(actor):
        build.membership(unit, group)

    assert tried(world.provider, join).lines == [
        "The unit Charger is terminated, so it adds nothing to the group Pool."
    ]
    assert tried(world.rival, join).lines == []
