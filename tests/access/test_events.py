"""Who reads which event."""

import pytest
from django.utils import timezone

from flexreg import models
from flexreg.access import Role, event_shortcut, visible
from flexreg.access.actor import MARKET_PARTIES
from flexreg.actions.clock import set_to
from flexreg.models.compiled import _with_blanks
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, actor_for, ok, path_of, refusal
from tests.market_cases import CASES

proves = pytest.mark.proves


def seen(party, *rows):
    """The actions of the events that a party reads: a list for each row, or of the one row."""
    events = Caller(party).rows("event")
    actions = [
        [
            event["type"].rpartition(".")[2]
            for event in events
            if (event["subject"] or event["source"]) == f"/{path_of(row)}"
        ]
        for row in rows
    ]
    return actions if len(rows) > 1 else actions[0]


def look_up(unit, party):
    return models.Event.objects.create(
        time=timezone.now(),
        type="no.elhub.flex.controllable_unit.lookup",
        source=f"/{path_of(unit)}",
        data={"requesting_party_name": party.name},
    )


def move_in(world, days):
    """The other end user takes over the world's accounting point."""
    build.edit(models.PointEndUser.objects.get(point=world.point), valid_to=build.day(days))
    stay = {"end_user_id": world.other_end_user.id, **build.period(days, None)}
    build.make(models.PointEndUser, point_id=world.point.id, **stay)


@proves("EVENT-FISO001")
def test_fiso_reads_every_event_and_changes_none(world):
    market.comment(CASES["CUS"](world), world.provider)
    lookup = look_up(world.held_unit, world.rival)
    fiso = Caller(world.fiso)

    assert fiso.ids("event") == sorted(models.Event.objects.values_list("id", flat=True))
    assert refusal(fiso.patch(lookup)) == refusal(fiso.delete(lookup)) == 405
    assert refusal(fiso.post("event")) == 405


def test_page_of_ten_thousand_events_is_served_in_full(world):
    fiso = Caller(world.fiso)
    event = {"time": timezone.now(), "type": "no.elhub.flex.party.update", "source": "/party/1"}
    models.Event.objects.bulk_create(models.Event(**event) for _ in range(10_000))

    assert len(fiso.ids("event", limit=10_000)) == 10_000


@proves("EVENT-EU001", "EVENT-COM001")
def test_lookup_is_read_by_the_end_user_of_that_time_and_by_no_provider_or_operator(world, clock):
    unit = world.held_unit
    move_in(world, 10)
    earlier = look_up(unit, world.provider)
    clock.advance(10)
    later = look_up(unit, world.operator)

    def lookups(party):
        return Caller(party).ids("event", type="like.*.lookup")

    assert lookups(world.end_user) == [earlier.id]
    assert lookups(world.other_end_user) == [later.id]
    assert lookups(world.provider) == lookups(world.operator) == []
    assert ok(Caller(world.end_user).read(earlier))["data"] == earlier.data
    assert refusal(Caller(world.provider).read(earlier)) == 404


@proves("EVENT-EU001", "EVENT-EU003")
def test_end_user_reads_the_events_of_a_unit_and_its_resources_from_its_own_time(world, clock):
    unit = world.unit
    removed = build.technical_resource(unit)
    build.remove(removed)
    move_in(world, 10)
    clock.advance(10)
    build.edit(unit, name="Renamed")
    added = build.technical_resource(unit)

    rows = (unit, removed, added)
    assert seen(world.end_user, *rows) == [["create"], ["create", "delete"], []]
    # The unit's first version was still current when it moved in.
    assert seen(world.other_end_user, *rows) == [["create", "update"], [], ["create"]]


@proves("EVENT-EU003")
def test_end_user_reads_a_deletion_in_its_first_instant_of_a_resource_it_never_saw(world, clock):
    resource = build.technical_resource(world.unit)
    move_in(world, 10)
    clock.advance(10)
    with set_to(build.day(0)):
        build.remove(resource)

    assert Caller(world.other_end_user).versions(resource) == []
    assert seen(world.other_end_user, resource) == ["delete"]


@proves("EVENT-EU002")
def test_end_user_reads_contract_events_from_its_own_time_even_of_its_successors(world, clock):
    move_in(world, 10)
    contract = build.contract(world.unit, world.provider, world.other_end_user, start=20)
    clock.advance(10)
    build.edit(contract, contract_reference="Changed")

    assert not Caller(world.end_user).sees(contract)
    assert seen(world.end_user, contract) == ["create"]


