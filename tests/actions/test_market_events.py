"""The events of market resources, comments and parties, and who is notified of each."""

import pytest

from flexreg import models
from flexreg.access import Role
from tests import builders as build
from tests import market_builders as market
from tests.calling import Caller, ok, path_of, refusal
from tests.market_cases import CASES, body_of, resource_of

PREFIX = "no.elhub.flex."
UPDATES = {
    "SOPT": {"status": "inactive"},
    "SPPA": {"status": "qualified", "qualified_at": "2027-01-01"},
    "SPPS": {"reason": "system_issues"},
    "SPGGP": {"status": "in_progress"},
    "SPGGS": {"reason": "breach_of_conditions"},
    "SPGPA": {"notes": "Testing", "status": "in_progress"},
    "SPGPS": {"reason": "failed_verification"},
}


def events_of(world, row):
    path = f"/{path_of(row)}"
    query = {"or": f"(subject.eq.{path},and(subject.is.null,source.eq.{path}))"}
    return Caller(world.fiso).rows("event", **query)


def told(world, row):
    """The parties notified of each of a row's events, oldest first."""
    notifications = Caller(world.fiso).rows("notification", limit=1000)
    return [
        sorted(told["party_id"] for told in notifications if told["event_id"] == event["id"])
        for event in events_of(world, row)
    ]


def ids(*parties):
    return sorted(party.id for party in parties)


def assert_events(world, row, parent, updated_fields, *, deleted=False):
    """The row was created, updated once and perhaps deleted, and its events say just that."""
    first, last = Caller(world.fiso).versions(row)
    expected = [
        ("create", first["recorded_at"], None),
        ("update", last["recorded_at"], {"updated_fields": sorted(updated_fields)}),
        *([("delete", last["replaced_at"], None)] if deleted else []),
    ]
    events = events_of(world, row)
    assert events == [
        {
            "id": event["id"],
            "specversion": "1.0",
            "type": f"{PREFIX}{resource_of(row)}.{action}",
            "time": time,
            "source": f"/{path_of(parent or row)}",
            "subject": f"/{path_of(row)}" if parent else None,
            "data": data,
        }
        for event, (action, time, data) in zip(events, expected, strict=True)
    ]


@pytest.mark.parametrize("kind", UPDATES)
def test_each_real_change_gives_one_event_and_tells_both_sides_but_not_the_actor(world, kind):
    row = CASES[kind](world)
    operator = Caller(world.operator)
    is_suspension = kind.endswith("S")

    ok(operator.patch(row, **UPDATES[kind]))
    ok(operator.patch(row, **UPDATES[kind]))
    if is_suspension:
        ok(Caller(world.fiso).delete(row))

    assert_events(world, row, getattr(row, "group", None), UPDATES[kind], deleted=is_suspension)
    provider = [] if kind == "SOPT" else [world.provider]
    both = ids(world.operator, *provider)
    assert told(world, row) == [both, ids(*provider), *[both] * is_suspension]


def test_refused_request_leaves_no_event_or_notification(world):
    application = CASES["SPPA"](world)
    before = told(world, application)

    assert refusal(Caller(world.operator).patch(application, status="qualified")) == "SPPA-VAL002"

    assert told(world, application) == before


def test_new_purchase_is_told_to_every_active_provider_and_a_change_only_to_its_operator(world):
    listeners = ids(world.operator, world.provider, world.rival)
    build.party(Role.SP, status="suspended")
    build.party(Role.SP, status="new")
    build.party(Role.SO)

    purchase = market.decide(market.purchase(world.operator), "inactive")

    assert told(world, purchase) == [listeners, ids(world.operator)]


def test_prequalification_opened_by_an_activation_is_not_told_to_the_provider_that_caused_it(world):
    build.membership(world.held_unit, world.group)

    ok(Caller(world.provider).patch(world.group, status="active"))

    assert told(world, models.Prequalification.objects.get()) == [ids(world.operator)]


def test_other_party_of_the_acting_entity_is_notified(world):
    operator = build.party(Role.SO, world.provider.entity)
    application = market.provider_application(world.provider, operator)

    created = ok(Caller(world.provider).post(resource_of(application), **body_of(application)))

    assert told(world, f"{resource_of(application)}/{created['id']}") == [ids(operator)]


