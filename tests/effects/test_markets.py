"""Approvals and readiness that a write takes, as each reader is told of them."""

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.access import SYSTEM, Role
from flexreg.days import day_of
from flexreg.reports.readiness import outlooks, readiness
from tests import builders as build
from tests import market_builders as market
from tests.builders import day, edit, make, period
from tests.calling import actor_for
from tests.effects.trying import UNSEEN, on, tried

BOTH = "Manual congestion and Automatic congestion"


def off_the_market(ready, days, products=BOTH):
    return f"The group Pool is not ready for the market of {ready.buyer} in {products} {days}."


@pytest.fixture
def stranger(world):
    """The provider's unit in the grid of a third operator."""
    operator = build.party(Role.SO, name="Tredje Nett")
    unit = build.unit(build.point(build.area(operator), world.end_user), name="Boiler")
    build.contract(unit, world.provider, world.end_user)
    return unit


def join(unit, group, start, end=None):
    days = period(start, end)
    return lambda actor: make(models.Membership, actor, unit_id=unit.id, group_id=group.id, **days)


@pytest.mark.parametrize("start", [0, 30])
def test_a_unit_from_another_grid_takes_the_group_off_the_market(world, ready, stranger, start):
    found = tried(world.provider, join(stranger, ready.group, start))

    assert found.lines == [
        "Tredje Nett is asked to prequalify the group Pool for its grid.",
        off_the_market(ready, f"from {on(start)}") + " It waits for Tredje Nett to prequalify it.",
    ]
    assert found.direct == []


def test_a_unit_from_a_grid_that_has_approved_takes_nothing(world, ready):
    unit = build.unit(world.point)
    build.contract(unit, world.provider, world.end_user)

    assert tried(world.provider, join(unit, ready.group, 0)).lines == []


def test_a_group_that_was_not_ready_loses_no_market(world, ready, stranger):
    market.grid_suspension(ready.group, world.operator)

    found = tried(world.provider, join(stranger, ready.group, 0))

    assert found.lines == ["Tredje Nett is asked to prequalify the group Pool for its grid."]


def test_a_market_that_the_same_write_first_gave_is_not_lost(world, ready, stranger):
    edit(ready.unit, status="inactive")

    def write(actor):
        edit(ready.unit, actor, status="active")
        join(stranger, ready.group, 0)(actor)

    assert not any("market" in line for line in tried(world.provider, write).lines)


def test_the_outlook_agrees_with_the_answer_for_each_day(world, ready, stranger):
    join(stranger, ready.group, 3, 6)(SYSTEM)
    edit(models.Membership.objects.get(unit=ready.unit), valid_to=day(9))
    market.group_suspension(ready.group, ready.buyer, [2])
    provider, outlook = actor_for(world.provider), outlooks([ready.group.id])[ready.group.id]

    for product, expected in {1: [0, 1, 2, 6, 7, 8], 2: []}.items():
        stretches = outlook.ready[ready.buyer.id, product]
        question = (provider, ready.group.id, ready.buyer.id, product)
        foreseen = [each for each in range(11) if any(day(each) in days for days in stretches)]
        asked = [each for each in range(11) if readiness(*question, day_of(day(each))).ready]
        assert foreseen == asked == expected


def test_an_operator_learns_of_readiness_only_in_its_own_market(world, ready):
    def refuse(actor):
        edit(ready.prequalification, status="not_approved", prequalified_at=None)

    lost = f"The group Pool loses its prequalification for the grid of {world.operator}."
    assert tried(world.operator, refuse).lines == [lost, UNSEEN]
    # The buyer reads the group but not its prequalifications, so not whom it waits for.
    assert tried(ready.buyer, refuse).lines == [off_the_market(ready, f"from {on(0)}"), UNSEEN]
    assert tried(world.rival, refuse).lines == [UNSEEN]


def test_a_party_that_reads_the_group_but_cannot_ask_for_readiness_is_not_told(world, ready):
    shared = {"content_object_id": ready.group.id, "party_id": world.market_operator.id}
    make(models.Grant, **shared)

    found = tried(world.market_operator, lambda actor: edit(ready.group, status="inactive"))

    assert found.lines == ["The group Pool is no longer active, so it cannot deliver.", UNSEEN]


def test_ending_the_last_members_contract_takes_the_group_off_from_that_day(world, ready):
    contract = models.Contract.objects.get()

    found = tried(world.provider, lambda actor: edit(contract, actor, valid_to=day(40)))

    assert found.lines[-1] == off_the_market(ready, f"from {on(40)}")


def test_an_end_user_who_moves_out_takes_the_group_off_the_market(world, ready):
    stay = models.PointEndUser.objects.get()

    found = tried(world.fiso, lambda actor: edit(stay, actor.trusted(), valid_to=day(5)))

    assert found.lines[-1] == off_the_market(ready, f"from {on(5)}")