@proves("EVENT-COM001")
def test_provider_reads_the_events_of_the_versions_that_its_contract_overlaps(world, clock):
    unit = world.unit
    resource = build.technical_resource(unit)
    build.edit(unit, name="Second")
    assert seen(world.provider, unit, resource) == [[], []]

    build.contract(unit, world.provider, world.end_user, start=1, end=10)
    clock.advance(10)
    build.edit(unit, name="Third")
    build.remove(resource)

    assert seen(world.provider, unit, resource) == [["update"], ["create"]]
    assert seen(world.operator, resource) == ["create", "delete"]


@pytest.mark.parametrize(("lifted_after", "expected"), [(5, ["delete"]), (10, [])])
def test_provider_reads_of_a_lifting_only_if_it_falls_within_its_contract(
    world, clock, lifted_after, expected
):
    suspension = CASES["CUS"](world)
    clock.advance(lifted_after)
    build.remove(suspension)

    # Registered afterwards, so the rival was notified of nothing.
    build.contract(
        world.held_unit, world.rival, world.end_user, 1 - lifted_after, 10 - lifted_after
    )

    assert seen(world.rival, suspension) == ["create", *expected]


def test_provider_reads_no_event_of_a_rivals_contract_on_its_unit(world):
    theirs = build.contract(world.held_unit, world.rival, world.end_user, start=20)

    assert seen(world.provider, theirs) == []
    assert seen(world.rival, theirs) == ["create"]


def test_events_of_a_lifted_suspension_and_its_comments_stay_with_who_reads_their_history(world):
    suspension = CASES["SPGGS"](world)
    private = market.comment(suspension, world.operator)
    opened = market.comment(suspension, world.operator)
    ok(Caller(world.operator).patch(opened, visibility="any_involved_party"))
    ok(Caller(world.operator).delete(suspension))

    rows = (suspension, private, opened)
    assert seen(world.operator, *rows) == [["create", "delete"], ["create"], ["create", "update"]]
    assert seen(world.provider, *rows) == [["create", "delete"], [], ["update"]]
    assert seen(world.rival, *rows) == seen(world.other_operator, *rows) == [[], [], []]


@proves("EVENT-COM001")
def test_party_keeps_an_event_that_it_was_notified_of_when_it_loses_the_target(world):
    comment = market.comment(CASES["SPPA"](world), world.operator, shared=True)

    build.edit(comment, visibility="same_party")

    assert Caller(world.provider).versions(comment) == []
    assert seen(world.provider, comment) == ["create"]


def test_events_are_judged_by_what_a_party_may_read_now(world):
    case = market.prequalification(world.group, world.operator, "approved")
    assert seen(world.other_operator, case) == []

    market.prequalification(world.group, world.other_operator)

    assert seen(world.other_operator, case) == ["create", "update"]


def test_everyone_reads_of_purchases_and_companies_but_not_of_end_users_or_others_members(world):
    membership = build.member(world.provider)
    build.remove(membership)

    assert seen(world.supplier, market.purchase(world.operator), world.provider) == [["create"]] * 2
    assert seen(world.supplier, world.end_user, membership) == [[], []]
    assert seen(world.provider, membership) == ["create", "delete"]


@pytest.mark.parametrize("many_units", [0, 3000], ids=["walking", "shortlisted"])
def test_events_follow_the_clock_and_the_groups_between_two_reads(
    world, clock, many_units, monkeypatch
):
    monkeypatch.setattr(event_shortcut, "MANY_UNITS", many_units)
    unit, group = world.held_unit, build.group(world.provider)
    build.membership(unit, group)
    build.unit(build.point(build.area(world.other_operator), world.end_user, world.supplier))
    build.edit(models.AreaOperator.objects.get(area=world.area), valid_to=build.day(5))
    successor = {"operator_id": world.other_operator.id, "valid_from": build.day(5)}
    build.make(models.AreaOperator, area_id=world.area.id, **successor)
    buyer = build.party(Role.SO)

    def read_of_the_unit():
        return [bool(seen(party, unit)) for party in (world.other_operator, buyer)]

    assert read_of_the_unit() == [False, False]
    clock.advance(5)
    assert read_of_the_unit() == [True, False]
    build.make(models.Prequalification, group_id=group.id, operator_id=buyer.id)
    assert read_of_the_unit() == [True, True]


@pytest.mark.parametrize("role", sorted(MARKET_PARTIES - {Role.FISO}))
def test_the_policies_of_events_give_the_same_sql_on_any_day_so_it_can_be_kept(db, clock, role):
    """A policy that fails this ran a query, or did more with the time than compare rows to it."""
    actor = actor_for(build.party(role))
    # Sharing looks up a content type, which Django then keeps.
    visible(actor, models.Event)
    for way in (event_shortcut._walking, event_shortcut._shortlisted):
        first = _with_blanks(way.__wrapped__, actor)
        clock.advance(40)
        assert _with_blanks(way.__wrapped__, actor) == first