def test_grid_suspension_is_told_to_the_operators_whose_approval_is_in_force(world):
    group = world.active_group
    market.approve(group)
    impacted, buyer, undecided = (build.party(Role.SO) for _ in range(3))
    market.prequalification(group, impacted, "in_progress", prequalified_at=build.day(0))
    market.group_application(group, buyer, status="temporary_qualified")
    market.prequalification(group, undecided, "in_progress")
    market.group_application(group, undecided, status="in_progress")

    suspension = market.grid_suspension(group, world.operator)
    build.remove(suspension)

    assert told(world, suspension) == [ids(world.provider, world.operator, impacted, buyer)] * 2


def test_group_suspension_is_told_to_the_buyers_that_admitted_it_for_a_suspended_type(world):
    group = world.active_group
    sharing, unaffected = build.party(Role.SO), build.party(Role.SO)
    market.group_application(group, sharing, [2, 1], "in_progress", verified_at=build.day(0))
    market.group_application(group, unaffected, [2], "verified")
    market.group_application(group, unaffected, [1], "in_progress")

    suspension = CASES["SPGPS"](world)
    build.remove(suspension)

    assert told(world, suspension) == [ids(world.provider, world.operator, sharing)] * 2


def test_provider_suspension_is_told_to_the_buyers_of_a_type_before_or_after_the_change(world):
    provider = world.provider
    first, second, unaffected = (build.party(Role.SO) for _ in range(3))
    market.qualification(provider, world.operator, [1, 2])
    market.decide(market.qualification(provider, first, [1]), "in_progress")
    market.qualification(provider, second, [2])
    market.qualification(provider, unaffected, [3])
    market.provider_application(provider, unaffected, [1, 2], "in_progress")
    market.qualification(world.rival, unaffected, [1, 2])

    suspension = market.provider_suspension(provider, world.operator, [1])
    build.edit(suspension, product_type_ids=[2])
    build.remove(suspension)

    assert told(world, suspension) == [
        ids(provider, world.operator, *buyers) for buyers in ([first], [first, second], [second])
    ]


@pytest.mark.parametrize("kind", ["CUS", "SPPA", "SPPS", "SPGGP", "SPGGS", "SPGPS"])
def test_comment_is_told_to_both_sides_only_when_it_ends_up_shared(world, kind):
    case = CASES[kind](world)
    opened = market.comment(case, world.fiso)
    closed = market.comment(case, world.provider, shared=True)

    ok(Caller(world.fiso).patch(opened, visibility="any_involved_party"))
    ok(Caller(world.provider).patch(closed, visibility="same_party"))
    if kind.endswith("S"):
        ok(Caller(world.operator).delete(case))

    assert_events(world, opened, case, ["visibility"])
    assert told(world, opened) == [[], ids(world.provider, world.operator)]
    assert told(world, closed) == [ids(world.operator), []]


def test_comment_on_a_unit_without_a_provider_is_still_told_to_the_operator(world, clock):
    case = CASES["CUS"](world)
    build.edit(models.Contract.objects.get(), valid_to=build.day(1))
    clock.advance(1)

    assert told(world, market.comment(case, world.fiso, shared=True)) == [ids(world.operator)]


def test_parties_and_their_memberships_give_events_that_nobody_is_told_of(world):
    party, membership = world.provider, build.member(world.provider)
    fiso = Caller(world.fiso)

    ok(fiso.patch(party, name="Renamed"))
    ok(fiso.patch(membership, scopes=["read:data"]))
    ok(fiso.delete(membership))

    assert_events(world, party, None, ["name"])
    assert_events(world, membership, party, ["scopes"], deleted=True)
    assert fiso.rows("notification") == []


def test_entities_clients_grid_data_and_acknowledgements_give_no_event(world):
    market.purchase(world.operator)
    fiso, operator = Caller(world.fiso), Caller(world.operator)
    end_user = world.end_user
    before = fiso.ids("event")

    build.client(build.edit(build.organisation(), name="Renamed"))
    build.point(world.area, end_user)
    ok(operator.patch(models.Notification.objects.get(), acknowledged=True))

    assert fiso.ids("event") == before