def test_other_products_move_an_approval_to_another_market(world, ready):
    def move(actor):
        edit(ready.application, actor_for(ready.buyer), product_type_ids=[1, 3])

    assert tried(ready.buyer, move).lines == [
        f"The approval that the group Pool has from {ready.buyer} "
        "moves from Automatic congestion to Automatic voltage.",
        off_the_market(ready, f"from {on(0)}", "Automatic congestion"),
    ]
    assert tried(world.operator, move).lines == [UNSEEN]


def test_a_product_that_is_added_to_an_approval_is_told(ready):
    found = tried(ready.buyer, lambda by: edit(ready.application, by, product_type_ids=[1, 2, 3]))

    assert found.lines == [
        f"The approval that the group Pool has from {ready.buyer} "
        "also comes to cover Automatic voltage."
    ]


def test_other_products_in_an_application_that_is_not_approved_take_nothing(world):
    case = market.provider_application(world.provider, world.operator, (1, 2))

    assert tried(world.provider, lambda by: edit(case, by, product_type_ids=[1])).lines == []


def test_a_reopened_company_application_stays_in_force_but_closes_for_groups(world, ready):
    market.provider_application(world.provider, ready.buyer, (2, 3), "qualified")

    def reopen(actor):
        edit(ready.qualification, actor_for(ready.buyer), status="in_progress")

    found = tried(ready.buyer, reopen)

    assert found.lines == [
        f"The groups of {world.provider} can no longer apply to {ready.buyer} "
        "for Manual congestion."
    ]
    assert found.direct == []
    assert tried(world.rival, reopen).lines == [UNSEEN]


def test_a_refused_company_loses_its_approval_and_its_groups_their_market(world, ready):
    values = {"status": "not_qualified", "qualified_at": None}

    found = tried(ready.buyer, lambda actor: edit(ready.qualification, actor, **values))

    assert found.lines[0] == (
        f"{world.provider} loses the approval of {ready.buyer} "
        "for Manual congestion, Automatic congestion and Automatic voltage."
    )
    assert found.lines[-1] == off_the_market(ready, f"from {on(0)}")


def test_a_failed_validation_is_an_approval_that_ends(world, ready):
    def fail(actor):
        values = {"grid_validation_status": "validation_failed", "validated_at": None}
        edit(ready.unit, actor_for(world.operator), **values)

    assert tried(world.operator, fail).lines == [
        "The unit Charger loses its grid validation, and cannot deliver without it.",
        UNSEEN,
    ]
    assert tried(world.rival, fail).lines == [UNSEEN]


def test_new_technical_information_is_said_to_reset_a_decision(world):
    unit = edit(world.held_unit, grid_validation_status="incomplete_information")
    reset = [
        "The grid validation of the unit Charger goes back to pending, "
        "since its technical information changes."
    ]

    assert tried(world.provider, lambda by: edit(unit, by, ramp_rate=5)).lines == reset
    assert (
        tried(world.fiso, lambda by: edit(unit, by, grid_validation_status="pending")).lines == []
    )


def test_a_status_that_equipment_resets_in_the_same_save_is_told(world):
    unit, resource = world.held_unit, models.TechnicalResource.objects.get

    def decide(actor):
        edit(unit, actor, grid_validation_status="incomplete_information")

    def describe(actor):
        edit(resource(), actor, details="22 kW")

    [line] = tried(world.fiso, lambda actor: (decide(actor), describe(actor))).lines
    assert "goes back to pending" in line
    assert tried(world.fiso, lambda actor: (describe(actor), decide(actor))).lines == []


@pytest.mark.parametrize("kind", ["unit", "grid", "group", "provider"])
def test_a_new_suspension_is_told_to_those_who_read_it(world, ready, kind):
    operator, model, values, sentence = {
        "unit": (
            world.operator,
            models.UnitSuspension,
            {"unit_id": ready.unit.id},
            "the unit Charger, so it cannot deliver",
        ),
        "grid": (
            world.operator,
            models.GridSuspension,
            {"group_id": ready.group.id},
            "the group Pool from every market",
        ),
        "group": (
            ready.buyer,
            models.GroupSuspension,
            {"group_id": ready.group.id, "product_type_ids": [1, 2]},
            f"the group Pool for {BOTH}",
        ),
        "provider": (
            ready.buyer,
            models.ProviderSuspension,
            {"provider_id": world.provider.id, "product_type_ids": [1, 2]},
            f"{world.provider}, with all its groups, for {BOTH}",
        ),
    }[kind]

    def suspend(actor):
        make(model, actor_for(operator), reason="other", **values)

    line = f"{operator} suspends {sentence}."
    assert tried(operator, suspend).direct == [line]
    assert tried(world.provider, suspend).lines == [line, off_the_market(ready, f"from {on(0)}")]
    assert tried(world.rival, suspend).lines == [UNSEEN]


def test_lifting_a_suspension_or_approving_takes_nothing(world, ready):
    suspension = market.unit_suspension(ready.unit, world.operator)
    verified = {"status": "verified", "verified_at": timezone.now()}

    assert tried(world.operator, lambda actor: build.remove(suspension, actor)).lines == []
    assert tried(ready.buyer, lambda actor: edit(ready.application, actor, **verified)).lines == []
