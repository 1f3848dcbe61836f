"""Writes at the same instant, on real connections, end as some one-at-a-time order would."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Barrier, Event

import pytest
from django.db import connection

from flexreg import actions, models
from flexreg.access import SYSTEM, Role
from flexreg.refusals import Refusal
from flexreg.reports.audit import audit
from tests import builders as build
from tests.calling import Caller, ok, path_of

pytestmark = pytest.mark.django_db(transaction=True)

ROUNDS = 6
CONTRACTS = "controllable_unit_service_provider"


def on_its_own_connection(work):
    try:
        return work()
    finally:
        connection.close()


def at_once(*works):
    start = Barrier(len(works))

    def run(work):
        connection.ensure_connection()
        start.wait()
        return work()

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(on_its_own_connection, [partial(run, work) for work in works]))


def statuses(*requests):
    return [response.status_code for response in at_once(*requests)]


def held_units(world, status="active"):
    """A new unit for each round. Afterwards the register must be sound."""
    for _round in range(ROUNDS):
        unit = build.unit(world.point)
        resource = build.technical_resource(unit)
        contract = build.contract(unit, world.provider, world.end_user)
        yield build.edit(unit, status=status), resource, contract
    assert list(audit()) == []


def test_two_providers_switch_one_unit(world):
    rivals = [Caller(build.party(Role.SP)) for _rival in range(2)]
    for unit, _resource, first in held_units(world):
        terms = {"controllable_unit_id": unit.id, "end_user_id": world.end_user.id}
        terms |= {"contract_reference": "K", "valid_from": build.day(20)}
        answers = statuses(
            *(
                partial(rival.post, CONTRACTS, service_provider_id=rival.actor.party_id, **terms)
                for rival in rivals
            )
        )
        # The later one takes the earlier one's days, as it would a second after.
        assert answers == [201, 201]
        old, *new = models.Contract.objects.filter(unit=unit).order_by("id")
        assert (old.id, old.valid_to) == (first.id, build.day(20))
        assert [contract.valid_from for contract in new] == [None, build.day(20)]


def test_activation_against_deleting_the_last_technical_resource(world):
    provider = Caller(world.provider)
    for unit, resource, _contract in held_units(world, "new"):
        activated, deleted = statuses(
            partial(provider.patch, unit, status="active"), partial(provider.delete, resource)
        )
        assert (activated, deleted) in [(200, 204), (400, 204)]
        if activated == 200:
            unit.refresh_from_db()
            assert unit.recorded_at < resource.history.get().replaced_at


def test_a_membership_against_ending_its_contract(world):
    provider, group = Caller(world.provider), world.group
    for unit, _resource, contract in held_units(world):
        member = {"controllable_unit_id": unit.id, "service_providing_group_id": group.id}
        joined, ended = statuses(
            partial(
                provider.post,
                "service_providing_group_membership",
                valid_from=build.day(0),
                **member,
            ),
            partial(provider.patch, contract, valid_to=build.day(5)),
        )
        assert (joined, ended) in [(201, 200), (400, 200)]
        if joined == 201:
            contract.refresh_from_db()
            assert models.Membership.objects.get(unit=unit).recorded_at < contract.recorded_at
            assert models.UnitNotice.objects.filter(unit_id=unit.id, source__contains="member")


def test_a_double_suspension_makes_one(world):
    operator = Caller(world.operator)
    for unit, _resource, _contract in held_units(world):
        body = {"controllable_unit_id": unit.id, "reason": "other"}
        suspend = partial(operator.post, "controllable_unit_suspension", **body)
        assert sorted(statuses(suspend, suspend, suspend)) == [201, 409, 409]


def test_parallel_edits_are_all_kept_and_of_those_with_one_tag_only_the_first(world):
    provider = Caller(world.provider)
    changes = {"name": "New", "minimum_duration": 1, "maximum_duration": 9, "ramp_rate": 2}
    for unit, _resource, _contract in held_units(world):
        edits = [partial(provider.patch, unit, **{name: changes[name]}) for name in changes]
        assert statuses(*edits) == [200] * 4
        read = provider.read(unit)
        assert ok(read).items() >= changes.items()
        assert unit.history.count() == 2 + 4

        guarded = partial(provider.call, "PATCH", path_of(unit), headers={"If-Match": read["ETag"]})
        renames = [partial(guarded, {"name": name}) for name in "ABC"]
        assert sorted(statuses(*renames)) == [200, 412, 412]


def test_one_idempotency_key_twice_creates_once(world):
    provider = Caller(world.provider)
    body = {"name": "Pool", "bidding_zone": "NO1", "service_provider_id": world.provider.id}
    for key in range(ROUNDS):
        headers = {"Idempotency-Key": str(key)}
        send = partial(provider.call, "POST", "service_providing_group", body, headers=headers)
        assert len({ok(response)["id"] for response in at_once(send, send, send)}) == 1
    assert models.Group.objects.count() == ROUNDS


def test_a_unit_made_while_its_point_changes_hands_is_seen_by_the_new_end_user(world):
    area, newcomer = world.area, world.other_end_user
    for _round in range(ROUNDS):
        point = build.point(area)
        stay = {"point_id": point.id, "end_user_id": newcomer.id, **build.period(-5, None)}
        unit, _stay = at_once(
            partial(build.unit, point), partial(build.make, models.PointEndUser, **stay)
        )
        assert Caller(newcomer).sees(unit)


def test_actions_that_lock_in_opposite_orders_end_in_a_clear_refusal(world):
    one, other = world.unit, world.held_unit
    halfway = Barrier(2)

    def rename(first, second):
        try:
            with actions.together():
                actions.update(SYSTEM, type(first), first.id, {"name": f"By {first.id}"})
                halfway.wait()
                actions.update(SYSTEM, type(second), second.id, {"name": f"By {first.id}"})
        except Refusal as refusal:
            return refusal.status
        return 200

    assert sorted(at_once(partial(rename, one, other), partial(rename, other, one))) == [200, 409]
    assert len({unit.name for unit in models.ControllableUnit.objects.all()}) == 1


def test_a_client_that_polls_its_notifications_misses_none(world):
    operator, provider = Caller(world.operator), Caller(world.provider)
    slow, *units = [unit for unit, _resource, _contract in held_units(world)]
    seen, has_written, has_polled = [], Event(), Event()

    def poll():
        seen.extend(operator.ids("notification", id=f"gt.{seen[-1] if seen else 0}"))

    def write_slowly():
        """Writes before all the others, and commits after them."""
        with actions.together():
            build.edit(slow, name="Slow")
            has_written.set()
            assert has_polled.wait(60)

    def write(unit):
        assert has_written.wait(60)
        for number in range(5):
            ok(provider.patch(unit, name=f"Name {number}"))

    def keep_polling():
        while models.ControllableUnit.objects.filter(name="Name 4").count() < len(units):
            poll()
        poll()
        has_polled.set()

    at_once(write_slowly, keep_polling, *(partial(write, unit) for unit in units))
    poll()
    told = models.Notification.objects.filter(party=world.operator).order_by("id")
    assert seen == list(told.values_list("id", flat=True))
